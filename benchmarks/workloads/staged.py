"""The staged diagram beside RePyability and beside NumPy written for that one structure."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import reldsl
from benchmarks.staged_model import CURVE, TIMES, by_hand, in_repyability, model_text, parameters
from benchmarks.timing import Row, has_peer, output_of, python, race

SIZES = (100, 1_000, 10_000)


def _whole_process(size: int, folder: str) -> Row:
    path = Path(folder, "staged.rel")
    path.write_text(model_text(size))
    ours, theirs = ("-m", "reldsl", "run", str(path), "--json"), ("-m", "benchmarks.staged_model", str(size))
    found, expected = json.loads(output_of(*ours))["results"], json.loads(output_of(*theirs))
    for name in ("r", "life"):
        np.testing.assert_allclose(found[name]["value"], expected[name], rtol=1e-8)
    return Row(
        f"Staged, N = {size:,}, whole process", "RePyability", *race(python(*ours), python(*theirs), repeats=3), 1 / 3
    )


def measure() -> Iterator[Row]:
    size, with_peer = SIZES[-1], has_peer("repyability")
    with tempfile.TemporaryDirectory() as folder:
        yield from (_whole_process(each, folder) for each in SIZES if with_peer)
    model, laws, title = reldsl.loads(model_text(size)), parameters(size), f"Staged, N = {size:,}, running the plan"

    def run() -> np.ndarray:
        """Unlike `run`, `compute` keeps no result, so each call runs the plan again."""
        return model.compute(CURVE).value

    np.testing.assert_allclose(run(), by_hand(*laws), rtol=1e-9)
    yield Row(f"{title}, R", "NumPy for this structure", *race(run, lambda: by_hand(*laws)), 1.5)
    if with_peer:
        diagram = in_repyability(size)
        ours, theirs = lambda: (run(), model.compute("mttf(plant)")), lambda: (diagram.sf(TIMES), diagram.mean())
        yield Row(f"{title}, R and MTTF", "RePyability", *race(ours, theirs, repeats=3), 1 / 10)
        yield Row(f"{title}, R", "RePyability", *race(run, lambda: diagram.sf(TIMES), repeats=3))
    fuzzy = reldsl.loads(model_text(size, " ± 5%"))
    np.testing.assert_allclose(fuzzy.compute(CURVE).cuts[-1].low, run(), rtol=1e-9)
    yield Row(
        f"{title}, R, all fuzzy, 11 levels", "the crisp run", *race(lambda: fuzzy.compute(CURVE), run, repeats=3), 25
    )
