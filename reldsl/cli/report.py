from pathlib import Path

import click

from reldsl.api import Model
from reldsl.cli.common import compile_file, exit_with_verdict, model_argument, set_option
from reldsl.cli.watching import Watcher
from reldsl.diagnostics import printable
from reldsl.measures.results import Results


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
@click.option("--lang", type=click.Choice(["en", "ru"]), default="en", help="The report's language.")
@click.option(
    "--template",
    type=click.Path(path_type=Path, readable=False),
    metavar="DIR",
    help="A folder with a company's own report.html or report.css.",
)
@click.option("--watch", is_flag=True, help="Write it again whenever an input is saved, until Ctrl-C.")
def report(
    model: Path, output: Path | None, overrides: dict[str, str], lang: str, template: Path | None, watch: bool
) -> None:
    """Write the results as one HTML file that works offline."""
    from reldsl.report.terminal import print_results

    written = output or model.with_suffix(".html")
    watcher = Watcher(model, template, written)

    def build() -> Results:
        program = compile_file(model, overrides)
        watcher.inputs = list(program.graph.inputs)
        results = Model(program, model).report(written, lang=lang, template=template)
        print_results(results, [one.limit for one in program.requirements])
        click.echo(printable(f"Wrote {written}"))
        return results

    if watch:
        watcher.keep_building(build)
    exit_with_verdict(build())
