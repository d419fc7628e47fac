"""Plotly figures that compare several curves. As in `figures`, they hold numbers only."""

import math
from collections.abc import Sequence

import numpy as np

from reldsl.logspace import Array
from reldsl.measures.results import Result
from reldsl.report.axes import INK, Json, axis, value_axis
from reldsl.report.design import Densities
from reldsl.report.figures import BARE, flat, line, point

# Okabe and Ito's colours, which every common colour blindness tells apart. The dashes do so on paper.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#566473")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "solid", "dash")


def compared(times: Array, curves: Sequence[Array], log_time: bool = False) -> Json:
    """Probabilities over time."""
    traces = [_numbered(times, curve, place) for place, curve in enumerate(curves)]
    return flat(traces, axis(times, "h", log_time), value_axis(np.array(curves), ""), "x unified")


def corridor(result: Result) -> Json | None:
    """A fuzzy one is drawn through its defuzzified values."""
    if result.at is None or len(result.at) < 4:
        return None
    order, fields = np.argsort(result.at), (result.fields[name] for name in ("series", "parallel", "middle"))
    figure = compared(result.at[order], [(one.value if isinstance(one, Result) else one)[order] for one in fields])
    figure["data"][1] |= {"fill": "tonexty", "fillcolor": "rgba(86,180,233,0.16)"}
    return figure


def densities(study: Densities, both: Sequence[Densities]) -> Json:
    """`both` sets the scale, so that before and after can be compared by eye."""
    members = [one for own in both for one in own.members]
    # A density that is infinite at its start would flatten the others.
    top = 1.1 * max(_usual_peak(one.density) for one in members)
    top = max([top, *(1.1 * one.height for one in members if math.isfinite(one.height))]) or 1.0
    traces, emptied = [], next((place for place, one in enumerate(study.members) if not one.quantity), None)
    for place, one in enumerate(study.members):
        style = emptied if one.is_duplicated and emptied is not None else place
        if one.quantity:
            traces.append(_numbered(study.times, one.density, style))
            traces += _centroid(one.time, one.height, top, f"centroid {place}", COLOURS[style % len(COLOURS)], "circle")
    traces += _centroid(*study.mean, top, "mean", INK, "x")
    x_axis = axis(study.times, "h") | {"range": study.times[[0, -1]].tolist()}
    return flat(traces, x_axis, axis(np.array([top]), "/h") | {"range": [0, top]}, "closest")


def _usual_peak(density: Array) -> float:
    finite = density[np.isfinite(density)]
    return float(finite[8 * (len(finite) < len(density)) :].max(initial=0.0))


def _centroid(time: float, height: float, top: float, name: str, colour: str, symbol: str) -> list[Json]:
    """At an infinite height it is a vertical line."""
    if not math.isfinite(time):
        return []
    if math.isfinite(height):
        return [point(time, height, name, colour, symbol)]
    return [line(np.full(2, time), np.array([0, top]), name, colour, 1.3) | {"hovertemplate": "%{x}" + BARE}]


def _numbered(times: Array, values: Array, place: int) -> Json:
    trace = line(times, values, f"curve {place}", COLOURS[place % len(COLOURS)], 2.3, DASHES[place % len(DASHES)])
    return trace | {"hovertemplate": "%{y}" + BARE}
