"""Fuzzy R with 16 parameters, by the default method and by the published one that tries every corner."""

from collections.abc import Iterator

import numpy as np

import reldsl
from benchmarks.timing import Row, race

ELEMENTS = (
    f"element e{n} {{ life = weibull(shape = {1.2 + n / 5:g} ± 10%, scale = {6000 + 700 * n} h ± 20%) }}"
    for n in range(8)
)
MODEL = "\n".join(
    [*ELEMENTS, "system plant = series(parallel(e0, e1), vote(e2, e3, e4), parallel(e5, series(e6, e7)))"]
)


def measure() -> Iterator[Row]:
    model = reldsl.loads(MODEL)

    def cuts(bounds: str) -> np.ndarray:
        return np.array(model.compute(f"reliability(plant, at = 4000 h, bounds = {bounds})").cuts)

    np.testing.assert_allclose(cuts("exact"), cuts("vertex"), rtol=1e-10)
    yield Row(
        "Fuzzy R, 16 parameters", "`bounds = vertex`", *race(lambda: cuts("exact"), lambda: cuts("vertex")), 1 / 100
    )
