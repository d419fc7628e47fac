"""The step for a standby block of exponential units: the time to absorption of a chain without cycles.

The matrix exponential is built from non-negative terms only, so equal or nearly equal rates cancel nowhere and
every entry keeps its relative precision.
"""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from reldsl.logspace import LARGEST, Array, Indices, Mask, Survival, balanced, log_power, log_sum
from reldsl.numeric.plan import Moments, Runner, Step, Values

_MATRIX_ENTRIES_AT_ONCE = 2**21


class Factor(IntEnum):
    """What a unit's rate is multiplied by in a transition."""

    SWITCH = 0
    MISS = 1
    DORMANCY = 2
    ONE = 3


class Transition(NamedTuple):
    """State 0 is the start, and the target −1 is failure."""

    source: int
    target: int
    unit: int
    copies: int
    factor: Factor


@dataclass(frozen=True, eq=False)
class PhaseType(Step):
    states: int
    longest_path: int
    transitions: tuple[Transition, ...]
    # Slots × blocks: of the units' rates, and of switch, 1 − switch and dormancy.
    rates: Indices
    options: Indices

    method = "Markov chain"
    tolerance = 1e-13

    def bind(self, values: Values) -> Runner:
        return _PhaseTypeRunner(self, values.slots)

    @property
    def width(self) -> int:
        return self.size * 8

    @property
    def cost(self) -> float:
        return self.size * (10 + self.states**2 / 20)

    @property
    def setup_cost(self) -> float:
        return self.size * self.states**3 / 20

    def describe(self) -> str:
        blocks = f"{self.size:,} standby block{'s' * (self.size > 1)}"
        return f"{blocks}: a Markov chain of {self.states + 1:,} states, because the units are exponential"


class _PhaseTypeRunner(Runner):
    def __init__(self, step: PhaseType, slots: Array) -> None:
        self._step = step
        self._source, self._target, self._unit, self._copies, self._factor = np.array(step.transitions).T
        self._rates = slots[step.rates]
        self._factors = np.concatenate([slots[step.options], np.ones_like(self._rates[:1])])
        orders = range(step.longest_path + 20)
        self._log_factorials = np.array([math.lgamma(order + 1) for order in orders])

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        result = np.empty((3, self._step.size, *moments.offset.shape))
        at_once = max(1, _MATRIX_ENTRIES_AT_ONCE // (self._step.size * (self._step.states + 1) ** 2))
        order = np.argsort(moments.vectors, kind="stable")
        for first in range(0, len(order), at_once):
            lines = order[first : first + at_once]
            result[:, :, lines] = self._solve(moments.select(lines))
        return balanced(*result)

    def _flows(self, vectors: Indices) -> Array:
        """Blocks × vectors × from × to, with failure as the last state."""
        size = self._step.states + 1
        flows = np.zeros((size, size, self._step.size, len(vectors)))
        rates = self._rates[:, :, vectors][self._unit] * self._factors[:, :, vectors][self._factor]
        np.add.at(flows, (self._source, self._target), rates * self._copies[:, None, None])
        return np.ascontiguousarray(flows.transpose(2, 3, 0, 1))

    def _reached(self, flows: Array) -> Mask:
        """A switch, dormancy or rate of 0 cuts some states off."""
        reached = np.eye(1, flows.shape[-1])
        for _ in range(self._step.longest_path):
            reached = np.sign(reached + reached @ flows)
        return reached[..., 0, :] > 0

    def _solve(self, moments: Moments) -> Array:
        vectors, chain = np.unique(moments.vectors, return_inverse=True)
        flows = self._flows(vectors)
        leaving = flows.sum(axis=-1)
        fastest = leaving.max(axis=-1, keepdims=True)
        fastest[fastest == 0] = 1.0
        slowest = leaving[..., :-1].min(axis=-1, keepdims=True, where=self._reached(flows)[..., :-1], initial=np.inf)
        # Time is counted in ticks of 1/fastest; `jump` is where one event of that clock leads.
        diagonal = np.arange(leaving.shape[-1])
        jump = flows / fastest[..., None]
        jump[..., diagonal, diagonal] = (fastest - leaving) / fastest
        # Only a chain that may rest in some state has to be followed to see what is left of it in the end.
        over = np.isinf(moments.times) & (slowest[:, chain] > 0)
        ticks = np.where(np.isinf(moments.times), 1e60 * ~over, np.minimum(moments.times * fastest[:, chain], LARGEST))
        part, whole = np.modf(ticks)
        one_tick, paths = self._expand(jump)
        log_poisson = log_power(np.log(part)[..., None], np.arange(len(self._log_factorials), dtype=float))
        log_poisson -= self._log_factorials + part[..., None]
        state = np.exp(log_poisson) @ paths[:, chain]
        decay = slowest / fastest
        excess = np.maximum(leaving[..., :-1] - slowest, 0.0) / fastest
        working, failed = _advance(state, whole, one_tick, decay, excess, chain)
        fatal = flows[..., :-1, -1:]
        log_working = np.log(working.sum(axis=-1))
        log_q, log_f = np.log(failed), np.log((working @ fatal[:, chain])[..., 0])
        # In the first instants the powers of t underflow; their logarithms do not.
        if (early := (whole == 0) & (failed < 1e-200)).any():
            block, line, _ = np.nonzero(early)
            for logs, weights in ((log_q, paths[..., -1]), (log_f, (paths[..., :-1] @ fatal)[..., 0])):
                logs[early] = log_sum(log_poisson[early] + np.log(weights[block, chain[line]]), axis=-1)
        log_r = log_working - decay[:, chain] * whole
        gone = ~np.isfinite(log_r) & (failed > 0.5) & (np.isneginf(log_r) | (decay[:, chain] * whole > 1500))
        gone |= over
        return np.array([np.where(gone, -LARGEST, log_r), np.where(gone, 0.0, log_q), log_f - log_working])

    def _expand(self, jump: Array) -> tuple[Array, Array]:
        """The transition matrix over one tick, and the start state's row of each power of `jump`."""
        power = np.broadcast_to(np.eye(jump.shape[-1]), jump.shape)
        one_tick, rows = np.zeros_like(jump), []
        for log_factorial in self._log_factorials:
            one_tick += math.exp(-1 - log_factorial) * power
            rows.append(power[..., 0, :].copy())
            power = power @ jump
        return one_tick, np.stack(rows, axis=-2)


def _advance(
    state: Array, whole: Array, one_tick: Array, decay: Array, excess: Array, chain: Indices
) -> tuple[Array, Array]:
    """Moves on by whole ticks, one binary digit at a time.

    The working states are kept multiplied by exp(decay · ticks), so that they do not underflow.
    """
    working, failed = state[..., :-1], state[..., -1]
    staying, leaving = one_tick[..., :-1, :-1] * np.exp(decay)[..., None], one_tick[..., :-1, -1:]
    diagonal = np.arange(staying.shape[-1])
    elapsed, length = np.zeros_like(whole), 1.0
    while (whole > 0).any():
        # Set exactly, the diagonal keeps rounding errors from doubling with each squaring.
        staying[..., diagonal, diagonal] = np.exp(-excess * length)
        whole, digit = np.divmod(whole, 2)
        if digit.any():
            remaining = np.exp(-decay[:, chain] * elapsed)
            failing = remaining * (working @ leaving[:, chain])[..., 0]
            failed = failed + np.where((digit > 0) & (remaining > 0), failing, 0.0)
            working = np.where(digit[..., None] > 0, working @ staying[:, chain], working)
            elapsed += digit * length
        remaining = np.exp(-decay * length)[..., None]
        leaving = leaving + np.where(remaining > 0, remaining * (staying @ leaving), 0.0)
        staying, length = staying @ staying, 2 * length
    return working, failed
