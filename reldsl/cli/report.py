from pathlib import Path

import click

from reldsl.api import Model
from reldsl.cli.common import compile_file, exit_with_verdict, model_argument, set_option
from reldsl.cli.workers import with_workers
from reldsl.diagnostics import printable


@click.command()
@model_argument
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="Where to write it. By default beside the model, ending in .html.",
)
@set_option
@with_workers
def report(model: Path, output: Path | None, overrides: dict[str, str]) -> None:
    """Write the results as one HTML file that works offline."""
    from reldsl.report.terminal import print_results

    program = compile_file(model, overrides)
    compiled = Model(program, model)
    output = output or model.with_suffix(".html")
    results = compiled.report(output)
    print_results(results, [one.limit for one in program.requirements])
    click.echo(printable(f"Wrote {output}"))
    exit_with_verdict(results)
