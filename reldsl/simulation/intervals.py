"""Confidence intervals. `risk` is the chance that one misses: 0.05 for a 95% interval."""

from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array
from reldsl.simulation.tally import Tally


class Interval(NamedTuple):
    """One entry for each point. `seen` counts the runs in which the rarer outcome happened."""

    value: Array
    low: Array
    high: Array
    seen: Array

    @classmethod
    def of(cls, *figures: float) -> "Interval":
        return cls(*(np.array([figure], dtype=float) for figure in figures))

    @property
    def error(self) -> Array:
        """The longer arm."""
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(np.fmax(self.value - self.low, self.high - self.value), posinf=np.inf)

    def complemented(self) -> "Interval":
        return Interval(1 - self.value, 1 - self.high, 1 - self.low, self.seen)


def proportion(hits: Array, runs: float, risk: float) -> Interval:
    """Clopper and Pearson's, which holds for any count, 0 included."""
    from scipy.special import betaincinv

    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1), runs - hits + 1, risk / 2), 0.0)
    high = np.where(hits < runs, betaincinv(hits + 1, np.maximum(runs - hits, 1), 1 - risk / 2), 1.0)
    return Interval(hits / runs, low, high, np.minimum(hits, runs - hits))


def covariance(tally: Tally) -> Array:
    """Of the figures' means."""
    means = tally.sums / tally.runs
    found: Array = (tally.products / tally.runs - np.outer(means, means)) / max(tally.runs - 1, 1)
    return found


def _gamma_point(mean: float, variance: float, level: float) -> float:
    from scipy.special import gammaincinv

    if mean <= 0 or variance <= 1e-24 * mean * mean:
        return max(mean, 0.0)
    return float(gammaincinv(mean * mean / variance, level) * variance / mean)


def _gamma_interval(mean: float, variance: float, one_more: float, seen: float, risk: float) -> Interval:
    """After Fay and Feuer: it is skewed as a mean of few large values is, and its top allows for one more of them."""
    high = _gamma_point(mean + one_more, max(variance, 0.0) + one_more**2, 1 - risk / 2)
    return Interval.of(mean, _gamma_point(mean, variance, risk / 2), high, seen)


def mean(tally: Tally, figure: int, risk: float, unseen: float = 0.0) -> Interval:
    """Of a figure that is never negative. A run that has not come up yet may add `unseen` to it."""
    average = float(tally.sums[figure]) / tally.runs
    one_more = max(float(tally.greatest[figure]) - average, unseen) / tally.runs
    return _gamma_interval(average, covariance(tally)[figure, figure], one_more, tally.nonzero[figure], risk)


def share(tally: Tally, figure: int, risk: float, unseen: float) -> Interval:
    """Of a figure between 0 and 1."""
    average = float(tally.sums[figure]) / tally.runs
    if average <= 0.5:
        found = mean(tally, figure, risk, unseen if average else 1.0)
    else:
        rest = max(1 - average, 0.0)
        one_more = max(1 - float(tally.least[figure]) - rest, unseen if rest else 1.0) / tally.runs
        # The runs that fell short are not counted, but the other shares of their time are.
        seen = min(tally.runs, tally.nonzero[:-2].sum() - tally.nonzero[figure])
        found = _gamma_interval(rest, covariance(tally)[figure, figure], one_more, seen, risk).complemented()
    return found._replace(low=np.maximum(found.low, 0.0), high=np.minimum(found.high, 1.0))


def ratio(tally: Tally, above: int, below: int, risk: float, unseen: float) -> Interval:
    """Of two means, the lower of which is positive: by the delta method, unless too few runs had an outage."""
    top, bottom = share(tally, above, risk / 2, unseen), mean(tally, below, risk / 2)
    value, seen = float(top.value[0] / bottom.value[0]), float(tally.nonzero[below])
    if seen < 100 or not value:
        return Interval.of(value, top.low[0] / bottom.high[0], top.high[0] / bottom.low[0], seen)
    weights, spread = (
        np.array([1.0, -value]) / bottom.value[0],
        covariance(tally)[np.ix_([above, below], [above, below])],
    )
    one_more = max(float(tally.greatest[above] - top.value[0]), unseen) / tally.runs / float(bottom.value[0])
    return _gamma_interval(value, float(weights @ spread @ weights), one_more, seen, risk)


def quantile(tally: Tally, level: float, risk: float) -> Interval:
    """Between the two lives whose ranks the binomial law allows."""
    from scipy.special import bdtrik

    first, last = (np.ceil(np.nan_to_num(bdtrik(chance, tally.runs, level))) for chance in (risk / 2, 1 - risk / 2))
    value = sum(tally.ranked(max(1.0, np.ceil(level * tally.runs)))) / 2
    low, high = tally.ranked(first)[0], tally.ranked(last + 1)[1]
    return Interval.of(value, min(low, value), max(high, value), min(level, 1 - level) * tally.runs)


def weighted_means(tally: Tally, risk: float) -> Interval:
    """By the delta method, from sums that are points × (weighted total, weight) and their products."""
    found = []
    for (total, weight), products, seen in zip(tally.sums, tally.products, tally.nonzero, strict=True):
        value = total / weight
        variance = float(np.array([1, -value]) @ products @ np.array([1, -value]) / weight**2)
        is_sparse = seen < 30
        found.append(
            Interval.of(value, 0, np.inf, seen) if is_sparse else _gamma_interval(value, variance, 0, seen, risk)
        )
    return Interval(*map(np.concatenate, zip(*found, strict=True)))
