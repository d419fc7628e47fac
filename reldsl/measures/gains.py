"""What duplicating each member adds to a structure's R: at one time, on average over a range, and to its MTTF."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from reldsl.diagnostics import error
from reldsl.logspace import Array, Survival
from reldsl.measures.centroids import Integrated
from reldsl.measures.request import Request
from reldsl.model.graph import Member
from reldsl.model.kinds import TimeRange
from reldsl.model.variants import first_of, joined, pair_of, product_kind, substituted
from reldsl.numeric.plan import Lifetime, Moments, Plan
from reldsl.numeric.spans import horizons, integrate_span, step_guards
from reldsl.numeric.summaries import Estimate, relative_error
from reldsl.plan.draft import Passing, Row
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting

MAX_REBUILT_MEMBERS, MAX_REBUILT_ELEMENTS = 100, 100_000


class Rises(Protocol):
    """For one structure, which is the first of the `targets`."""

    targets: Sequence[Member]

    def __call__(self, found: Survival) -> tuple[Array, Array]:
        """From the targets' values, the logarithms of each rise, and of the size that its rounding is relative to."""


class ProductRises:
    """Of independent members, a duplicate adds R·Qᵢ in series and Q·Rᵢ in parallel. Nothing is subtracted."""

    def __init__(self, whole: Member, members: Sequence[Member], is_series: bool) -> None:
        self.targets: Sequence[Member] = [whole, *map(first_of, members)]
        self._is_series = is_series

    def __call__(self, found: Survival) -> tuple[Array, Array]:
        of_whole, of_member = found[:2] if self._is_series else found[1::-1]
        assert of_whole is not None and of_member is not None
        return of_whole[:1] + of_member[1:], np.full_like(of_whole[:1], -np.inf)


class VariantRises:
    """For any other structure: it is built again with each pair in place."""

    def __init__(self, request: Request, whole: Member, members: Sequence[Member]) -> None:
        graph = request.planner.graph
        if len(members) > MAX_REBUILT_MEMBERS or sum(one.quantity for one in members) > MAX_REBUILT_ELEMENTS:
            raise error(
                f"`bottleneck` takes more than {MAX_REBUILT_MEMBERS} members, or {MAX_REBUILT_ELEMENTS:,} elements in "
                "their arrays, only if they are independent and in series or in parallel",
                request.target.span,
                "group them into blocks, or rank them with `breakdown`",
            )
        parts = (substituted(graph, whole.part, first_of(one), pair_of(graph, one).part) for one in members)
        self.targets: Sequence[Member] = [whole, *(Member(part, whole.span) for part in parts)]

    def __call__(self, found: Survival) -> tuple[Array, Array]:
        r, q = np.exp(found.log_r), np.exp(found.log_q)
        rise = np.where(q[:1] < 0.5, q[:1] - q[1:], r[1:] - r[:1])
        return np.log(np.maximum(rise, 0.0)), np.minimum(found.log_r, found.log_q)[:1]


def rises_of(request: Request, whole: Member, members: Sequence[Member]) -> Rises:
    """`members` are the direct members of `whole`."""
    planner, kind = request.planner, product_kind(whole)
    if kind:
        # The row of a series is the product of its members' own rows only if they are independent.
        row = planner.row(joined(planner.graph, "series", members), request.setting)
        own = Counter[Row]()
        for member in members:
            own[planner.row(first_of(member), request.setting)] += member.quantity
        if own.total() == 1 or (row.passing is Passing.ALL and own == dict(zip(row.inputs, row.detail, strict=True))):
            return ProductRises(whole, members, kind == "series")
    return VariantRises(request, whole, members)


class Gain(Integrated):
    """Its cells are the members' rises of R, as a mean over some structures."""

    has_differences = True

    def __init__(self, structures: Sequence[Rises]) -> None:
        self._structures = structures
        self.points = np.arange(len(structures[0].targets) - 1.0)

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return tuple(planner.row(one, setting) for rises in self._structures for one in rises.targets)

    def explain(self, least: float, greatest: float) -> list[str]:
        return []

    def _logs(self, lifetime: Lifetime, moments: Moments) -> tuple[Array, Array, Survival]:
        """The rises, the size behind their rounding, and the structures as they are."""
        count = len(self._structures)
        log_r, log_q = (np.split(logs, count) for logs in np.array(lifetime.each_at(moments)[:2]))
        found = [rises(Survival(r, q)) for rises, r, q in zip(self._structures, log_r, log_q, strict=True)]
        rise, size = (np.logaddexp.reduce(logs) - math.log(count) for logs in zip(*found, strict=True))
        return rise, size, Survival(np.array([r[0] for r in log_r]), np.array([q[0] for q in log_q]))

    def _at(self, lifetime: Lifetime, time: float) -> Estimate:
        moments = Moments.of(lifetime.vectors, np.full((len(lifetime.vectors), 1), time))
        rise, size = (logs[..., 0] for logs in self._logs(lifetime, moments)[:2])
        error = 2 * (np.exp(rise) + np.exp(size)) * relative_error(lifetime, np.maximum(rise, size))
        return Estimate(np.exp(rise), error)

    def _integral(self, lifetime: Lifetime, start: float, ends: Array) -> Estimate:
        def integrand(moments: Moments) -> Array:
            rise, size, wholes = self._logs(lifetime, moments)
            # With this added and later taken off, the rounding in a tiny difference is not chased.
            padding = size + math.log(1e-4)
            padded = np.logaddexp(rise, padding) if np.isfinite(padding).any() else rise
            return np.concatenate([padding, padded, step_guards(wholes, moments)])

        found = integrate_span(lifetime, integrand, 1 + len(self.points) + 2 * len(self._structures), start, ends)
        own = slice(1, 1 + len(self.points))
        padding, totals = np.exp(found.log_value[0]), np.exp(found.log_value[own])
        error = totals * (found.error[own] + 1e-12) + 2 * (totals + 1e4 * padding) * lifetime.error
        return Estimate(np.where(np.isinf(totals), np.inf, np.maximum(totals - padding, 0.0)), error)


class GainAt(Gain):
    def __init__(self, structures: Sequence[Rises], time: float) -> None:
        super().__init__(structures)
        self._time = time

    def method(self, plan: Plan) -> tuple[str, str]:
        return "quadrature", "the gain in R is read at the end of the range"

    def runs(self, plan: Plan) -> int:
        return 1

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        return self._at(lifetime, self._time)


class MeanGain(Gain):
    def __init__(self, structures: Sequence[Rises], period: TimeRange) -> None:
        super().__init__(structures)
        self._period = period

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        start, end = self._period
        if math.isinf(end):
            return self._at(lifetime, end)
        total = self._integral(lifetime, start, np.full(len(lifetime.vectors), end))
        return Estimate(total.value / (end - start), total.error / (end - start))


class LifeGain(Gain):
    def all_cells(self, lifetime: Lifetime) -> Estimate:
        lasting, total = self._at(lifetime, math.inf), self._integral(lifetime, 0.0, horizons(lifetime))
        return total._replace(value=np.where(lasting.value > lasting.error, np.inf, total.value))

    def explain(self, least: float, greatest: float) -> list[str]:
        return ["An infinite `mttf_gain` means that the MTTF diverges with that duplicate."] * math.isinf(greatest)
