from pathlib import Path

import click

from reldsl.cli.common import complain, output_option
from reldsl.diagnostics import printable, render
from reldsl.files import refuse_overwriting, write_output


@click.command("import")
@click.argument(
    "files", metavar="FILE.xml...", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False)
)
@output_option
@click.option("--top", metavar="GATE", help="The top event, if several gates could be it.")
@click.option("--mission-time", metavar="TIME", default="8760 h", show_default=True, help="The system-mission-time.")
def import_(files: tuple[Path, ...], output: Path, top: str | None, mission_time: str) -> None:
    """Turn an Open-PSA fault tree, in one file or several, into a model."""
    from reldsl.export.subject import read_hours
    from reldsl.formats.openpsa.importing import import_model
    from reldsl.syntax.formatter import fold_long_lines

    refuse_overwriting(output, "the import", None, files)
    text, warnings = import_model(files, top, read_hours(mission_time, "--mission-time"))
    if warnings:
        complain(render(warnings))
    write_output(output, fold_long_lines(text))
    click.echo(printable(f"Wrote {output}"), err=not output.is_file())
