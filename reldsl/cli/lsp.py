from importlib.util import find_spec

import click

from reldsl.diagnostics import error


@click.command()
# Several editors pass this to every server that they start.
@click.option("--stdio", is_flag=True, expose_value=False, help="Accepted and not needed: there is no other way.")
def lsp() -> None:
    """Serve an editor by the Language Server Protocol, on standard input and output."""
    if not find_spec("pygls"):
        hint = "install reldsl with its extra `editor`, or add it: pip install 'pygls>=2'"
        raise error("the language server needs the package pygls", None, hint)
    from reldsl.lsp.server import server

    server.start_io()
