"""The k-out-of-n step: the tails of the Poisson-binomial law, by sums of positive terms only."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldsl.logspace import LOG_HALF, Array, Survival, balanced, log_complement, log_power, log_sum, weighted
from reldsl.numeric.plan import Moments
from reldsl.numeric.structures import FEW_MEMBERS, Combination


class Tally(NamedTuple):
    """The law of a count of members, along the first axis. A count past the critical one is lumped in a last entry.

    `log_rate` is the mean total hazard of the working members, given the count.
    """

    log_p: Array
    log_rate: Array | None

    def take(self, *index: slice | int) -> "Tally":
        return Tally(self.log_p[index], None if self.log_rate is None else self.log_rate[index])


@dataclass(frozen=True, eq=False)
class Vote(Combination):
    """Its blocks agree in `needed` and in their quantities, which are sorted."""

    needed: int

    @cached_property
    def total(self) -> int:
        return int(self.quantities[:, 0].sum())

    @property
    def _counts_failures(self) -> bool:
        return self.total - self.needed < self.needed

    @property
    def critical(self) -> int:
        """The count at which one more failure brings the block down; of failures or survivors, whichever is less."""
        return min(self.needed, self.total - self.needed)

    @property
    def width(self) -> int:
        return self.size * int(np.minimum(self.quantities[:, 0] + 1, 2 * self.critical + 2).sum())

    @property
    def cost(self) -> float:
        # The largest array is joined last, at a cost linear in the critical count.
        others = self.total - self.quantities[-1, 0] - (self.quantities[0, 0] if len(self.members) == 2 else 0)
        return float(self.width + self.size * others * min(others, self.critical) / 2)

    def describe(self) -> str:
        return f"{self._blocks(f'{self.needed:,}-of-{self.total:,}')}: the Poisson-binomial tail"

    @property
    def has_plain_form(self) -> bool:
        return self.total <= FEW_MEMBERS

    def run_plain(self, table: Array, moments: Moments) -> Array:
        # The chance that so many or more of the members so far work.
        at_least: dict[int, Array] = {}
        for taken, rows in enumerate(np.repeat(self.members, self.quantities[:, 0].astype(int), axis=0), 1):
            works = table.take(rows, axis=-1)
            for count in range(min(taken, self.needed), max(0, self.needed - 1 - self.total + taken), -1):
                fewer = at_least.get(count - 1, 1.0)
                if count in at_least:
                    at_least[count] = at_least[count] + works * (fewer - at_least[count])
                else:
                    at_least[count] = works * fewer if count > 1 else works
        return at_least[self.needed]

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        quantities = self.quantities[:, 0]
        tallies = []
        for quantity in np.unique(quantities):
            rows = self.members[quantities == quantity]
            equal = Survival(table.log_r[rows], table.log_q[rows], table.log_hazard[rows] if hazard else None)
            tallies += self._halve(self._binomial(equal, int(quantity)))
        while len(tallies) > 2:
            tallies[:2] = [self._join(*tallies[:2])]
        if len(tallies) == 1:
            nothing = np.zeros_like(tallies[0].log_p[:1])
            tallies.append(Tally(nothing, nothing - np.inf if hazard else None))
        return self._conclude(*tallies)

    def _halve(self, stacked: Tally) -> list[Tally]:
        """Joins the tallies along the second axis in pairs, until a few are left."""
        everything, left = slice(None), []
        while (count := stacked.log_p.shape[1]) > 2:
            if count % 2:
                left.append(stacked.take(everything, -1))
            half = count // 2
            stacked = self._join(stacked.take(everything, slice(half)), stacked.take(everything, slice(half, 2 * half)))
        return [*left, *(stacked.take(everything, index) for index in range(count))]

    def _binomial(self, member: Survival, n: int) -> Tally:
        log_in, log_out = (member.log_q, member.log_r) if self._counts_failures else (member.log_r, member.log_q)
        kept = min(n, self.critical) + 1
        # Where the lumped tail is under a half the mean is at most the critical count, so this many terms reach 1e-18.
        last = min(n, kept + 40 + 10 * math.isqrt(kept))
        count = np.arange(last + 1.0).reshape(-1, 1, 1, 1, 1)
        if n == 1:
            log_p = np.stack([log_out, log_in])
        else:
            ratios = np.log((n - np.arange(last, dtype=np.longdouble)) / np.arange(1, last + 1))
            log_ways = np.concatenate([[0.0], np.cumsum(ratios)]).astype(float).reshape(count.shape)
            log_p = log_ways + log_power(log_in, count) + log_power(log_out, n - count)
        if n >= kept:
            log_kept = log_sum(log_p[:kept])
            log_p[kept] = np.where(log_kept < LOG_HALF, log_complement(log_kept), log_sum(log_p[kept:]))
            log_p, count = log_p[: kept + 1], count[: kept + 1]
        if member.log_h is None:
            return Tally(log_p, None)
        working = n - count if self._counts_failures else count
        return Tally(log_p, np.where(working > 0, np.log(working) + member.log_h, -np.inf))

    def _join(self, first: Tally, second: Tally) -> Tally:
        if len(first.log_p) > len(second.log_p):
            first, second = second, first
        lumped = self.critical + 1
        length = min(len(first.log_p) + len(second.log_p) - 1, lumped + 1)
        log_p = np.full((length, *first.log_p.shape[1:]), -np.inf)
        log_rate = None if first.log_rate is None else log_p.copy()
        for count in range(min(len(first.log_p), lumped)):
            reach = min(len(second.log_p), lumped - count)
            target, added = slice(count, count + reach), first.take(count)
            added = _together(added, second.take(slice(reach)))
            if log_rate is not None:
                assert added.log_rate is not None
                both = np.stack([log_p[target], added.log_p]), np.stack([log_rate[target], added.log_rate])
                log_rate[target] = _mean_rate(*both)
            log_p[target] = np.logaddexp(log_p[target], added.log_p)
        if length > lumped:
            log_p[lumped] = _log_at_least(first, second, lumped)
        return Tally(log_p, log_rate)

    def _conclude(self, first: Tally, second: Tally) -> Survival:
        """The last join needs only the critical count and the two sides of it."""
        critical = self.critical
        low, high = max(0, critical + 1 - len(second.log_p)), min(critical + 1, len(first.log_p))
        opposite = second.take(slice(critical + 1 - high, critical + 1 - low)).take(slice(None, None, -1))
        ways = _together(first.take(slice(low, high)), opposite)
        log_critical = log_sum(ways.log_p)
        counts = np.arange(min(critical, len(first.log_p)))
        at_most = np.logaddexp.accumulate(second.log_p)
        log_below = log_sum(first.log_p[counts] + at_most[np.minimum(critical - 1 - counts, len(at_most) - 1)])
        log_above = _log_at_least(first, second, critical + 1)
        log_safe, log_q = (log_below, log_above) if self._counts_failures else (log_above, log_below)
        log_r, log_h = np.logaddexp(log_safe, log_critical), None
        if ways.log_rate is not None:
            log_h = weighted(-np.logaddexp(0.0, log_safe - log_critical), _mean_rate(ways.log_p, ways.log_rate))
            log_h = np.where(np.isneginf(log_r), -np.inf, log_h)
        return balanced(log_r, log_q, log_h)


def _together(first: Tally, second: Tally) -> Tally:
    if first.log_rate is None or second.log_rate is None:
        return Tally(first.log_p + second.log_p, None)
    return Tally(first.log_p + second.log_p, np.logaddexp(first.log_rate, second.log_rate))


def _mean_rate(log_p: Array, log_rate: Array) -> Array:
    """Over alternatives along the first axis. Among impossible ones it only records whether any is infinite."""
    peak = log_p.max(axis=0)
    share = np.where(np.isneginf(peak), 0.0, log_p - peak)
    return log_sum(weighted(share, log_rate)) - log_sum(share)


def _log_at_least(first: Tally, second: Tally, count: int) -> Array:
    at_least = np.logaddexp.accumulate(second.log_p[::-1])[::-1]
    own = np.arange(max(0, count + 1 - len(at_least)), len(first.log_p))
    return log_sum(first.log_p[own] + at_least[np.maximum(count - own, 0)])
