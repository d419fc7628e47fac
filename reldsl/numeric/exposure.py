"""Cumulative exposure where the modes have different laws: at each change the cumulative hazard H carries over.

The first cycles are followed one by one. Later one cycle changes log H so little that its values lie on a smooth
curve, whose slope comes from a few cycles ahead; that differential equation is then solved in log(cycles).
"""

import math
from dataclasses import dataclass

import numpy as np

from reldsl.diagnostics import NoMethod, counted
from reldsl.laws.base import Law
from reldsl.logspace import Array, Indices, Survival, from_cumulative_hazard
from reldsl.numeric.calendar import Timetable
from reldsl.numeric.chebyshev import Rule
from reldsl.numeric.plan import Moments, Rhythm, Runner, Step, Values

_EXACT_CYCLES = 1024
_MOST_EXACT_CYCLES = 30_000
# Past this many cycles the next one would be lost in rounding, so longer ones stand in for it.
_LONGEST_STRIDE = 3e4
# log H beyond which nothing is left to compute.
_SPENT = 16.0
_RULE = Rule(8)


@dataclass(frozen=True, eq=False)
class Exposure(Step):
    timetable: Timetable
    # For each phase: its law, the slots of its parameters × rows, and the slots of its speed.
    laws: tuple[Law, ...]
    parameters: tuple[Indices, ...]
    speeds: Indices

    @property
    def method(self) -> str:
        return "cumulative exposure"

    @property
    def tolerance(self) -> float:
        return 3e-10

    def bind(self, values: Values) -> Runner:
        return _ExposureRunner(self, values.slots)

    @property
    def cost(self) -> float:
        return 3.0 * self.size * self.phases

    @property
    def setup_cost(self) -> float:
        return _EXACT_CYCLES * self.cost

    @property
    def memory(self) -> int:
        return 2 * _EXACT_CYCLES * self.size

    @property
    def phases(self) -> int:
        return len(self.laws)

    def describe(self) -> str:
        return f"{counted(self.size, 'law')} carried through the duty by cumulative hazard: the shapes differ by mode"


class _Uneven(Exception):
    """One cycle changes too much for the cycles to lie on a smooth curve."""


class _ExposureRunner(Runner):
    """Its arrays end in rows × vectors, or rows × jobs."""

    def __init__(self, step: Exposure, slots: Array) -> None:
        self._step, self._slots = step, slots
        self._parameters = [slots[own] for own in step.parameters]
        self._speeds, self._lengths = slots[step.speeds], slots[step.timetable.lengths]
        self._everything = np.arange(slots.shape[1])
        self._exact = [
            _log_cumulative(step.laws[0].survival(np.zeros_like(self._speeds[0]), self._parameters[0], False))
        ]
        self._exact_until = _EXACT_CYCLES
        # The smooth curve: where its steps meet, in log(cycles), and each step's Chebyshev coefficients.
        self._knots, self._pieces = list[float](), list[Array]()

    @property
    def rhythm(self) -> Rhythm:
        return Rhythm(self._slots[self._step.timetable.ends])

    def _advance(
        self, log_h: Array, phase: int, vectors: Indices, time: Array, hazard: bool = False
    ) -> tuple[Array, Array | None]:
        law, parameters, speed = (
            self._step.laws[phase],
            self._parameters[phase][..., vectors],
            self._speeds[phase][:, vectors],
        )
        gain = speed * time
        found = law.survival(law.age_at(log_h, parameters) + gain, parameters, hazard)
        log_rate = np.where(speed > 0, found.log_hazard + np.log(speed), -np.inf) if hazard else None
        return np.where(gain > 0, np.maximum(_log_cumulative(found), log_h), log_h), log_rate

    def _cycle(self, log_h: Array, stride: float = 1.0) -> Array:
        for phase, length in enumerate(self._lengths):
            log_h, _ = self._advance(log_h, phase, self._everything, stride * length)
        return log_h

    def _slope(self, log_h: Array, stride: float) -> Array:
        """Of log H by cycles, from Newton's forward differences."""
        ahead = [log_h]
        for _ in range(4):
            ahead.append(self._cycle(ahead[-1], stride))
        first, second, third, fourth = (np.diff(ahead, order, axis=0)[0] for order in range(1, 5))
        if ((abs(fourth) > 2e-8 * first + 1e-13 * (1 + abs(log_h))) & (log_h < 7)).any():
            raise _Uneven
        slope: Array = (first - second / 2 + third / 3 - fourth / 4) / stride
        return slope

    def _growth(self, log_cycles: float, flat: Array) -> Array:
        cycles, log_h = math.exp(log_cycles), flat.reshape(self._exact[0].shape)
        stride = max(1.0, cycles / _LONGEST_STRIDE)
        slope = self._slope(log_h, stride)
        if stride > 1:
            # The slope is linear in the stride; at 0 it is the hazards' weighted sum.
            rates = (
                self._advance(log_h, phase, self._everything, length * 0, True)[1]
                for phase, length in enumerate(self._lengths)
            )
            limit = sum(
                length * np.exp(rate - log_h)
                for length, rate in zip(self._lengths, rates, strict=True)
                if rate is not None
            )
            slope = limit + (slope - limit) / stride
        # Those that are spent level off, so that they cannot overflow while the others go on.
        growth: Array = np.nan_to_num(cycles * slope / (1 + np.exp(4 * (log_h - _SPENT - 8)))).ravel()
        return growth

    def _extend(self, cycles: float) -> None:
        while len(self._exact) <= min(cycles, self._exact_until) and (self._exact[-1] < _SPENT + 1).any():
            self._exact.append(self._cycle(self._exact[-1]))
        if cycles <= self._exact_until or len(self._exact) <= self._exact_until:
            return
        try:
            self._integrate(math.log(cycles))
        except _Uneven:
            if self._exact_until == _MOST_EXACT_CYCLES:
                reason = "its laws differ in shape by mode, and change too sharply to follow over so many cycles"
                raise NoMethod(reason, "let the modes differ only in `stress` or in scale") from None
            self._exact_until, self._knots, self._pieces = _MOST_EXACT_CYCLES, [], []
            self._extend(cycles)

    def _integrate(self, log_cycles: float) -> None:
        from scipy.integrate import DOP853

        if not self._knots:
            self._knots = [math.log(self._exact_until)]
            start = np.maximum(self._exact[-1], -1e3).ravel()
            self._solver = DOP853(self._growth, self._knots[0], start, 700.0, rtol=1e-13, atol=2e-10, first_step=0.1)
        while self._knots[-1] < log_cycles and (
            not self._pieces or ((self._solver.y < _SPENT + 1) & (self._solver.y > -1e3)).any()
        ):
            if self._solver.status != "running" or self._solver.step() or len(self._pieces) > 2000:
                raise _Uneven
            nodes = _RULE.points(np.array(self._knots[-1:]), np.array([self._solver.t]))[0]
            self._pieces.append(
                (self._solver.dense_output()(nodes) @ _RULE.to_coefficients).reshape(*self._exact[0].shape, -1)
            )
            self._knots.append(self._solver.t)

    def _at_cycle(self, cycles: Array, vectors: Indices) -> Array:
        self._extend(float(cycles.max()))
        found: Array = np.array(self._exact)[np.minimum(cycles, len(self._exact) - 1).astype(np.intp), :, vectors].T
        if self._pieces and (later := cycles > self._exact_until).any():
            knots = np.array(self._knots)
            x = np.minimum(np.log(cycles[later]), knots[-1])
            piece = np.searchsorted(knots[1:-1], x)
            x = (2 * x - knots[piece] - knots[piece + 1]) / np.diff(knots)[piece]
            smooth = np.polynomial.chebyshev.chebval(
                x, np.array(self._pieces)[piece, :, vectors[later]].T, tensor=False
            )
            found[:, later] = np.where(found[:, later] > -1e3, smooth, found[:, later])
        return found

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        jobs, for_ever = moments.finite_jobs()
        cycles, phase, within = self._step.timetable.locate(self._slots, jobs)
        log_h = self._at_cycle(cycles, jobs.vectors)
        is_spent, log_rate = (log_h > _SPENT) & (cycles > 0), np.empty_like(log_h)
        for own, length in enumerate(self._lengths):
            time = np.where(phase > own, length[jobs.vectors], np.where(phase == own, within, 0.0))
            log_h, rate = self._advance(log_h, own, jobs.vectors, time, hazard)
            if rate is not None:
                log_rate = np.where(phase == own, rate, log_rate)
        log_h = np.where(is_spent | (for_ever & (self._speeds.max(axis=0)[:, jobs.vectors] > 0)), np.inf, log_h)
        shape = (-1, *moments.offset.shape)
        return from_cumulative_hazard(log_h.reshape(shape), np.where(is_spent, np.nan, log_rate).reshape(shape))


def _log_cumulative(found: Survival) -> Array:
    return np.where(found.log_q < -40, found.log_q, np.log(-found.log_r))
