"""The global minimum, and every crossing of a level, of a function of one variable: a scan, then refinement."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Indices
from reldsl.numeric.roots import find_roots

Function = Callable[[Array], Array]

_DIPS_REFINED = 4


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


def refine_dips(function: Function, scan: Scan, whole: bool = False) -> Scan:
    """Adds the bottom of each of the deepest dips. With `whole`, only whole numbers are tried."""
    x, y = scan
    padded = np.concatenate([[np.inf], y, [np.inf]])
    # A dip may lie between an end and its neighbour too.
    dips = np.flatnonzero((y < padded[:-2]) & (y <= padded[2:]) & np.isfinite(y))
    for dip in dips[np.argsort(y[dips])][:_DIPS_REFINED]:
        low, high = x[max(dip - 1, 0)], x[min(dip + 1, len(x) - 1)]
        if math.isfinite(high):
            scan = scan.joined(_among_whole_numbers(function, low, high) if whole else _brent(function, low, high))
    return scan


def _brent(function: Function, low: float, high: float) -> Scan:
    from scipy.optimize import minimize_scalar

    def at(share: float) -> float:
        return float(np.clip(function(np.array([low + share * (high - low)]))[0], -1e300, 1e300))

    found = minimize_scalar(at, bounds=(0.0, 1.0), method="bounded", options={"xatol": 1e-7})
    return Scan(np.array([low + found.x * (high - low)]), np.array([found.fun]))


def _among_whole_numbers(function: Function, low: float, high: float) -> Scan:
    while True:
        x = np.unique(np.round(np.linspace(low, high, 7)))
        y = function(x)
        if high - low <= 6:
            return Scan(x, y)
        low, high = x[max(int(y.argmin()) - 1, 0)], x[min(int(y.argmin()) + 1, len(x) - 1)]


def crossings(function: Function, scan: Scan, whole: bool = False) -> Array:
    """Where the function is 0 or changes sign. Among whole numbers, the one of the two on the positive side."""
    x, y = scan
    before = np.flatnonzero(np.sign(y[:-1]) * np.sign(y[1:]) < 0)
    ends, values = np.array([x[before], x[before + 1]]), np.array([y[before], y[before + 1]])
    if not whole:
        # In units of each bracket's far end, so that one tolerance suits them all.
        scale = abs(ends).max(axis=0)

        def scaled(problems: Indices, shares: Array) -> Array:
            return function(shares * scale[problems])

        return np.union1d(x[y == 0], scale * find_roots(scaled, ends / scale, values, 1e-13))
    while len(wide := np.flatnonzero(ends[1] - ends[0] > 1)):
        middle = np.floor(ends[:, wide].mean(axis=0))
        found = function(middle)
        side = ((found < 0) != (values[0, wide] < 0)).astype(np.intp)
        ends[side, wide], values[side, wide] = middle, found
    return np.union1d(x[y == 0], np.where(values[0] >= 0, ends[0], ends[1]))
