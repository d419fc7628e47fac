"""One number for a fuzzy result, from its cuts. Arrays are levels × points, with the levels rising from 0 to 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.fuzzy.flanks import FineLevels
from reldsl.logspace import Array

# Of the area under the membership function. The promise is 1e-3 of the support's width.
_TOLERANCE = 2e-4
_POINTS_AT_ONCE = 4000


def centroid(weights: Array, low: Array, high: Array) -> Array:
    mass = weights[:, None] * (high - low)
    value: Array = (mass / mass.sum(axis=0) * (low / 2 + high / 2)).sum(axis=0)
    return value


def bisector(weights: Array, low: Array, high: Array) -> Array:
    half = weights @ (high - low) / 2
    left, right = low.min(axis=0), high.max(axis=0)
    for _ in range(40):
        middle = left / 2 + right / 2
        short = weights @ (np.clip(middle, low, high) - low) < half
        left, right = np.where(short, middle, left), np.where(short, right, middle)
    return np.where(half > 0, right, np.nan)


# The mean of maxima is the middle of the kernel, and needs no area.
DEFUZZIFIERS: dict[str, Callable[[Array, Array, Array], Array] | None] = {
    "centroid": centroid,
    "bisector": bisector,
    "mean_of_maxima": None,
}


class Defuzzified(NamedTuple):
    value: Array
    # The levels to add before it is as accurate as promised; none when it is.
    missing_levels: Array


def defuzzify(method: str, alphas: Array, low: Array, high: Array, noise: Array) -> Defuzzified:
    """`noise` is each point's numerical error. A cut with no upper end has no area to balance, and gives inf."""
    value, by_area = low[-1] / 2 + high[-1] / 2, DEFUZZIFIERS[method]
    if by_area is None:
        return Defuzzified(value, np.empty(0))
    fine, is_coarse = FineLevels(alphas), np.zeros(len(alphas) - 1, dtype=bool)
    with np.errstate(all="ignore"):
        widths = (high - low).max(axis=0)
        usable = np.flatnonzero(np.isfinite(widths) & (widths > 0))
        for first in range(0, len(usable), _POINTS_AT_ONCE):
            own = usable[first : first + _POINTS_AT_ONCE]
            # The smaller end of each step bounds the area from below, however steep the flank.
            spans = high[:, own] - low[:, own]
            least_area = np.diff(alphas) @ np.minimum(spans[1:], spans[:-1])
            (lows, low_doubt), (highs, high_doubt) = (
                fine.flank(end[:, own], _TOLERANCE * least_area / 2) for end in (low, high)
            )
            highs, doubt = np.maximum(highs, lows), low_doubt + high_doubt
            allowed = _TOLERANCE * np.maximum(least_area, fine.weights @ (highs - lows) / 2) + noise[own]
            is_in_doubt = (doubt.sum(axis=0) > allowed) & (widths[own] > 1e3 * noise[own] + 1e-300)
            is_coarse |= (is_in_doubt & (doubt > allowed / len(doubt))).any(axis=1)
            found = by_area(fine.weights, lows, highs)
            value[own] = np.where(np.isnan(found), value[own], np.clip(found, lows.min(axis=0), highs.max(axis=0)))
    middles = (alphas[:-1] + alphas[1:]) / 2
    return Defuzzified(
        np.where(np.isinf(high).any(axis=0), np.inf, value), middles[is_coarse & (np.diff(alphas) > 1e-9)]
    )
