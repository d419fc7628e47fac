from pathlib import Path

import click

from reldsl.cli.common import BAD_INPUT, complain, models_argument
from reldsl.diagnostics import ModelError, error, printable
from reldsl.files import write_output
from reldsl.syntax.formatter import format_source
from reldsl.syntax.reading import read_source

WOULD_CHANGE = 1


@click.command()
@models_argument
@click.option("--check", "only_check", is_flag=True, help="Write nothing, and exit with 1 if a file would change.")
def fmt(models: tuple[Path, ...], only_check: bool) -> None:
    """Give each file the one layout. Comments and the spelling of numbers stay."""
    status = 0
    for model in models:
        try:
            if (text := _reformatted(model)) is None:
                continue
            if only_check:
                status = max(status, WOULD_CHANGE)
            else:
                write_output(model, text)
            click.echo(printable(f"{model}: {'would be reformatted' if only_check else 'reformatted'}"))
        except ModelError as problem:
            complain(str(problem))
            status = BAD_INPUT
    click.get_current_context().exit(status)


def _reformatted(model: Path) -> str | None:
    """None if the file is as it should be."""
    if model.exists() and not model.is_file():
        raise error(f"{model} is not a file", None, "name each .rel file")
    text = format_source(read_source(model))
    data = model.read_bytes()
    # Git gives a checkout on Windows these line ends, and it should pass `--check`.
    if data.partition(b"\n")[0].endswith(b"\r"):
        text = text.replace("\n", "\r\n")
    return None if text.encode() == data else text
