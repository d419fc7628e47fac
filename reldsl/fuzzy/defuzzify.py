"""One number for a fuzzy result, from its cuts. Arrays are levels × points, with the levels rising from 0 to 1."""

from collections.abc import Callable

import numpy as np

from reldsl.logspace import Array

# Of the area under the membership function. The promise is 1e-3 of the support's width.
_TOLERANCE = 2e-4
_SUBDIVISIONS = 16


def missing_levels(alphas: Array, low: Array, high: Array, noise: Array) -> Array:
    """The levels to add before the flanks are known well enough to defuzzify; none when they are."""
    usable = np.isfinite(high - low).all(axis=0) & (high[0] - low[0] > 1e3 * noise)
    low, high = low[:, usable], high[:, usable]
    middles = (alphas[:-1] + alphas[1:]) / 2
    doubt = sum(
        abs(_interpolate(alphas, end, middles, 4) - _interpolate(alphas, end, middles, 3)) for end in (low, high)
    )
    doubt = doubt * np.diff(alphas)[:, None]
    # The smaller end of each step bounds the area from below, however steep the flank.
    allowed = _TOLERANCE * (np.diff(alphas) @ np.minimum((high - low)[1:], (high - low)[:-1])) + noise[usable]
    too_coarse = (doubt.sum(axis=0) > allowed) & (doubt > allowed / len(middles))
    missing: Array = middles[too_coarse.any(axis=1) & (np.diff(alphas) > 1e-9)]
    return missing


def centroid(alphas: Array, low: Array, high: Array) -> Array:
    weights, low, high = _finely(alphas, low, high)
    mass = weights[:, None] * (high - low)
    area = mass.sum(axis=0)
    value: Array = np.where(area > 0, (mass / area * (low / 2 + high / 2)).sum(axis=0), low[-1])
    return value


def bisector(alphas: Array, low: Array, high: Array) -> Array:
    weights, low, high = _finely(alphas, low, high)
    half = weights @ (high - low) / 2
    left, right = low.min(axis=0), high.max(axis=0)
    for _ in range(60):
        middle = left / 2 + right / 2
        short = weights @ (np.clip(middle, low, high) - low) < half
        left, right = np.where(short, middle, left), np.where(short, right, middle)
    value: Array = np.where(half > 0, right, low[-1])
    return value


def mean_of_maxima(alphas: Array, low: Array, high: Array) -> Array:
    middle: Array = low[-1] / 2 + high[-1] / 2
    return middle


DEFUZZIFIERS: dict[str, Callable[[Array, Array, Array], Array]] = {
    "centroid": centroid,
    "bisector": bisector,
    "mean_of_maxima": mean_of_maxima,
}


def defuzzify(method: str, alphas: Array, low: Array, high: Array) -> Array:
    """Where a cut has no upper end there is no finite area to halve or balance, and the value is infinite."""
    with np.errstate(all="ignore"):
        value = DEFUZZIFIERS[method](alphas, low, high)
    if method == "mean_of_maxima":
        return value
    return np.where(np.isinf(high).any(axis=0), np.inf, np.clip(value, low.min(axis=0), high.max(axis=0)))


def _finely(alphas: Array, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """Weights and cuts for a midpoint rule over α."""
    step = np.repeat(np.arange(len(alphas) - 1), _SUBDIVISIONS)
    weights = np.diff(alphas)[step] / _SUBDIVISIONS
    fine = alphas[step] + weights * (np.arange(len(step)) % _SUBDIVISIONS + 0.5)

    def flank(end: Array) -> Array:
        before, after = end[step], end[step + 1]
        return np.clip(_interpolate(alphas, end, fine, 4), np.minimum(before, after), np.maximum(before, after))

    fine_low = flank(low)
    return weights, fine_low, np.maximum(flank(high), fine_low)


def _interpolate(alphas: Array, values: Array, at: Array, order: int) -> Array:
    """The polynomial through the `order` levels around each point."""
    first = np.clip(np.searchsorted(alphas, at) - 2, 0, len(alphas) - order)
    result: Array = values[first].copy()
    for own in range(1, order):
        basis = np.ones(len(at))
        for other in set(range(order)) - {own}:
            basis *= (at - alphas[first + other]) / (alphas[first + own] - alphas[first + other])
        result += basis[:, None] * (values[first + own] - values[first])
    return result
