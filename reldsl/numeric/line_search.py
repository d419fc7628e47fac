"""The global minimum, and every crossing of a level, of a function of one variable: a scan, then refinement."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Indices
from reldsl.numeric.roots import find_roots

Function = Callable[[Array], Array]


class Scan(NamedTuple):
    """Rising places, and the function there."""

    x: Array
    y: Array

    def joined(self, other: "Scan") -> "Scan":
        x, first = np.unique(np.concatenate([self.x, other.x]), return_index=True)
        return Scan(x, np.concatenate([self.y, other.y])[first])

    def negated(self) -> "Scan":
        return Scan(self.x, -self.y)


def spread_over(low: float, high: float, count: int) -> Array:
    """Evenly, and also evenly in the logarithm: a range often spans decades."""
    even = np.linspace(low, high, count)
    if low < 0 or high < 10 * low:
        return even
    return np.union1d(even, np.geomspace(low or 1e-9 * high, high, count)[1:-1])


def refine_dips(function: Function, scan: Scan, grain: float = 0.0, above: float = -np.inf, most: int = 4) -> Scan:
    """Adds the bottom of each of the deepest dips that stay `above`. With a `grain`, only its multiples are tried."""
    x, y = scan
    padded = np.concatenate([[np.inf], y, [np.inf]])
    # A dip may lie between an end and its neighbour too.
    dips = np.flatnonzero((y < padded[:-2]) & (y <= padded[2:]) & np.isfinite(y) & (y > above))
    for dip in dips[np.argsort(y[dips])][:most]:
        low, high = x[max(dip - 1, 0)], x[min(dip + 1, len(x) - 1)]
        if grain:
            scan = scan.joined(_among_multiples(function, low, high, grain))
        elif low < x[dip] < high or function(x[[dip]] + 1e-6 * (low + high - 2 * x[dip]))[0] < y[dip]:
            scan = scan.joined(_brent(function, low, high))
    return scan


def _brent(function: Function, low: float, high: float) -> Scan:
    from scipy.optimize import minimize_scalar

    def at(share: float) -> float:
        return float(np.clip(function(np.array([low + share * (high - low)]))[0], -1e300, 1e300))

    found = minimize_scalar(at, bounds=(0.0, 1.0), method="bounded", options={"xatol": 1e-7})
    return Scan(np.array([low + found.x * (high - low)]), np.array([found.fun]))


def _among_multiples(function: Function, low: float, high: float, grain: float) -> Scan:
    while True:
        x = grain * np.unique(np.round(np.linspace(low, high, 7) / grain))
        y = function(x)
        if high - low < 6.5 * grain:
            return Scan(x, y)
        low, high = x[max(int(y.argmin()) - 1, 0)], x[min(int(y.argmin()) + 1, len(x) - 1)]


def crossings(function: Function, scan: Scan, grain: float = 0.0, tolerance: float = 1e-13) -> Array:
    """Where the function is 0 or changes sign. Among multiples of a `grain`, the one of the two on the positive side.

    A run of zeros in the scan counts once, at its start.
    """
    x, y = scan
    zeros = x[(y == 0) & np.append(True, y[:-1] != 0)]
    before = np.flatnonzero(np.sign(y[:-1]) * np.sign(y[1:]) < 0)
    ends, values = np.array([x[before], x[before + 1]]), np.array([y[before], y[before + 1]])
    if not grain:
        # In units of each bracket's far end, so that one tolerance suits them all.
        scale = abs(ends).max(axis=0)

        def scaled(problems: Indices, shares: Array) -> Array:
            return function(shares * scale[problems])

        return np.union1d(zeros, scale * find_roots(scaled, ends / scale, values, tolerance))
    while len(wide := np.flatnonzero(ends[1] - ends[0] > 1.5 * grain)):
        middle = grain * np.floor(ends[:, wide].mean(axis=0) / grain + 0.25)
        found = function(middle)
        side = ((found < 0) != (values[0, wide] < 0)).astype(np.intp)
        ends[side, wide], values[side, wide] = middle, found
    return np.union1d(zeros, np.where(values[0] >= 0, ends[0], ends[1]))


def leeway(scan: Scan, place: float, height: float, noise: float) -> float:
    """How far a crossing or an extreme at that place and height may move if the function is off by `noise`."""
    rise = np.where(scan.y == height, 0.0, scan.y - height)
    clear = abs(rise) > 4 * noise
    sides = [*np.flatnonzero(clear & (scan.x < place))[-1:], *np.flatnonzero(clear & (scan.x > place))[:1]]
    if not sides:
        return float(scan.x[-1] - scan.x[0])
    # At a turning point the function leaves its height only with the square of the distance.
    power = 0.5 if len(sides) == 2 and np.sign(rise[sides]).prod() > 0 else 1.0
    return float((abs(scan.x[sides] - place) * (noise / abs(rise[sides])) ** power).max())
