"""A crisp or fuzzy curve, as it is plotted."""

from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Mask
from reldsl.measures.results import Cut, Result
from reldsl.numeric.thinning import evenly_apart
from reldsl.report.axes import spans_decades
from reldsl.report.timeline import Timeline

_LEAST_POINTS, _MOST_POINTS, _MOST_LEVELS = 4, 2001, 11


class Mark(NamedTuple):
    """What a search found on a curve."""

    at: float
    value: float
    is_target: bool


class Curve(NamedTuple):
    """`low` and `high` are levels × times, with NaN where the value is in doubt. A crisp curve has only α = 0."""

    times: Array
    alphas: Array
    low: Array
    high: Array
    unit: str
    method: str
    bounds: str | None
    error: float
    log_time: bool = False
    is_coarse: bool = False
    defuzzified: Array | None = None
    # In a sweep, `times` are the values of this `let`.
    varies: str | None = None
    time_unit: str = "h"
    timeline: Timeline | None = None
    # The worst value of the long-run cycle.
    floor: float | None = None
    mark: Mark | None = None

    @property
    def is_fuzzy(self) -> bool:
        return bool(self.alphas[-1] == 1)

    @property
    def has_infinity(self) -> bool:
        return bool(np.isinf(self.high).any())

    @property
    def has_doubt(self) -> bool:
        return bool(np.isnan([self.low, self.high]).any())


def curve_from(result: Result, wanted: Mask | None = None) -> Curve | None:
    """Of a result at several points, if it has enough of them to be worth a plot."""
    times = result.at
    assert times is not None
    order = np.argsort(times, kind="stable")[: np.isfinite(times).sum()]
    order = order if wanted is None else order[wanted[order]]
    points = order[evenly_apart(len(order), _MOST_POINTS)]
    cuts = result.cuts or (Cut(0.0, result.value, result.value),)
    alphas, low, high = map(
        np.array, zip(*(cuts[level] for level in evenly_apart(len(cuts), _MOST_LEVELS)), strict=True)
    )
    if np.isfinite(low[0, points]).sum() < _LEAST_POINTS:
        return None
    return Curve(
        times[points],
        alphas,
        low[:, points],
        high[:, points],
        result.unit,
        result.method,
        result.bounds,
        result.error,
        log_time=spans_decades(times[points]) and np.median(times[points]) < times[points[-1]] / 5,
        time_unit=result.at_unit,
        varies=result.varies,
        is_coarse=len(points) < len(order),
        defuzzified=result.value[points] if result.cuts else None,
    )
