import os
from pathlib import Path

import click

from reldsl.diagnostics import error, printable
from reldsl.files import write_output


@click.command()
@click.argument("file", default="model.rel", type=click.Path(path_type=Path, readable=False))
def init(file: Path) -> None:
    """Write a small commented model to start from, by default as model.rel."""
    if os.path.lexists(file):
        raise error(f"{file} already exists", None, "name a new file, as in `reldsl init station.rel`")
    write_output(file, Path(__file__).with_name("starter.rel").read_text(encoding="utf-8"))
    word = f'"{file}"' if " " in str(file) else file
    click.echo(printable(f"Wrote {file}. Try `reldsl run {word}`, then `reldsl report {word}`."))
