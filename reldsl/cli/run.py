import json
from pathlib import Path

import click

from reldsl.cli.common import compile_file, complain, exit_with_verdict, model_argument, set_option
from reldsl.cli.run_files import errors_as_junit, write_files
from reldsl.cli.workers import with_workers

_OUTPUT = click.Path(path_type=Path, readable=False)


@click.command()
@model_argument
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option("--junit", type=_OUTPUT, metavar="FILE", help="Also write the requirements as JUnit XML, for CI.")
@click.option("--csv", "folder", type=_OUTPUT, metavar="DIR", help="Also write the results as CSV files in a folder.")
@set_option
@with_workers
def run(model: Path, as_json: bool, junit: Path | None, folder: Path | None, overrides: dict[str, str]) -> None:
    """Evaluate each `compute` and `require`.

    With none of them, evaluate the standard measures of each `system`.
    """
    with errors_as_junit(model, junit):
        program = compile_file(model, overrides)
        results = program.run()
        write_files(model, program, results, junit, folder)
    if not results and not results.requirements:
        complain("warning: the model asks for nothing\n  help: add a `system`, a `compute` or a `require`")
    if as_json:
        click.echo(json.dumps(results.to_dict(), indent=1, allow_nan=False))
    else:
        from reldsl.report.terminal import print_results

        print_results(results, [one.limit for one in program.requirements])
    exit_with_verdict(results)
