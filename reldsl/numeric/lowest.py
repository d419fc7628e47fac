"""The lowest availability over a range of time, or in the long-run cycle. Just before a check counts too."""

import numpy as np

from reldsl.logspace import Array, Indices
from reldsl.numeric.periods import Axis, Period, Stretches, mean_over
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.quadrature import integrate

_PEAKS_REFINED = 12
_CYCLES_TRIED = 24


def highest_log_odds(lifetime: Lifetime, period: tuple[float, float] | None) -> Array:
    """The greatest log(U/A) for each parameter vector."""

    def odds(moments: Moments) -> Array:
        found = lifetime.at(moments)
        return found.log_q - found.log_r

    if period is None and not lifetime.plan.phases:
        steady: Array = mean_over(lifetime, lambda moments: odds(moments)[None], 1, None).log_value[0]
        return steady
    whole = Period(lifetime, *(period or (None,)))
    highest = _peaks(lifetime, whole, whole.loose, whole.count)
    if period is not None:
        highest = np.maximum(highest, odds(Moments.of(lifetime.vectors, np.full((whole.count, 1), period[1])))[:, 0])
    vectors = np.flatnonzero(whole.end > whole.first)
    if len(vectors):
        highest[vectors] = np.maximum(highest[vectors], _over_cycles(lifetime, whole, vectors))
    return highest


def _over_cycles(lifetime: Lifetime, whole: Period, vectors: Indices) -> Array:
    """A cycle's peak changes smoothly with its number, so a few numbers are tried and the best is closed in on."""
    low, high = whole.first[vectors], whole.end[vectors] - 1
    shares, line = np.linspace(0, 1, _CYCLES_TRIED), np.arange(len(vectors))
    early = (low[:, None] + 1) * ((high + 1) / (low + 1))[:, None] ** shares - 1
    numbers: Array = np.sort(np.round(np.hstack([early, low[:, None] + (high - low)[:, None] * shares])), axis=1)
    highest = np.full(len(vectors), -np.inf)
    for _ in range(20):
        cycles = whole.cycles(np.repeat(vectors, numbers.shape[1]), numbers.ravel())
        peaks = _peaks(lifetime, whole, cycles, numbers.size).reshape(numbers.shape)
        highest = np.maximum(highest, peaks.max(axis=1))
        best = numbers[line, peaks.argmax(axis=1), None]
        low = np.where(numbers < best, numbers, numbers[:, :1]).max(axis=1)
        high = np.where(numbers > best, numbers, numbers[:, -1:]).min(axis=1)
        around = np.where((numbers >= low[:, None]) & (numbers <= high[:, None]), peaks, np.inf).min(axis=1)
        if ((high - low <= 2) | ~(highest - around > 1e-10)).all():
            break
        numbers = np.round(low[:, None] + (high - low)[:, None] * np.linspace(0, 1, 9))
    return highest


def _peaks(lifetime: Lifetime, whole: Period, stretches: Stretches, owners: int) -> Array:
    highest = np.full(owners, -np.inf)
    if not len(stretches.owner):
        return highest
    axis, samples = Axis(stretches, whole.quickest, whole.view), []

    def record(pieces: Indices, x: Array) -> Array:
        found = lifetime.at(axis.moments(pieces, x))
        samples.append((pieces, x, found.log_q - found.log_r))
        logs: Array = np.array(found[:2]) + axis.log_slope(pieces, x)
        return logs

    # A quadrature's nodes resolve the curve, so every peak lies beside one that is higher than its neighbours.
    integrate(record, axis.panels, stretches.owner, np.full((2, owners), -720.0), max(1e-7, whole.tolerance))
    piece, x, height = (np.concatenate(arrays) for arrays in zip(*samples, strict=True))
    np.maximum.at(highest, stretches.owner[piece], height.max(axis=1))
    padded, beside = np.pad(height, ((0, 0), (1, 1)), mode="edge"), np.pad(x, ((0, 0), (1, 1)), mode="edge")
    panel, node = np.nonzero((height >= padded[:, :-2]) & (height >= padded[:, 2:]) & np.isfinite(height))
    # The peak can rise above its node by a fraction of the fall to the neighbours.
    hope = height[panel, node] + abs(2 * height[panel, node] - padded[panel, node] - padded[panel, node + 2]) / 8
    owner = stretches.owner[piece[panel]]
    order = np.lexsort((-np.where(np.isfinite(hope), hope, height[panel, node]), owner))
    chosen = order[np.arange(len(order)) - np.searchsorted(owner[order], owner[order]) < _PEAKS_REFINED]
    panel, node, owner = panel[chosen], node[chosen], owner[chosen]
    low, high, line = beside[panel, node], beside[panel, node + 2], np.arange(len(panel))
    for _ in range(7 if len(panel) else 0):
        grid = np.linspace(low, high, 9, axis=1)
        found = lifetime.at(axis.moments(piece[panel], grid))
        odds = found.log_q - found.log_r
        np.maximum.at(highest, owner, odds.max(axis=1))
        best = odds.argmax(axis=1)
        low, high = grid[line, np.maximum(best - 1, 0)], grid[line, np.minimum(best + 1, 8)]
    return highest
