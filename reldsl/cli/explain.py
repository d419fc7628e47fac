import shutil
import sys
from pathlib import Path

import click

from reldsl.cli.common import compile_file, model_argument, set_option
from reldsl.report.explanation import explain_program


@click.command()
@model_argument
@set_option
def explain(model: Path, overrides: dict[str, str]) -> None:
    """Print each measure's plan: its method, its size, and why it was chosen."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    click.echo(explain_program(compile_file(model, overrides), width))
