"""The integrals over the moment at which a spare takes over.

With g the density of that moment u, and the spare at age v = t − (1 − dormancy)·u at time t, they are ∫ g(u) K(v) du
for K the spare's R, Q and f. The range is cut at every kink of g and of K. In each piece the variable is the logit of
the position, so that either end is resolved down to any scale and an infinite density there is an ordinary tail.
That logit is y = 2·sinh(s), which makes the tails short in s.
"""

from typing import NamedTuple, Protocol

import numpy as np

from reldsl.logspace import EPSILON, Array, Indices
from reldsl.numeric.plan import Moments
from reldsl.numeric.quadrature import Integrals, Panels, integrate, sum_by_owner
from reldsl.numeric.table import Table, short_of

# The test is on the interpolant's error; the integral's is two or three digits smaller.
TOLERANCE = 1e-6

_HALF = np.arcsinh(np.array([2.2, 12.0, 380.0]) / 2)
_EDGES = np.concatenate([-_HALF[::-1], _HALF])
R_Q_F, F_ONLY, R_Q = slice(0, 3), slice(2, 3), slice(0, 2)


class Distribution(Protocol):
    """Components, as logarithms: still working, used up, and the density of being used up."""

    table: Table

    def at(self, moments: Moments, components: slice) -> Array: ...


class Pieces(NamedTuple):
    """Stretches on which both functions are smooth. `before` is u since its kink; `after` is v since its kink."""

    job: Indices
    vector: Indices
    before_place: Indices
    after_place: Indices
    before_low: Array
    after_low: Array
    width: Array


def at_dormant_age(moments: Moments, dormancy: Array, kinks: Array) -> Moments:
    """The ages that a waiting spare has at these moments. An origin that is a kink but for rounding becomes it."""
    speed = dormancy[moments.vectors]
    origin = moments.origin * speed
    for kink in kinks[moments.vectors].T[1:]:
        origin = np.where(abs(origin - kink) <= 4 * EPSILON * origin, kink, origin)
    return Moments(moments.vectors, origin, moments.offset * speed[:, None])


def meeting_times(before: Array, after: Array, dormancy: Array) -> Array:
    """Vectors × kinks of g × kinks of K: the times at which the two coincide under the integral."""
    return after[:, None, :] + np.maximum(1 - dormancy, 1e-300)[:, None, None] * before[:, :, None]


class Convolution:
    """`jobs` has one moment a line. With `waiting`, the spare's R and Q at the age dormancy·u are integrated too."""

    def __init__(
        self, before: Distribution, spare: Distribution, dormancy: Array, jobs: Moments, waiting: bool
    ) -> None:
        self._before, self._spare, self._dormancy, self._jobs, self._waiting = before, spare, dormancy, jobs, waiting
        self._pieces = pieces = self._cut()
        self._slope = np.maximum(1 - dormancy[pieces.vector], 1e-300)

    def _cut(self) -> Pieces:
        jobs, dormancy = self._jobs, self._dormancy[self._jobs.vectors]
        ends = np.full((len(dormancy), 1), np.inf)
        before = np.hstack([self._before.table.kinks[jobs.vectors], ends])
        after = np.hstack([self._spare.table.kinks[jobs.vectors], ends])
        slope = np.maximum(1 - dormancy, 1e-300)[:, None, None]
        # Every difference is taken between origins first: it is then exactly 0 at a kink.
        past = (jobs.origin[:, None, None] - meeting_times(before, after, dormancy)) + jobs.offset[:, :, None]
        elapsed = (jobs.origin[:, None] - before[:, :-1]) + jobs.offset
        aged = at_dormant_age(jobs, self._dormancy, self._spare.table.kinks)
        youngest = (aged.origin[:, None] - after[:, :-1]) + aged.offset
        before_low = np.maximum(past[:, :-1, 1:] / slope, 0.0)
        before_high = np.minimum(past[:, :-1, :-1] / slope, np.minimum(np.diff(before), elapsed)[:, :, None])
        after_low = np.maximum(np.maximum(past[:, 1:, :-1], youngest[:, None, :]), 0.0)
        found = np.nonzero(before_high > before_low)
        job, before_place, after_place = found
        width = (before_high - before_low)[found]
        return Pieces(job, jobs.vectors[job], before_place, after_place, before_low[found], after_low[found], width)

    def integrate(self, log_beside: Array) -> Integrals:
        """Components × jobs: against R, Q and f at the age in service, then against R and Q at the waiting age."""
        pieces, jobs = self._pieces, log_beside.shape[1]
        if not len(pieces.job):
            return Integrals(np.full_like(log_beside, -np.inf), np.zeros_like(log_beside))
        found = integrate(self._integrand, Panels.between(self._edges()), pieces.job, log_beside, TOLERANCE)
        ends = self._integrand(np.arange(len(pieces.job)), np.tile(_EDGES[[0, -1]], (len(pieces.job), 1))).max(axis=-1)
        # What lies beyond the last edge falls off as exp(−shape·y): under the value there, if that is at all small.
        log_beyond = sum_by_owner(ends, pieces.job, jobs)
        beyond = np.exp(log_beyond - np.logaddexp(found.log_value, log_beside))
        return Integrals(found.log_value, found.error + np.where(np.isneginf(log_beyond), 0.0, beyond))

    def _edges(self) -> Array:
        pieces = self._pieces
        edges = [np.tile(_EDGES, (len(pieces.job), 1))]
        for table, place, low, width, sign in (
            (self._before.table, pieces.before_place, pieces.before_low, pieces.width, 1),
            (self._spare.table, pieces.after_place, pieces.after_low, pieces.width * self._slope, -1),
        ):
            offset, spacing = table.mesh(table.segment(pieces.vector, place))
            near, far = offset - low[:, None], (low + width)[:, None] - offset
            y = np.log(near) - np.log(far)
            # Narrow against the spacing that the rule's nodes have there.
            narrow = spacing / np.minimum(near, width[:, None] / 2) < np.maximum(0.06 * (4 + abs(y)), abs(y) / 5 - 1)
            s = sign * np.arcsinh(y / 2)
            edges.append(np.where(narrow & (abs(s) < _EDGES[-1]), s, _EDGES[-1]))
        return np.sort(np.hstack(edges), axis=1)

    def _integrand(self, piece: Indices, s: Array) -> Array:
        _, vector, before_place, after_place, before_low, after_low, width = Pieces._make(
            field[piece] for field in self._pieces
        )
        odds = np.exp(2 * np.sinh(s))
        share = 1 / (1 + odds)
        falling = width[:, None] * share
        rising = width[:, None] * (odds * share)
        log_step = np.log(width)[:, None] + np.log(odds * share * share * 2 * np.cosh(s))
        taken_over = _moments(self._before.table, vector, before_place, before_low[:, None] + rising)
        aged = _moments(self._spare.table, vector, after_place, after_low[:, None] + self._slope[piece, None] * falling)
        kernels = self._spare.at(aged, R_Q_F)
        if self._waiting:
            waited = self._spare.at(at_dormant_age(taken_over, self._dormancy, self._spare.table.kinks), R_Q)
            kernels = np.concatenate([kernels, waited])
        logs: Array = kernels + (self._before.at(taken_over, F_ONLY) + log_step)
        return logs


def _moments(table: Table, vector: Indices, place: Indices, offset: Array) -> Moments:
    origin = table.kinks[vector, place]
    return Moments(vector, origin, np.clip(offset, 1e-307, short_of(table.ends[vector, place], origin)[:, None]))
