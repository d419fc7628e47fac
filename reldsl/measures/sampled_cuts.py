"""Where in the box of the unknowns a simulated measure is least and greatest. The cost is linear in their number."""

from collections.abc import Callable, Sequence

import numpy as np

from reldsl.fuzzy.formula import Unknown
from reldsl.fuzzy.number import cuts
from reldsl.logspace import Array
from reldsl.numeric.summaries import Estimate

# From vectors × unknowns to vectors × points, with the same random numbers for all.
Evaluate = Callable[[Array], Estimate]

_SHARES = np.linspace(0, 1, 5)
_MOST_POINTS = 5


def _scan(evaluate: Evaluate, centre: Array, low: Array, high: Array) -> Estimate:
    """Each unknown across its support while the others stay: unknowns × shares × points."""
    vectors = np.tile(centre, (len(centre), len(_SHARES), 1))
    for column in range(len(centre)):
        vectors[column, :, column] = np.linspace(low[column], high[column], len(_SHARES))
    found = evaluate(vectors.reshape(-1, len(centre)))
    return Estimate(*(np.nan_to_num(array).reshape(len(centre), len(_SHARES), -1) for array in found))


def _best_shares(scan: Estimate, sign: int) -> Array:
    """Unknowns × points: where across its support each gives the most. Only a clear gain draws it away from an end."""
    value, noise = sign * scan.value, scan.error.max(axis=1)
    rise = value[:, -1] - value[:, 0]
    # Where the noise hides the direction at one point, the other points decide.
    rise = np.where(abs(rise) > noise / 2, rise, rise.sum(axis=1, keepdims=True))
    is_inside = value.max(axis=1) - np.maximum(value[:, 0], value[:, -1]) > noise / 2
    return np.where(is_inside, _SHARES[value.argmax(axis=1)], 1.0 * (rise > 0))


def _patterns(shares: Array) -> Array:
    """The distinct columns of a few of the points, as patterns × unknowns."""
    points = np.unique(np.linspace(shares.shape[1] - 1, 0, _MOST_POINTS).round().astype(int))
    return np.unique(shares[:, points].T, axis=0)


def extreme_places(unknowns: Sequence[Unknown], evaluate: Evaluate) -> Array:
    """Places × unknowns, in the supports. It scans through the kernel, and again through each extreme found so."""
    low, kernel_low, kernel_high, high = np.array([unknown.number[:4] for unknown in unknowns]).T
    first, places = _scan(evaluate, (kernel_low + kernel_high) / 2, low, high), []
    for sign in (-1, 1):
        places.append(found := _patterns(_best_shares(first, sign)))
        if len(unknowns) > 1:
            places.append(_patterns(_best_shares(_scan(evaluate, low + found[0] * (high - low), low, high), sign)))
    shares = np.unique(np.concatenate(places), axis=0)
    found = np.where(shares == 1, high, low + shares * (high - low))
    return np.asarray(found)


def ends_at(unknowns: Sequence[Unknown], places: Array, alphas: Array, evaluate: Evaluate) -> Estimate:
    """2 × levels × points, from the points of each cut that are nearest to those places."""
    low, high = cuts([unknown.number for unknown in unknowns], alphas)
    vectors = np.clip(places[:, None], low, high).reshape(-1, len(unknowns))
    distinct, which = np.unique(vectors, axis=0, return_inverse=True)
    value, error = (array[which.reshape(-1)].reshape(len(places), len(alphas), -1) for array in evaluate(distinct))
    chosen = np.array([value.argmin(axis=0), value.argmax(axis=0)])
    return Estimate(np.take_along_axis(value, chosen, axis=0), np.take_along_axis(error, chosen, axis=0))
