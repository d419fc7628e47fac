"""A(t) and U(t) of one renewal process as a series over the cycles completed, doubled by convolution at each level."""

import numpy as np

from reldsl.diagnostics import NoMethod
from reldsl.logspace import Array
from reldsl.numeric.convolution import Convolution
from reldsl.numeric.plan import Lifetime, Moments, distinct_kinks
from reldsl.numeric.table import TOLERANCE, Table

_MOST_LEVELS = 40
# Later kinks, after several lives and repairs, are so mild that the tables resolve them unaided.
_KINKS_KEPT = 6
_JOBS_AT_ONCE = 256
_NO_DORMANCY = np.zeros(1)
_ONLY = np.zeros(1, np.intp)


class _Curves:
    """Three functions of time, as logarithms. For a life they are R, Q and f; for the series A, U and U again."""

    table: Table
    # The logarithm of the chance of being 0, and the first kink after which it may end, if it is a life.
    log_atom = -np.inf
    onset = 0.0

    def compute(self, moments: Moments) -> Array:
        raise NotImplementedError

    def at(self, moments: Moments, components: slice) -> Array:
        return self.table.at(moments, components)


class _Law(_Curves):
    def __init__(self, lifetime: Lifetime) -> None:
        self._lifetime = lifetime
        self.table = Table(self.compute, lifetime.kinks, components=3)
        kinks = lifetime.kinks[0]
        self.log_atom = float(lifetime.at(Moments.of(_ONLY, np.zeros((1, 1)))).log_q[0, 0])
        just_after = lifetime.at(Moments(np.repeat(_ONLY, len(kinks)), kinks, np.full((len(kinks), 1), 1e-30))).log_q
        self.onset = float(kinks[np.argmax(just_after[:, 0] > -np.inf)])

    def compute(self, moments: Moments) -> Array:
        found = self._lifetime.at(moments, hazard=True)
        return np.array([found.log_r, found.log_q, found.log_density])

    def at(self, moments: Moments, components: slice) -> Array:
        return self.compute(moments)[components]


class _Delayed(_Curves):
    """∫ later(t − u) dF(u), with F the life `first`, plus what a subclass adds."""

    def __init__(self, first: _Curves, later: _Curves) -> None:
        self._first, self._later = first, later
        self.log_atom, self.onset = first.log_atom + later.log_atom, later.onset + first.onset
        own, other = first.table.kinks[0], later.table.kinks[0]
        earliest = np.unique(np.concatenate([own, other, np.add.outer(other, own[own >= first.onset]).ravel()]))
        kinks = distinct_kinks(np.append(earliest[:_KINKS_KEPT], self.onset)[None])
        self.table = Table(self.compute, kinks, components=3)

    def _beside(self, first: Array, later: Array) -> Array:
        raise NotImplementedError

    def compute(self, moments: Moments) -> Array:
        self._first.table.cover(moments)
        self._later.table.cover(moments)
        jobs, found = moments.finite_jobs()[0], []
        for first in range(0, len(jobs.vectors), _JOBS_AT_ONCE):
            part = jobs.select(slice(first, first + _JOBS_AT_ONCE))
            own, later = (curves.at(part, slice(None))[:, :, 0] for curves in (self._first, self._later))
            at_once = self._first.log_atom + later if self._first.log_atom > -np.inf else np.full_like(later, -np.inf)
            beside = np.logaddexp(self._beside(own, later), at_once)
            integrals = Convolution(self._first, self._later, _NO_DORMANCY, part, waiting=False).integrate(beside)
            if ((integrals.error > 1e-4) & (integrals.log_value > -800)).any():
                raise NoMethod("its renewal equation cannot be solved to six digits", "look for a shape under 0.05")
            found.append(np.logaddexp(beside, integrals.log_value))
        return np.hstack(found).reshape(3, *moments.offset.shape)


class _Sum(_Delayed):
    """The life that is one life followed by another."""

    def _beside(self, first: Array, later: Array) -> Array:
        ended_at_once = (
            first[2] + self._later.log_atom if self._later.log_atom > -np.inf else np.full_like(first[2], -np.inf)
        )
        return np.array([first[0], np.full_like(first[0], -np.inf), ended_at_once])


class _FirstCycle(_Delayed):
    """Still in the first life, and in the first repair."""

    def _beside(self, first: Array, later: Array) -> Array:
        # Only the first integral is wanted; next to 1 the others need no digits.
        return np.array([np.full_like(first[0], -np.inf), *np.full((2, len(first[0])), 700.0)])

    def compute(self, moments: Moments) -> Array:
        repairing = super().compute(moments)[0]
        return np.array([self._first.at(moments, slice(0, 1))[0], repairing, repairing])


class _Doubled(_Delayed):
    """From the series over n cycles, and the life of n cycles, the series over 2n."""

    def _beside(self, first: Array, later: Array) -> Array:
        return later


class _AfterRepair(_Delayed):
    """The series for a process that starts with a repair."""

    def _beside(self, first: Array, later: Array) -> Array:
        return np.array([np.full_like(first[0], -np.inf), first[0], first[0]])


class RenewalSeries:
    def __init__(self, life: Lifetime, repair: Lifetime, start: Array) -> None:
        own_life, self._repair, self._log_start = _Law(life), _Law(repair), np.log(start)
        self._series: list[_Curves] = [_FirstCycle(own_life, self._repair)]
        self._cycles: list[_Curves] = [_Sum(own_life, self._repair)]

    def at(self, times: Array) -> tuple[Array, float]:
        """log A and log U, and the relative error of the smaller."""
        logs, left = np.empty((2, len(times))), np.arange(len(times))
        for level in range(_MOST_LEVELS):
            if level == len(self._series):
                self._series.append(_Doubled(self._cycles[-1], self._series[-1]))
                self._cycles.append(_Sum(self._cycles[-1], self._cycles[-1]))
            moments = Moments.of(_ONLY, times[None, left])
            log_more = self._cycles[level].compute(moments)[1, 0]
            # The series is complete where one more cycle than it covers is out of the question.
            if (near := log_more < -20).any():
                found = self._with_start(self._series[level], Moments.of(_ONLY, times[None, left[near]]))
                logs[:, left[near]] = found - np.logaddexp(*found)
                near[near] = log_more[near] <= np.maximum(found.min(axis=0), -750) - 20
            if not len(left := left[~near]):
                return logs, TOLERANCE * (1 + level / 4)
        raise NoMethod("it is repaired too many times by then to follow", "ask for the long run, without `at`")

    def _with_start(self, series: _Curves, moments: Moments) -> Array:
        found = self._log_start[0] + series.compute(moments)[:2, 0]
        if self._log_start[1] > -np.inf:
            found = np.logaddexp(found, self._log_start[1] + _AfterRepair(self._repair, series).compute(moments)[:2, 0])
        logs: Array = found
        return logs
