from pathlib import Path

import click

from reldsl.cli.common import compile_file, complain, model_argument, output_option, set_option
from reldsl.diagnostics import printable, render
from reldsl.files import refuse_overwriting, write_output


@click.command()
@model_argument
@output_option
@click.option("--target", metavar="NAME", help="What to export. By default that of `top_event`, or the only system.")
@click.option("--at", metavar="TIME", help="The time, as in --at '1 y'. By default the one that the model asks for.")
@set_option
def export(model: Path, output: Path, target: str | None, at: str | None, overrides: dict[str, str]) -> None:
    """Write a target's unreliability as an Open-PSA fault tree."""
    from reldsl.export.fault_tree import export_tree
    from reldsl.export.subject import find_subject

    program = compile_file(model, overrides)
    refuse_overwriting(output, "the export", model, program.graph.inputs)
    text, notes = export_tree(program, find_subject(program, target, at))
    if notes:
        complain(render(notes))
    write_output(output, text)
    click.echo(printable(f"Wrote {output}"), err=not output.is_file())
