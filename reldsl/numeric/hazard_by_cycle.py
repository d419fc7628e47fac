"""The cumulative hazard H after any number of cycles through phases with different laws, as `log_h`.

The first cycles are followed one by one. Later one cycle changes log H so little that its values lie on a smooth
curve, whose slope comes from a few cycles ahead; that differential equation is then solved in log(cycles).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import NoMethod
from reldsl.laws.base import Law
from reldsl.logspace import Array, Indices, Survival
from reldsl.numeric.chebyshev import Rule

EXACT_CYCLES = 1024
# log H beyond which nothing is left to compute.
SPENT = 16.0

_MOST_EXACT_CYCLES = 30_000
# Past this many cycles the next one would be lost in rounding, so longer ones stand in for it.
_LONGEST_STRIDE = 3e4
_MOST_PIECES = 2000
_RULE = Rule(8)


class Phase(NamedTuple):
    """Its arrays end in rows × vectors; `length` is one for all rows."""

    law: Law
    parameters: Array
    speed: Array
    length: Array

    def of(self, vectors: Indices) -> "Phase":
        return Phase(self.law, self.parameters[..., vectors], self.speed[:, vectors], self.length[vectors])

    def _later(self, log_h: Array, time: Array | float, hazard: bool) -> Survival:
        return self.law.survival(self.law.age_at(log_h, self.parameters) + self.speed * time, self.parameters, hazard)

    def advance(self, log_h: Array, time: Array) -> Array:
        later = self._later(log_h, time, hazard=False).log_cumulative
        return np.where(self.speed * time > 0, np.maximum(later, log_h), log_h)

    def log_rate(self, log_h: Array, time: Array | float) -> Array:
        """Of the hazard at that time later."""
        return np.where(self.speed > 0, self._later(log_h, time, hazard=True).log_hazard + np.log(self.speed), -np.inf)


def _through_cycle(phases: Sequence[Phase], log_h: Array, stride: float = 1.0) -> Array:
    for phase in phases:
        log_h = phase.advance(log_h, stride * phase.length)
    return log_h


class HazardByCycle:
    def __init__(self, phases: Sequence[Phase]) -> None:
        law, parameters, speed, _ = phases[0]
        self._phases, self._exact_until = phases, EXACT_CYCLES
        self._exact = [law.survival(np.zeros_like(speed), parameters, hazard=False).log_cumulative]
        self._curve: _SmoothCurve | None = None

    def after(self, cycles: Array, vectors: Indices) -> Array:
        """Rows × jobs."""
        self._extend(float(cycles.max()))
        found: Array = np.array(self._exact)[np.minimum(cycles, len(self._exact) - 1).astype(np.intp), :, vectors].T
        if self._curve and (later := cycles > self._exact_until).any():
            smooth = self._curve.at(cycles[later], vectors[later])
            found[:, later] = np.where(found[:, later] > -np.inf, smooth, found[:, later])
        return found

    def _extend(self, cycles: float) -> None:
        while len(self._exact) <= min(cycles, self._exact_until) and (self._exact[-1] < SPENT + 1).any():
            self._exact.append(_through_cycle(self._phases, self._exact[-1]))
        if cycles <= self._exact_until or len(self._exact) <= self._exact_until:
            return
        try:
            self._curve = self._curve or _SmoothCurve(self._phases, self._exact_until, self._exact[-1])
            self._curve.extend(cycles)
        except _Uneven:
            if self._exact_until >= _MOST_EXACT_CYCLES:
                reason = "its laws differ in shape by mode, and change too sharply to follow over so many cycles"
                raise NoMethod(reason, "let the modes differ only in `stress` or in scale") from None
            self._exact_until, self._curve = 2 * self._exact_until, None
            self._extend(cycles)


class _Uneven(Exception):
    """One cycle changes too much for the cycles to lie on a smooth curve."""


class _SmoothCurve:
    def __init__(self, phases: Sequence[Phase], first_cycle: int, log_h: Array) -> None:
        from scipy.integrate import DOP853

        self._phases, self._shape = phases, log_h.shape
        # Where the solver's steps meet, in log(cycles), and each step's Chebyshev coefficients.
        self._knots, self._pieces = [math.log(first_cycle)], list[Array]()
        # Those that never age are carried along as spent, and their values are not used.
        start = np.where(log_h > -np.inf, log_h, SPENT + 20).ravel()
        self._solver = DOP853(self._growth, self._knots[0], start, 700.0, rtol=3e-12, atol=2e-10, first_step=0.1)

    def _slope(self, log_h: Array, stride: float) -> Array:
        """Of log H by cycles, from Newton's forward differences."""
        ahead = [log_h]
        for _ in range(4):
            ahead.append(_through_cycle(self._phases, ahead[-1], stride))
        first, second, third, fourth = (np.diff(ahead, order, axis=0)[0] for order in range(1, 5))
        if ((abs(fourth) > 2e-8 * first + 1e-13 * (1 + abs(log_h))) & (log_h < 7)).any():
            raise _Uneven
        slope: Array = (first - second / 2 + third / 3 - fourth / 4) / stride
        return slope

    def _growth(self, log_cycles: float, flat: Array) -> Array:
        cycles, log_h = math.exp(log_cycles), flat.reshape(self._shape)
        stride = max(1.0, cycles / _LONGEST_STRIDE)
        slope = self._slope(log_h, stride)
        if stride > 1:
            # The slope is linear in the stride; at 0 it is the hazards' weighted sum.
            limit = sum(phase.length * np.exp(phase.log_rate(log_h, 0.0) - log_h) for phase in self._phases)
            slope = limit + (slope - limit) / stride
        # Those that are spent level off, so that they cannot overflow while the others go on.
        growth: Array = np.nan_to_num(cycles * slope / (1 + np.exp(4 * (log_h - SPENT - 8)))).ravel()
        return growth

    def extend(self, cycles: float) -> None:
        solver = self._solver
        while not self._pieces or (solver.t < math.log(cycles) and self._is_going()):
            if solver.status != "running" or solver.step() or len(self._pieces) > _MOST_PIECES:
                raise _Uneven
            nodes = _RULE.points(np.array(self._knots[-1:]), np.array([solver.t]))[0]
            self._pieces.append((solver.dense_output()(nodes) @ _RULE.to_coefficients).reshape(*self._shape, -1))
            self._knots.append(solver.t)

    def _is_going(self) -> bool:
        return bool((self._solver.y < SPENT + 1).any())

    def at(self, cycles: Array, vectors: Indices) -> Array:
        knots = np.array(self._knots)
        x = np.minimum(np.log(cycles), knots[-1])
        piece = np.searchsorted(knots[1:-1], x)
        x = (2 * x - knots[piece] - knots[piece + 1]) / np.diff(knots)[piece]
        log_h: Array = np.polynomial.chebyshev.chebval(x, np.array(self._pieces)[piece, :, vectors].T, tensor=False)
        return log_h
