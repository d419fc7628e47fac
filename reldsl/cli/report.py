from pathlib import Path

import click

from reldsl.cli.common import REQUIREMENT_FAILS, compile_file, model_argument, set_option
from reldsl.cli.watching import Watcher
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
@click.option("--lang", type=click.Choice(["en", "ru"]), default="en", help="The report's language.")
@click.option(
    "--template",
    type=click.Path(path_type=Path, readable=False),
    metavar="DIR",
    help="A folder with a company's own report.html or report.css.",
)
@click.option("--verify", is_flag=True, help="Simulate each measure too, and include the comparison.")
@click.option("--watch", is_flag=True, help="Write it again whenever an input is saved, until Ctrl-C.")
@with_workers
def report(
    model: Path,
    output: Path | None,
    overrides: dict[str, str],
    lang: str,
    template: Path | None,
    verify: bool,
    watch: bool,
) -> None:
    """Write the results as one HTML file that works offline."""
    from reldsl.report.terminal import print_results
    from reldsl.report.verification import conclusion_of
    from reldsl.report.writing import write_report

    written = output or model.with_suffix(".html")
    watcher = Watcher(model, template, written)

    def build() -> bool:
        """Whether every requirement holds, and no simulation disagrees."""
        program = compile_file(model, overrides)
        watcher.inputs = list(program.graph.inputs)
        dossier = write_report(program, model.resolve(), written, lang, template, verify)
        print_results(dossier.results, [one.limit for one in program.requirements])
        if checked := dossier.verification:
            click.echo(conclusion_of(checked))
        click.echo(printable(f"Wrote {written}"))
        return all(one.holds for one in dossier.results.requirements) and not (checked and checked.counted("disagrees"))

    if watch:
        watcher.keep_building(build)
    if not build():
        click.get_current_context().exit(REQUIREMENT_FAILS)
