import json
from pathlib import Path

import click

from reldsl.cli.common import compile_file, complain, exit_with_verdict, model_argument, set_option


@click.command()
@model_argument
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@set_option
def run(model: Path, as_json: bool, overrides: dict[str, str]) -> None:
    """Evaluate each `compute` and `require`.

    With none of them, evaluate the standard measures of each `system`.
    """
    results = compile_file(model, overrides).run()
    if not results and not results.requirements:
        complain("warning: the model asks for nothing\n  help: add a `system`, a `compute` or a `require`")
    if as_json:
        click.echo(json.dumps(results.to_dict(), indent=1, allow_nan=False))
    else:
        from reldsl.report.terminal import print_results

        print_results(results)
    exit_with_verdict(results)
