"""The Aralia fault trees beside SCRAM, in CPU time. RELDSL_ARALIA names the folder that has them.

Beside the XML files it needs `expected.tsv`, with the columns `tree`, `probability` and `minimal_cut_sets`.
"""

import csv
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import reldsl
from benchmarks.timing import Row
from reldsl.formats.openpsa.importing import import_model
from reldsl.numeric.bdd import diagram_of
from reldsl.syntax.formatter import fold_long_lines

ALLOWED_SECONDS = 30


class Seconds(NamedTuple):
    importing: float
    solving: float
    scram: float


def scram_seconds(path: Path) -> float:
    """Infinite if it has not finished in the time allowed."""
    import resource

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (ALLOWED_SECONDS, 2 * ALLOWED_SECONDS))

    with tempfile.TemporaryDirectory() as folder:
        command = ["scram", "--bdd", "--probability", "true", "-l", "1", "-o", Path(folder, "report.xml"), path]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(command, preexec_fn=limit, check=False)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode == -signal.SIGXCPU:
        return math.inf
    done.check_returncode()
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def solve(path: Path, probability: str, cut_sets: str) -> Seconds:
    # Some of the trees have one shape, and SCRAM too starts afresh for each.
    diagram_of.cache_clear()
    start = time.process_time()
    text = fold_long_lines(import_model([path])[0])
    imported = time.process_time()
    model = reldsl.loads(text)
    found = model.run()["top_event"]
    solved = time.process_time()
    assert float(f"{found.value:.6g}") == float(probability), f"{path.name}: {found.value}, not {probability}"
    if cut_sets:
        count = model.compute(found.text.replace("unreliability", "cutsets", 1)).fields["count"]
        assert count == int(cut_sets), f"{path.name}: {count} cut sets, not {cut_sets}"
    return Seconds(imported - start, solved - imported, scram_seconds(path))


def without_answer(path: Path) -> Row:
    start, outcome = time.process_time(), "solved"
    try:
        reldsl.loads(import_model([path])[0]).run()
    except reldsl.ModelError as problem:
        assert "outgrows the limit" in str(problem), problem
        outcome = "refused"
    return Row(f"Aralia, {path.stem}, {outcome}, CPU", "the time allowed", time.process_time() - start, ALLOWED_SECONDS)


def measure() -> Iterator[Row]:
    listing = Path(os.environ.get("RELDSL_ARALIA", ""), "expected.tsv")
    if not listing.is_file() or not shutil.which("scram"):
        print("Skipped aralia: it needs `scram`, and the trees' folder in RELDSL_ARALIA", file=sys.stderr)
        return
    with listing.open(newline="") as file:
        trees = {listing.with_name(f"{row['tree']}.xml"): row for row in csv.DictReader(file, delimiter="\t")}
    # Start-up: the grammar, and the libraries that are imported on first use.
    reldsl.loads("element a { life = fixed(failure = 0.1) }").compute("unreliability(vote(a, a, a), at = 0)")
    times = {
        path.stem: solve(path, row["probability"], row["minimal_cut_sets"])
        for path, row in trees.items()
        if row["probability"]
    }
    by_both = [one for one in times.values() if one.scram < math.inf]
    total, title = Seconds(*map(sum, zip(*by_both, strict=True))), f"Aralia, {len(by_both)} trees"
    yield Row(f"{title}, load and run, CPU", "SCRAM", total.solving, total.scram, 1)
    yield Row(f"{title}, import too, CPU", "SCRAM", total.importing + total.solving, total.scram, 1)
    slowest = max(one.importing + one.solving for one in by_both)
    yield Row(f"{title}, the slowest, CPU", "the time allowed", slowest, ALLOWED_SECONDS, 1)
    for name, one in times.items():
        if one.scram == math.inf:
            yield Row(
                f"Aralia, {name}, CPU", "SCRAM, stopped unfinished", one.importing + one.solving, ALLOWED_SECONDS, 1
            )
    yield from (without_answer(path) for path, row in trees.items() if not row["probability"])
