import json

import click

from reldsl.cli.common import REQUIREMENT_FAILS, complain, set_option
from reldsl.diagnostics import render


@click.command()
@click.argument("old")
@click.argument("new")
@click.option("--json", "as_json", is_flag=True, help="Print the comparison as JSON.")
@click.option("--markdown", "as_markdown", is_flag=True, help="Print it as Markdown, for a pull request.")
@set_option
def diff(old: str, new: str, as_json: bool, as_markdown: bool, overrides: dict[str, str]) -> None:
    """Show what changed in a model, its results and its verdicts.

    OLD and NEW are each a file, or REVISION:path for a file as git has it, as in

        reldsl diff HEAD:model.rel model.rel

    --set applies to both. The exit status is 1 if a requirement of NEW fails.
    """
    from reldsl.diff.comparison import compare
    from reldsl.diff.data import to_dict
    from reldsl.diff.markdown import markdown_text
    from reldsl.diff.sides import open_side, remarks_on
    from reldsl.diff.terminal import terminal_text

    if as_json and as_markdown:
        raise click.UsageError("give --json or --markdown, not both")
    sides = open_side(old, overrides), open_side(new, overrides)
    if remarks := [remark for side in sides for remark in remarks_on(side)]:
        complain(render(remarks))
    comparison = compare(*sides)
    if as_json:
        click.echo(json.dumps(to_dict(comparison), indent=1, allow_nan=False))
    elif as_markdown:
        # As bytes, because a redirect on Windows would otherwise be in a legacy code page.
        click.echo(markdown_text(comparison).encode())
    else:
        click.echo(terminal_text(comparison))
    if not comparison.holds:
        click.get_current_context().exit(REQUIREMENT_FAILS)
