"""Plotly axes that suit the numbers on them. Their titles come from the templates."""

import math
from typing import Any

import numpy as np

from reldsl.logspace import Array
from reldsl.report.numbers import number

Json = dict[str, Any]

INK, MUTED, GRID = "#1c2733", "#566473", "#e4e9ee"


def axis(values: Array, unit: str, log: bool = False) -> Json:
    return {
        "type": "log" if log else "linear",
        "exponentformat": "power",
        "minexponent": 6 if unit == "h" else 3,
        "hoverformat": f".{_digits(values, unit)}~g",
        "gridcolor": GRID,
        "linecolor": "#b5c0cb",
        "showline": True,
        "zeroline": False,
    } | ({"dtick": 1} if log and 2 <= _decades(values) <= 8 else {})


def value_axis(values: Array, unit: str) -> Json:
    """For a curve: from zero, unless that would flatten it."""
    finite = values[np.isfinite(values)]
    if _needs_log(finite, unit):
        return axis(values, unit, log=True)
    if not unit and finite.min() > 0.5:
        return axis(values, unit)
    return axis(values, unit) | {"rangemode": "tozero"}


def membership_axis() -> Json:
    return axis(np.ones(1), "") | {"range": [0, 1.05], "tickvals": [0, 0.5, 1]}


def few_ticks(start: float, end: float) -> Json:
    """For a narrow plot. Where it takes many digits to tell two values apart, there is room for only two."""
    width = end - start
    if end < 1e6 and end / width < (300 if end > 1e-3 else 2):
        return {"nticks": 6 if 0.1 < end < 1e4 and end / width < 30 else 5}
    ticks, labels = round_ticks(start + width / 10, end - width / 10)
    return {"tickvals": [ticks[0], ticks[-1]], "ticktext": [labels[0], labels[-1]]}


def round_ticks(start: float, end: float) -> tuple[list[float], list[str]]:
    """Three or more round values in a range, written with every digit that tells them apart."""
    decade = 10.0 ** math.floor(math.log10((end - start) / 4))
    step = max(decade * factor for factor in (1, 2, 5) if decade * factor <= (end - start) / 3)
    digits = min(16, 2 + math.ceil(math.log10(end / step)))
    ticks = [
        float(f"{step * count:.{digits}g}") for count in range(math.ceil(start / step), math.floor(end / step) + 1)
    ]
    return ticks, [number(tick, digits=digits) for tick in ticks]


def spans_decades(values: Array) -> bool:
    return bool(values.min() > 0) and _decades(values) > 2.5


def _needs_log(finite: Array, unit: str) -> bool:
    positive = finite[finite > 0]
    # A log axis cannot show 0, so it is only for a curve that leaves 0 at once, if it starts there.
    if len(positive) < 0.9 * len(finite) or _decades(positive) < 2:
        return False
    if not unit:
        return bool(positive.max() < 0.5)
    return bool(positive.max() > 30 * np.median(positive))


def _decades(values: Array) -> float:
    positive = values[np.isfinite(values) & (values > 0)]
    return math.log10(positive.max()) - math.log10(positive.min()) if len(positive) else 0.0


def _digits(values: Array, unit: str) -> int:
    """The digits that matter in 0.9999991 begin after the nines."""
    below_one = values[values < 1]
    if unit or not len(below_one):
        return 6
    return min(16, max(5, 3 - math.floor(math.log10(1 - below_one.max()))))
