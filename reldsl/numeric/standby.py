"""The step for a standby block of any laws: one convolution for each spare."""

from dataclasses import dataclass

import numpy as np

from reldsl.diagnostics import NoMethod
from reldsl.logspace import LARGEST, Array, Indices, Mask, Survival, balanced
from reldsl.numeric import table as tables
from reldsl.numeric.convolution import R_Q, Convolution, Distribution, at_dormant_age, meeting_times
from reldsl.numeric.plan import Lifetime, Moments, Plan, Runner, Step, Values, distinct_kinks
from reldsl.numeric.table import Table

MOST_KINKS = 64
_PROMISED = 1e-6
_JOBS_AT_ONCE = 512
# The moments in a typical table.
_TABLE_SIZE = 100
# A time by which everything that can fail has failed.
_FOR_EVER = 1e110

_WORKING, _USED_UP, _DENSITY, _LOST, _LOSING = range(5)


@dataclass(frozen=True, eq=False)
class GeneralStandby(Step):
    """One block. `order` lists its units as places in `members`; `unknowns` has each member's unknowns as slots."""

    label: str
    members: tuple[Plan, ...]
    unknowns: tuple[Indices, ...]
    order: tuple[int, ...]
    # Slots of switch, 1 − switch and dormancy.
    options: Indices
    reason: str
    # Whether it is inside a member of another such block, which uses its density and never its hazard.
    is_inner: bool

    @property
    def method(self) -> str:
        return "convolution"

    @property
    def tolerance(self) -> float:
        return tables.TOLERANCE

    def bind(self, values: Values) -> Runner:
        return _StandbyRunner(self, values.slots)

    @property
    def cost(self) -> float:
        return 300.0

    @property
    def setup_cost(self) -> float:
        members = sum(_TABLE_SIZE * member.cost + member.setup_cost for member in self.members)
        return members + _TABLE_SIZE * self.cost * (len(self.order) - 2)

    def describe(self) -> str:
        spares = len(self.order) - 1
        return f"{self.label}: {spares} adaptive convolution{'s' * (spares > 1)}, because {self.reason}"


class _Unit:
    """A member. It is tabulated to find where it changes fast, and read from the table if that is cheaper."""

    def __init__(self, lifetime: Lifetime) -> None:
        self.lifetime = lifetime
        self.table = Table(self.compute, lifetime.kinks, components=3)
        self._tabulated = lifetime.plan.cost > 12
        vectors = lifetime.vectors
        self.at_start: Array = np.array(lifetime.at(Moments.of(vectors, np.zeros((len(vectors), 1))))[:2])[:, :, 0]
        self.immortal: Mask = is_immortal(lifetime)
        self.onset = self._first_failures()

    def _first_failures(self) -> Array:
        """The first kink after which it can fail."""
        kinks = self.table.kinks
        probes = np.minimum(self.table.ends - kinks, 2.0) / 2
        onset = np.full(len(kinks), np.inf)
        for place in reversed(range(kinks.shape[1])):
            vectors = np.flatnonzero(np.isfinite(kinks[:, place]))
            log_q = self.lifetime.at(Moments(vectors, kinks[vectors, place], probes[vectors, place, None])).log_q[:, 0]
            onset[vectors] = np.where(log_q > -np.inf, kinks[vectors, place], onset[vectors])
        return onset

    @property
    def error(self) -> float:
        return self.lifetime.error + self._tabulated * tables.TOLERANCE

    def compute(self, moments: Moments) -> Array:
        found = self.lifetime.at(moments, hazard=True)
        log_f = np.where(np.isneginf(found.log_r), -np.inf, found.log_density)
        return np.array([found.log_r, found.log_q, log_f])

    def at(self, moments: Moments, components: slice) -> Array:
        return self.table.at(moments, components) if self._tabulated else self.compute(moments)[components]


class _Stage:
    """The block up to and including one more spare.

    Its components are the logarithms of: still working; all units so far used up, and the density of that; and,
    if a switch-over can fail, lost to one, and the density of that.
    """

    def __init__(self, before: "_Unit | _Stage", spare: _Unit, options: Array) -> None:
        self._before, self._spare = before, spare
        self._log_switch, self._log_miss = np.log(options[:2])
        self._dormancy = dormancy = options[2]
        self._may_miss = bool(options[1].any())
        self.at_start: Array = np.array(
            [np.full_like(dormancy, np.nan), before.at_start[_USED_UP] + spare.at_start[_USED_UP]]
        )
        self.immortal: Mask = before.immortal | (spare.immortal & (options[0] > 0))
        self.onset: Array = np.maximum(before.onset, spare.onset + (1 - dormancy) * before.onset)
        self.table = Table(self.compute, self._kinks(), components=5 if self._may_miss else 3)
        self._error = 0.0

    def _kinks(self) -> Array:
        earlier, own = self._before.table.kinks, self._spare.table.kinks
        # Before its onset a unit has no density, so the kinks there meet nothing.
        active = np.where(earlier >= self._before.onset[:, None] * (1 - 1e-12), earlier, np.inf)
        meetings = meeting_times(active, own, self._dormancy).reshape(len(own), -1)
        kinks = distinct_kinks(np.hstack([earlier, meetings, own[:, 1:] / self._dormancy[:, None]]))
        if kinks.shape[1] > MOST_KINKS:
            hint = "give fewer of its members a `location`, or give them the same one"
            raise NoMethod(f"the locations in a standby block combine in more than {MOST_KINKS} ways", hint)
        return kinks

    @property
    def error(self) -> float:
        return self._error + self._before.error + self._spare.error + tables.TOLERANCE / 10

    def at(self, moments: Moments, components: slice) -> Array:
        return self.table.at(moments, components)

    def compute(self, moments: Moments) -> Array:
        self._before.table.cover(moments)
        self._spare.table.cover(moments)
        lines, points = np.indices(moments.offset.shape).reshape(2, -1)
        jobs = moments.pick(lines, points)
        at_once = max(8, _JOBS_AT_ONCE // self._before.table.kinks.shape[1])
        found = [self._advance(jobs.select(slice(first, first + at_once))) for first in range(0, len(lines), at_once)]
        return np.hstack(found).reshape(-1, *moments.offset.shape)

    def _advance(self, jobs: Moments) -> Array:
        vectors, spare = jobs.vectors, self._spare
        log_switch, log_miss = self._log_switch[vectors], self._log_miss[vectors]
        before = self._before.at(jobs, slice(None))[:, :, 0]
        waited = spare.at(at_dormant_age(jobs, self._dormancy, spare.table.kinks), R_Q)[:, :, 0]
        cold = self._dormancy[vectors] == 0
        alive, dead = waited = np.where(cold, spare.at_start[:, vectors], waited)
        # The units before may all have failed at the start, which no density shows.
        at_once = self._before.at_start[_USED_UP, vectors]
        served = np.where(np.isneginf(at_once), -np.inf, at_once + spare.at(jobs, slice(None))[:, :, 0])
        passed_over = before[_DENSITY] + dead
        beside = np.logaddexp(served, np.array([before[_WORKING], np.full_like(dead, -np.inf), passed_over]))
        integrate_waiting = self._may_miss and bool(self._dormancy.any())
        if integrate_waiting:
            beside = np.vstack([beside, at_once + spare.at_start[:, vectors]])
        integrals = self._convolve(jobs, beside, integrate_waiting)
        served = log_switch + np.logaddexp(served, integrals[:3])
        working, density = np.logaddexp(before[_WORKING], served[0]), np.logaddexp(passed_over, served[2])
        if not self._may_miss:
            return np.array([working, served[1], density])
        met = np.logaddexp(beside[3:], integrals[3:]) if integrate_waiting else before[_USED_UP] + waited
        lost = log_miss + np.array([met[0], before[_DENSITY] + alive])
        if len(before) > _LOST:
            lost = np.logaddexp(lost, before[_LOST:])
        return np.array([working, np.logaddexp(served[1], log_miss + met[1]), density, *lost])

    def _convolve(self, jobs: Moments, log_beside: Array, waiting: bool) -> Array:
        log_beside = np.where(np.isnan(log_beside), -np.inf, log_beside)
        before: Distribution = self._before
        found = Convolution(before, self._spare, self._dormancy, jobs, waiting).integrate(log_beside)
        # The estimate is of the interpolant's error, which overstates the integral's by two digits or more.
        error = np.where(found.log_value > -800, found.error, 0.0) / 100
        if waiting:
            # The spare's Q while it waits is only ever added to its Q in service, which may be far larger.
            in_service = found.log_value[1] + self._log_switch[jobs.vectors]
            error[4] *= np.exp(np.fmin(found.log_value[4] - in_service, 0.0))
        self._error = max(self._error, float(error.max(where=error <= _PROMISED, initial=0.0)))
        return np.where(error <= _PROMISED, found.log_value, np.nan)


def is_immortal(lifetime: Lifetime) -> Mask:
    """Whether R stays above 0 for ever."""
    for_ever = Moments.of(lifetime.vectors, np.full((len(lifetime.vectors), 1), np.inf))
    immortal: Mask = lifetime.at(for_ever).log_r[:, 0] > -1e200
    return immortal


class _StandbyRunner(Runner):
    def __init__(self, step: GeneralStandby, slots: Array) -> None:
        # Parameter vectors that differ only outside this block share its tables.
        own = slots[np.concatenate([step.options, *step.unknowns])]
        _, first, self._distinct = np.unique(own, axis=1, return_index=True, return_inverse=True)
        slots = slots[:, first]
        units = [_Unit(plan.bind(slots[mine].T)) for plan, mine in zip(step.members, step.unknowns, strict=True)]
        last = _Stage(units[step.order[0]], units[step.order[1]], slots[step.options])
        for place in step.order[2:]:
            last = _Stage(last, units[place], slots[step.options])
        self._last = last
        # Past a cumulative hazard of 1e7, the difference of log f and log R has no six digits left.
        self._deepest = -1e11 if step.is_inner else -1e7

    @property
    def kinks(self) -> Array:
        return self._last.table.kinks[self._distinct]

    @property
    def error(self) -> float:
        return self._last.error

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        moments = moments._replace(vectors=self._distinct[moments.vectors])
        over = np.isinf(moments.offset) & ~self._last.immortal[moments.vectors, None]
        lines, points = np.nonzero(~over)
        jobs = moments.pick(lines, points)
        # So do equal moments share their integrals.
        keys = np.column_stack([jobs.vectors, jobs.origin, np.minimum(jobs.offset, _FOR_EVER)])
        distinct, inverse = np.unique(keys, axis=0, return_inverse=True)
        log_r, log_q, log_f = np.multiply.outer([-np.inf, 0.0, -np.inf], np.ones(over.shape))
        if len(distinct):
            state = self._last.compute(Moments(distinct[:, 0].astype(np.intp), distinct[:, 1], distinct[:, 2:]))
            state = state[:, inverse.ravel(), 0]
            if len(state) > _LOST:
                state[[_USED_UP, _DENSITY]] = np.logaddexp(state[[_USED_UP, _DENSITY]], state[[_LOST, _LOSING]])
            log_r[~over], log_q[~over], log_f[~over] = state[:3]
        # At the very start of a range the integral is empty, though its limit may not be 0.
        at_kink = (moments.times[..., None] == self._last.table.kinks[moments.vectors, None]).any(axis=-1)
        unknown = (log_r < self._deepest) | (at_kink & ((moments.offset == 0) | (moments.origin[:, None] == 0)))
        log_r = np.maximum(log_r, -LARGEST)
        return balanced(log_r[None], log_q[None], np.where(unknown, np.nan, log_f - log_r)[None])
