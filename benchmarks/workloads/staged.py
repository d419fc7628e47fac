"""Stages in series, each a parallel pair and a 2-of-3 vote, with every Weibull law distinct."""

from collections.abc import Iterator

import numpy as np

import reldsl
from benchmarks.timing import Row, race

SIZES = (100, 1_000, 10_000)
POINTS = 1000
# R is still about 1e-8 here at the largest size, so the comparison is not one of zeros.
END = 2000.0


def parameters(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Shapes and scales, as stages × 5."""
    random = np.random.default_rng(size)
    return random.uniform(1.1, 3, (size // 5, 5)).round(6), random.uniform(5000, 20000, (size // 5, 5)).round(3)


def model_text(shapes: np.ndarray, scales: np.ndarray) -> str:
    laws = (
        f"weibull(shape = {shape}, scale = {scale} h)" for shape, scale in zip(shapes.flat, scales.flat, strict=True)
    )
    elements = [f"element e{place} {{ life = {law} }}" for place, law in enumerate(laws)]
    return "\n".join([*elements, f"system plant = {_structure(shapes.size)}"])


def python_text(shapes: np.ndarray, scales: np.ndarray) -> str:
    laws = (f"weibull(shape = {shape}, scale = {scale})" for shape, scale in zip(shapes.flat, scales.flat, strict=True))
    elements = [f"e{place} = element(life = {law})" for place, law in enumerate(laws)]
    return "\n".join([*elements, f"plant = {_structure(shapes.size)}"])


def _structure(size: int) -> str:
    stages = (f"parallel(e{n}, e{n + 1}), vote(e{n + 2}, e{n + 3}, e{n + 4})" for n in range(0, size, 5))
    return "series(\n  " + ",\n  ".join(stages) + "\n)"


def by_hand(shapes: np.ndarray, scales: np.ndarray) -> np.ndarray:
    times = np.linspace(0, END, POINTS)
    a, b, c, d, e = np.exp(-((times / scales.T[..., None]) ** shapes.T[..., None]))
    return ((1 - (1 - a) * (1 - b)) * (c * d + c * e + d * e - 2 * c * d * e)).prod(axis=0)


def _measure(size: int) -> Iterator[Row]:
    shapes, scales = parameters(size)
    text, as_python = model_text(shapes, scales), python_text(shapes, scales)
    model, curve = reldsl.loads(text), f"reliability(plant, at = 0 .. {END} h, points = {POINTS})"
    np.testing.assert_allclose(model.compute(curve).value, by_hand(shapes, scales), rtol=1e-9)
    loading = race(lambda: reldsl.loads(text), lambda: compile(as_python, "staged", "exec"))
    yield Row(f"Staged, N = {size:,}, load", "Python's `compile`", *loading)
    # Unlike `run`, `compute` keeps no result, so each call runs the plan again.
    running = race(lambda: model.compute(curve), lambda: by_hand(shapes, scales))
    yield Row(f"Staged, N = {size:,}, run", "NumPy for this structure", *running)


def measure() -> Iterator[Row]:
    for size in SIZES:
        yield from _measure(size)
