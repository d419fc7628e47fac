"""Plotly figures as plain dictionaries.

They hold numbers only. Words come from the templates, and a model's own text never reaches Plotly, which would
read markup in it.
"""

import math
from typing import Any

import numpy as np

from reldsl.logspace import Array
from reldsl.measures.results import Result
from reldsl.report.axes import (
    INK,
    MUTED,
    Json,
    axis,
    few_ticks,
    membership_axis,
    round_ticks,
    spans_decades,
    value_axis,
)
from reldsl.report.curves import Curve

# One blue in several strengths, and vermilion against it: a pair that every common colour blindness tells apart.
_BLUE, _DEEP_BLUE, _VERMILION = "#0072b2", "#06386b", "#d55e00"
_PALEST, _DEEPEST = np.array([214, 232, 246]), np.array([43, 123, 186])
_HOTTEST = np.array([245, 150, 70])
# For the modes of a duty. The first is left clear.
_MODE_TINTS = ("#ffffff", "#fdeecb", "#dff2e9", "#f3e3ee", "#e6e9ed", "#fbe0d5")
_FEW_POINTS = 27
_SLICES = 11
# Ends a hover label without the name of its trace.
BARE = "<extra></extra>"


def bands(curve: Curve) -> Json:
    """A line for a crisp curve. For a fuzzy one, a band for each level, darker towards the kernel."""
    mode = "lines+markers" if len(curve.times) < _FEW_POINTS else "lines"
    traces = []
    for alpha, low, high in zip(curve.alphas.tolist(), curve.low, curve.high, strict=True):
        if curve.is_fuzzy:
            traces += _band(curve.times, alpha, low, high, mode)
        else:
            traces.append(line(curve.times, low, "value", _BLUE, 2.5) | {"mode": mode, "hovertemplate": _hover()})
    if curve.defuzzified is not None:
        trace = line(curve.times, curve.defuzzified, "defuzzified", _VERMILION, 2, "dash")
        traces.append(trace | {"hovertemplate": _hover()})
    x_axis = axis(curve.times, curve.time_unit, curve.log_time)
    y_axis = value_axis(np.array([curve.low, curve.high]), curve.unit)
    if curve.floor is not None:
        trace = line(curve.times[[0, -1]], np.full(2, curve.floor), "floor", _VERMILION, 2, "dash")
        traces.append(trace | {"hoverinfo": "skip"})
    if mark := curve.mark:
        target = line(curve.times[[0, -1]], np.full(2, mark.value), "target", INK, 1.3, "dot") | {"hoverinfo": "skip"}
        traces += [*[target] * mark.is_target, point(mark.at, mark.value, "found", _VERMILION, "diamond")]
    figure = flat(traces, x_axis, y_axis, hovermode="x unified")
    if curve.timeline and curve.timeline.shades:
        strip = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
        figure["layout"]["shapes"] = [
            strip | {"x0": start, "x1": end, "fillcolor": mode_tint(mode)}
            for start, end, mode in curve.timeline.shades
            if mode
        ]
    return figure


def mode_tint(mode: int) -> str:
    return _MODE_TINTS[mode and 1 + (mode - 1) % (len(_MODE_TINTS) - 1)]


def heat(share: float) -> str:
    """From white to an orange that black text can still be read on. A small share already shows."""
    return _hex(255 + min(share, 1.0) ** 0.6 * (_HOTTEST - 255))


def surface(curve: Curve) -> Json | None:
    """A ridge over the plane of time and value, whose height is the membership."""
    values = np.concatenate([curve.low, curve.high[::-1]])
    y_axis = value_axis(values, curve.unit)
    drawn = (np.isfinite(values) & ((values > 0) | (y_axis["type"] != "log"))).all(axis=0)
    y = values[:, drawn]
    if len(curve.alphas) < 2 or drawn.sum() < 2 or _is_one_value(y):
        return None
    x, z = np.meshgrid(curve.times[drawn], np.concatenate([curve.alphas, curve.alphas[::-1]]))
    hover, shift = "t = %{x}<br>%{y}<br>α = %{z}", 0.0
    if np.ptp(y) < 1e-3 * y.max() and "rangemode" not in y_axis:
        # WebGL has seven digits, so a row of nines is drawn from its least value and labelled with the true ones.
        ticks, labels = round_ticks(y.min(), y.max())
        y_axis |= {"tickvals": [float(tick - y.min()) for tick in ticks], "ticktext": labels}
        y, hover, shift = y - y.min(), "t = %{x}<br>α = %{z}", float(y.min())
    wall = {"showspikes": False, "gridcolor": "#d3dbe3", "tickfont": {"size": 11}, "nticks": 6}
    # Seen across the ridge, not along it.
    eye = {"x": 1.55, "y": -1.45, "z": 1.1} if y[0, -1] >= y[0, 0] else {"x": -0.6, "y": -1.9, "z": 1.3}
    scene = {
        "xaxis": axis(x, "h", curve.log_time) | wall,
        "yaxis": y_axis | wall,
        "zaxis": membership_axis() | wall | {"tickvals": [0.5, 1]},
        "aspectratio": {"x": 1.35, "y": 1.1, "z": 0.55},
        "camera": {"eye": eye, "center": {"x": 0, "y": 0, "z": -0.2}},
        "dragmode": "turntable",
    }
    return {
        "data": _ridge(x, y, z, hover),
        "layout": _layout(scene=scene, margin=dict.fromkeys("lrtb", 0), meta={"shift": shift}),
    }


def explorer(curve: Curve, lives: Curve | None) -> Json:
    """What the sliders choose from, and the frames of their plots. An infinite life is the string "inf"."""
    frames = {
        "time": flat([], axis(curve.low, "") | {"nticks": 4, "tickangle": 0}, membership_axis(), "closest"),
        "level": flat([], axis(curve.times, "h") | {"nticks": 4, "tickangle": 0}, membership_axis(), "closest"),
        "alpha": flat(
            [],
            axis(curve.times, "h", curve.log_time) | {"nticks": 4},
            value_axis(np.array([curve.low, curve.high]), ""),
            "closest",
        ),
    }
    data = {
        "alphas": curve.alphas.tolist(),
        "times": curve.times.tolist(),
        "r": _plain(np.array([curve.low, curve.high])),
    }
    if lives:
        ends = np.array([lives.low, lives.high])
        data |= {
            "levels": lives.times.tolist(),
            "lives": np.where(
                np.isinf(ends), np.array("inf", dtype=object), np.array(_plain(ends), dtype=object)
            ).tolist(),
        }
    return {"data": data, "frames": frames}


def membership(result: Result, limit: float | None = None, operator: str = "") -> Json | None:
    """Of a fuzzy scalar, with its defuzzified value; or with a limit, and the side that breaks it shaded."""
    if len(result.cuts) < 2 or result.at is not None:
        return None
    alphas, low, high = np.array(result.cuts).T
    values = np.concatenate([low, high[::-1]])
    if not np.isfinite(values).all() or _is_one_value(values):
        return None
    outline = line(np.r_[low[0], values, high[0]], np.r_[0, alphas, alphas[::-1], 0], "membership", _BLUE, 2)
    outline |= {"fill": "tozeroy", "fillcolor": "rgba(0,114,178,0.16)", "hovertemplate": "%{x}<br>α = %{y}" + BARE}
    if len(alphas) < 11:
        outline["mode"] = "lines+markers"
    if limit is None or math.isinf(limit):
        mark = line(np.full(2, result.value), np.array([0, 1.05]), "defuzzified", _VERMILION, 2, "dash")
    else:
        mark = line(np.full(2, limit), np.array([0, 1.05]), "limit", INK, 2)
    values = np.r_[values, mark["x"][0]]
    log = spans_decades(values)
    start, end = np.log10([values.min(), values.max()]) if log else (values.min(), values.max())
    start, end = start - (end - start) * 0.1, end + (end - start) * 0.1
    if not log:
        start, end = max(start, -(end - start) / 200), end if result.unit else min(end, 1 + (end - start) / 200)
    x_axis = axis(values, result.unit, log) | {"range": [float(start), float(end)], "tickangle": 0}
    x_axis |= {"nticks": 5} if log else few_ticks(float(start), float(end))
    figure = flat([outline, mark | {"hovertemplate": "%{x}" + BARE}], x_axis, membership_axis(), hovermode="closest")
    if mark["name"] == "limit":
        edge = float(start if operator.startswith(">") else end)
        zone = {"type": "rect", "x0": limit, "x1": 10**edge if log else edge, "y0": 0, "y1": 1.05, "layer": "below"}
        figure["layout"]["shapes"] = [zone | {"fillcolor": "rgba(213,94,0,0.16)", "line": {"width": 0}}]
    return figure


def _ridge(x: Array, y: Array, z: Array, hover: str) -> list[Json]:
    """Rows run up one flank and down the other. Ribs outline it, and cut it at a few times."""
    skin = {
        "type": "surface",
        "colorscale": [[0, _shade(0.1)], [0.7, _shade(0.9)], [1, "#0b559f"]],
        "showscale": False,
        "lighting": {"ambient": 0.95, "diffuse": 0.15, "specular": 0.02, "roughness": 0.9},
        "contours": {name: {"highlight": False} for name in "xyz"},
        "hovertemplate": hover + BARE,
    }
    ribs = {"type": "scatter3d", "mode": "lines", "line": {"color": _DEEP_BLUE, "width": 2}, "hoverinfo": "skip"}
    slices = np.unique(np.linspace(0, x.shape[1] - 1, _SLICES).round().astype(int))
    edges = [0, len(x) // 2 - 1, len(x) // 2, -1]
    for name, array in zip("xyz", (x, y, z), strict=True):
        skin[name] = _plain(array)
        ribs[name] = _plain(np.concatenate([_broken(array.T[slices]), _broken(array[edges])]))
    return [skin, ribs]


def _is_one_value(values: Array) -> bool:
    """To within rounding, so that no axis can show a spread."""
    return bool(np.ptp(values) <= 1e-14 * values.max() + 1e-300)


def _band(times: Array, alpha: float, low: Array, high: Array, mode: str) -> list[Json]:
    """The fill is a polygon of its own, because Plotly would carry a fill between two lines across their gaps."""
    both = np.isfinite(low) & np.isfinite(high)
    runs = [run[both[run]] for run in np.split(np.arange(len(times)), np.flatnonzero(~both))]
    x = np.concatenate([np.r_[times[run], times[run][::-1], np.nan] for run in runs])
    y = np.concatenate([np.r_[low[run], high[run][::-1], np.nan] for run in runs])
    traces = [line(x, y, f"band {alpha:g}", _BLUE, 0) | {"fill": "toself", "fillcolor": _shade(alpha)}]
    if alpha in (0, 1):
        colour, width = (_DEEP_BLUE, 1.8) if alpha else ("#8fb9dc", 1)
        for name, sign, end in (("high", "≤", high), ("low", "≥", low)):
            trace = line(times, end, f"{name} {alpha:g}", colour, width)
            traces.append(trace | {"mode": mode, "hovertemplate": _hover(f"α = {alpha:g}: {sign} ")})
    return traces


def line(x: Array, y: Array, name: str, colour: str, width: float, dash: str = "solid") -> Json:
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": _plain(x), "y": _plain(y), "marker": {"size": 5}}
    return (
        trace
        | {"line": {"color": colour, "width": width, "dash": dash, "simplify": False}}
        | ({} if width else {"hoverinfo": "skip"})
    )


def point(x: float, y: float, name: str, colour: str, symbol: str) -> Json:
    marker = {"size": 12, "color": colour, "symbol": symbol, "line": {"color": "#fff", "width": 1.5}}
    style = {"mode": "markers", "marker": marker, "cliponaxis": False, "hovertemplate": "%{x}<br>%{y}" + BARE}
    return line(np.array([x]), np.array([y]), name, colour, 1) | style


def _hover(prefix: str = "") -> str:
    return prefix + "%{y}" + BARE


def flat(traces: list[Json], x_axis: Json, y_axis: Json, hovermode: str) -> Json:
    x_axis, y_axis = (one | {"automargin": True} for one in (x_axis, y_axis))
    margin = {"l": 48, "r": 20, "t": 10, "b": 42}
    return {"data": traces, "layout": _layout(xaxis=x_axis, yaxis=y_axis, hovermode=hovermode, margin=margin)}


def _layout(**settings: Any) -> Json:
    font = {"family": "system-ui, 'Segoe UI', 'Liberation Sans', Arial, sans-serif", "size": 12, "color": MUTED}
    return {"font": font, "showlegend": False, "paper_bgcolor": "#fff", "plot_bgcolor": "#fff", **settings}


def _shade(alpha: float) -> str:
    return _hex(_PALEST + alpha * (_DEEPEST - _PALEST))


def _hex(colour: Array) -> str:
    return "#{:02x}{:02x}{:02x}".format(*colour.round().astype(int))


def _broken(lines: Array) -> Array:
    """Several lines as one, with a gap after each."""
    return np.pad(lines, ((0, 0), (0, 1)), constant_values=np.nan).ravel()


def _plain(values: Array) -> Any:
    """JSON has no infinity. Plotly leaves a gap at a null."""
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
