"""Small plots as coordinates for inline SVG, for places where Plotly's megabytes would not do."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reldsl.logspace import Array
from reldsl.measures.results import Result
from reldsl.numeric.thinning import evenly_apart
from reldsl.report.axes import spans_decades
from reldsl.report.numbers import number

WIDTH, HEIGHT = 400, 170
_MOST_POINTS, _LEAST_POINTS = 200, 4


class Sketch(NamedTuple):
    # SVG point lists.
    line: str
    bands: list[str]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    caption: str


class _Scale:
    def __init__(self, values: Array, ends: tuple[int, int], is_log: bool = False) -> None:
        self._ends, self._is_log = ends, is_log
        self._low, self._high = float(values.min()), float(values.max())

    def __call__(self, values: Array) -> Array:
        whole = np.array([self._low, self._high])
        if self._low == self._high:
            return np.full(len(values), sum(self._ends) / 2)
        values, whole = (np.log(one) if self._is_log else one / np.abs(whole).max() for one in (values, whole))
        return np.round(np.interp(values, whole, self._ends), 1)

    def ticks(self, unit: str) -> list[tuple[float, str]]:
        low, high = self._low, self._high
        if self._is_log:
            first, last = math.ceil(math.log10(low)), math.floor(math.log10(high))
            values = [10.0**power for power in range(first, last + 1, 1 + (last - first) // 5)]
        elif high - low > max(1e-300, 1e-13 * max(high, -low)) and high - low < math.inf:
            decade = 10.0 ** math.floor(math.log10((high - low) / 2.5))
            step = max((decade * one for one in (1, 2, 5) if decade * one <= (high - low) / 2.5), default=decade)
            values = [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
        else:
            return [(float(self(np.array([low]))[0]), number(low, unit))]
        return list(zip(self(np.array(values)).tolist(), (number(one, unit, 14) for one in values), strict=True))


def sketch(result: Result) -> Sketch | None:
    """A curve, with the support and the kernel of a fuzzy one; or the membership of a fuzzy number."""
    if result.value is None:
        return None
    return _membership(result) if result.at is None else _curve(result, result.at)


def _membership(result: Result) -> Sketch | None:
    cuts = [result.cuts[place] for place in evenly_apart(len(result.cuts), _MOST_POINTS // 2)]
    values = np.array([*(cut.low for cut in cuts), *(cut.high for cut in reversed(cuts))])
    if not cuts or not np.isfinite(values).all() or values[0] == values[-1]:
        return None
    alphas = np.array([cut.alpha for cut in (*cuts, *reversed(cuts))])
    across, up = _Scale(values, (0, WIDTH)), _Scale(alphas, (HEIGHT, 0))
    outline = _points(across(values), up(alphas))
    return Sketch(outline, [outline], across.ticks(result.unit), up.ticks(""), "Membership")


def _curve(result: Result, times: Array) -> Sketch | None:
    cuts = result.cuts[:1] + result.cuts[-1:]
    curves = np.array([result.value, *(end for cut in cuts for end in (cut.low, cut.high))])
    finite = np.flatnonzero(np.isfinite(curves).all(axis=0) & np.isfinite(times))
    if len(finite) < _LEAST_POINTS:
        return None
    order = finite[np.argsort(times[finite], kind="stable")]
    caption = f"Against {result.varies or 'time'}" + "; the bands are the support and the kernel" * bool(cuts)
    if len(finite) < len(times):
        caption += "; infinite points are left out"
    order = _extremes(order, curves[0])
    times, curves = times[order], curves[:, order]
    across = _Scale(times, (0, WIDTH), spans_decades(times) and np.median(times) < times[-1] / 5)
    up = _Scale(curves, (HEIGHT, 0), spans_decades(curves) and bool(result.unit or curves.max() < 0.5))
    x = across(times)
    bands = [
        _points(np.r_[x, x[::-1]], up(np.r_[low, high[::-1]]))
        for low, high in zip(curves[1::2], curves[2::2], strict=True)
    ]
    return Sketch(_points(x, up(curves[0])), bands, across.ticks(result.at_unit), up.ticks(result.unit), caption)


def _extremes(order: NDArray[np.intp], values: Array) -> NDArray[np.intp]:
    """Of many points, the lowest and the highest of each stretch, so that a sawtooth keeps its teeth."""
    if len(order) <= _MOST_POINTS:
        return order
    stretches = np.array_split(np.arange(len(order)), _MOST_POINTS // 2)
    kept = {one[pick(values[order[one]])] for one in stretches for pick in (np.argmin, np.argmax)}
    return order[sorted({0, len(order) - 1, *kept})]


def _points(x: Array, y: Array) -> str:
    return " ".join(f"{across:g},{up:g}" for across, up in zip(x, y, strict=True))
