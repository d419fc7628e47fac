"""A 10×10 grid of links of 0.9, corner to corner, beside RePyability's Network, in CPU time."""

import time
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

import reldsl
from benchmarks.timing import Row, has_peer
from reldsl.plan import modules

SIDE, EXPECTED = 10, 0.975661623142
CROSSINGS = {(row, column): f"j{row}_{column}" for row, column in product(range(SIDE), repeat=2)}
LINKS = [
    (name, CROSSINGS[beside])
    for (row, column), name in CROSSINGS.items()
    for beside in ((row, column + 1), (row + 1, column))
    if beside in CROSSINGS
]
FIRST, LAST = CROSSINGS[0, 0], CROSSINGS[SIDE - 1, SIDE - 1]
ROUTES = ", ".join(f"{one} -- link[{place}] -- {other}" for place, (one, other) in enumerate(LINKS, 1))
MODEL = f"""
element {", ".join(CROSSINGS.values())} {{ life = fixed(failure = 0) }}
element link[{len(LINKS)}] {{ life = fixed(reliability = 0.9) }}
compute connected = reliability(network(in -> {FIRST}, {ROUTES}, {LAST} -> out), at = 0)
"""


def ours() -> float:
    modules._network_diagram.cache_clear()
    return reldsl.loads(MODEL).run()["connected"].value


def cpu_seconds(job: Callable[[], float]) -> float:
    start = time.process_time()
    np.testing.assert_allclose(job(), EXPECTED, rtol=1e-12)
    return time.process_time() - start


def measure() -> Iterator[Row]:
    if not has_peer("repyability"):
        return
    from repyability import Network

    def theirs() -> float:
        return Network({place: (*ends, 0.1) for place, ends in enumerate(LINKS)}, FIRST, LAST).sf()

    best = np.min([[cpu_seconds(job) for job in (ours, theirs)] for _ in range(3)], axis=0)
    yield Row(f"Grid, {SIDE}×{SIDE}, load and run, CPU", "RePyability's `Network`", *best.tolist(), 1)
