from pathlib import Path

import click

from reldsl.cli.common import BAD_INPUT, compile_file, complain, set_option
from reldsl.diagnostics import ModelError, printable


@click.command()
@click.argument("models", metavar="MODEL...", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False))
@set_option
def check(models: tuple[Path, ...], overrides: dict[str, str]) -> None:
    """Report what is wrong with each model. Evaluates nothing."""
    all_fine = True
    for model in models:
        try:
            compile_file(model, overrides)
        except ModelError as problem:
            complain(str(problem))
            all_fine = False
        else:
            click.echo(printable(f"{model}: ok"))
    if not all_fine:
        click.get_current_context().exit(BAD_INPUT)
