import json
from pathlib import Path

import click

from reldsl.cli.common import REQUIREMENT_FAILS, compile_file, complain, model_argument, set_option
from reldsl.cli.workers import with_workers
from reldsl.measures.study import MAX_RUNS, MAX_SEED, Sampling


@click.command()
@model_argument
@click.option("--json", "as_json", is_flag=True, help="Print the comparisons as JSON.")
@click.option("--runs", type=click.IntRange(2, MAX_RUNS), metavar="N", help="Make N runs for each simulation.")
@click.option("--seed", type=click.IntRange(0, MAX_SEED), default=0, metavar="N", help="Use other random numbers.")
@set_option
@with_workers
def verify(model: Path, as_json: bool, runs: int | None, seed: int, overrides: dict[str, str]) -> None:
    """Simulate each measure, and compare it with the computed value.

    The exit status is 1 if any disagree.
    """
    found = compile_file(model, overrides).verify(Sampling(runs, seed))
    if not found.counted("agrees") + found.counted("disagrees"):
        complain("warning: nothing could be checked")
    if as_json:
        click.echo(json.dumps(found.to_dict(), indent=1, allow_nan=False))
    else:
        from reldsl.report.verification import print_verification

        print_verification(found)
    if found.counted("disagrees"):
        click.get_current_context().exit(REQUIREMENT_FAILS)
