"""The staged diagram: N/5 stages in series, each a parallel pair and a 2-of-3 vote, with every Weibull law distinct.

Run as a script with N, it is the whole process that RePyability needs for R and the MTTF.
"""

import json
import sys
from typing import Any

import numpy as np

POINTS = 1000
# R is still about 1e-8 here at N = 10,000, so the comparison is not one of zeros.
END = 2000.0
TIMES = np.linspace(0, END, POINTS)
CURVE = f"reliability(plant, at = 0 .. {END} h, points = {POINTS})"


def parameters(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Shapes and scales, as stages × 5."""
    random = np.random.default_rng(size)
    return random.uniform(1.1, 3, (size // 5, 5)).round(6), random.uniform(5000, 20000, (size // 5, 5)).round(3)


def model_text(size: int, spread: str = "") -> str:
    shapes, scales = parameters(size)
    pairs = zip(shapes.flat, scales.flat, strict=True)
    laws = (f"weibull(shape = {shape}{spread}, scale = {scale} h{spread})" for shape, scale in pairs)
    stages = (f"  parallel(e{n}, e{n + 1}), vote(e{n + 2}, e{n + 3}, e{n + 4})," for n in range(0, size, 5))
    elements = (f"element e{place} {{ life = {law} }}" for place, law in enumerate(laws))
    return "\n".join(
        [*elements, "system plant = series(", *stages, ")", f"compute r = {CURVE}", "compute life = mttf(plant)"]
    )


def by_hand(shapes: np.ndarray, scales: np.ndarray) -> np.ndarray:
    a, b, c, d, e = np.exp(-((TIMES / scales.T[..., None]) ** shapes.T[..., None]))
    return ((1 - (1 - a) * (1 - b)) * (c * d + c * e + d * e - 2 * c * d * e)).prod(axis=0)


def in_repyability(size: int) -> Any:
    from repyability import NonRepairableRBD, PerfectReliability
    from surpyval import Weibull

    shapes, scales = parameters(size)
    laws = {
        f"e{place}": Weibull.from_params([scale, shape])
        for place, (shape, scale) in enumerate(zip(shapes.flat, scales.flat, strict=True))
    }
    edges, needed, last = [], {}, "in"
    for first in range(0, size, 5):
        for members, joint in (
            (range(first, first + 2), f"pair{first}"),
            (range(first + 2, first + 5), f"vote{first}"),
        ):
            edges += [edge for member in members for edge in ((last, f"e{member}"), (f"e{member}", joint))]
            laws[joint], needed[joint], last = PerfectReliability, len(members) - 1, joint
    return NonRepairableRBD([*edges, (last, "out")], laws, k=needed)


if __name__ == "__main__":
    diagram = in_repyability(int(sys.argv[1]))
    print(json.dumps({"r": diagram.sf(TIMES).tolist(), "life": float(diagram.mean())}))
