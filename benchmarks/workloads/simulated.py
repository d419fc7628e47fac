"""The mean availability of a repairable plant of 20 Weibull elements, by simulation."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

import reldsl
from benchmarks.timing import Row, has_peer, race

PAIRS, RUNS, END = 10, 5000, 8760.0


def parameters() -> np.ndarray:
    """Pairs × 2 × (shape, scale, mean repair time)."""
    return np.random.default_rng(20).uniform((1.2, 1000, 20), (3, 3000, 80), (PAIRS, 2, 3))


def model_text(pairs: np.ndarray) -> str:
    lines = [
        f"element e{n}_{side} {{ life = weibull(shape = {shape}, scale = {scale} h), repair = {repair} h }}"
        for n, pair in enumerate(pairs)
        for side, (shape, scale, repair) in enumerate(pair)
    ]
    stages = ", ".join(f"parallel(e{n}_0, e{n}_1)" for n in range(len(pairs)))
    return "\n".join([*lines, f"system plant = series({stages})"])


def measure() -> Iterator[Row]:
    if not has_peer("repyability"):
        return
    import surpyval
    from repyability import RepairableRBD

    pairs = parameters()
    stages = [["in"], *([f"e{n}_0", f"e{n}_1"] for n in range(PAIRS)), ["out"]]
    edges = [(source, target) for before, after in pairwise(stages) for source in before for target in after]
    components = {
        f"e{n}_{side}": {
            "reliability": surpyval.Weibull.from_params([scale, shape]),
            "repairability": surpyval.Exponential.from_params([1 / repair]),
        }
        for n, pair in enumerate(pairs)
        for side, (shape, scale, repair) in enumerate(pair)
    }
    diagram, model = RepairableRBD(edges, components), reldsl.loads(model_text(pairs))

    def ours() -> reldsl.Result:
        return model.compute(f"availability(plant, over = {END} h, method = simulate, runs = {RUNS})")

    def theirs() -> float:
        # The plain simulation: left to itself it would add an exact solution to it.
        found = diagram.availability(
            END, mc_samples=RUNS, seed=0, engine="python", control_variate=False, conditional=False
        )
        return float(found.sample_mean_availability)

    np.testing.assert_allclose(theirs(), (found := ours()).value, atol=3 * found.error, rtol=0)
    yield Row(f"Simulated plant, {RUNS:,} runs", "RePyability", *race(ours, theirs), target=0.2)
