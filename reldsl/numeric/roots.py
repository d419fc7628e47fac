"""Many bracketed roots at once. SciPy has this too, but importing scipy.optimize takes longer than most models do."""

from collections.abc import Callable

import numpy as np

from reldsl.logspace import Array, Indices


def find_roots(function: Callable[[Indices, Array], Array], ends: Array, values: Array, tolerance: float) -> Array:
    """Where each function passes from negative to not negative, by Chandrupatla's method.

    `ends` and `values` are 2 × problems, with one negative value in each column. The root is NaN if a value is.
    """
    (newest, other), (at_newest, at_other) = ends.copy(), values.copy()
    share = np.full(len(newest), 0.5)
    live = np.arange(len(newest))
    for round_number in range(200):
        width = abs(other[live] - newest[live])
        least = (tolerance + 4e-16 * abs(newest[live])) / width
        unfinished = (least < 0.5) & ~np.isnan(at_newest[live])
        live, least = live[unfinished], least[unfinished]
        if not len(live):
            break
        x = newest[live] + np.clip(share[live], least, 1 - least) * (other[live] - newest[live])
        value = function(live, x)
        same_side = (value < 0) == (at_newest[live] < 0)
        dropped = np.where(same_side, newest[live], other[live])
        at_dropped = np.where(same_side, at_newest[live], at_other[live])
        other[live] = kept = np.where(same_side, other[live], newest[live])
        at_other[live] = at_kept = np.where(same_side, at_other[live], at_newest[live])
        newest[live], at_newest[live] = x, value
        place, height = (x - kept) / (dropped - kept), (value - at_kept) / (at_dropped - at_kept)
        quadratic = value / (at_kept - value) * at_dropped / (at_kept - at_dropped)
        quadratic += (dropped - x) / (kept - x) * value / (at_dropped - value) * at_kept / (at_dropped - at_kept)
        trusted = (height**2 < place) & ((1 - height) ** 2 < 1 - place) & (round_number < 60)
        share[live] = np.where(trusted, quadratic, 0.5)
    return np.where(np.isnan(at_newest), np.nan, np.where(abs(at_newest) < abs(at_other), newest, other))
