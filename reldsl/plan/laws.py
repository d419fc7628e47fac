"""Rows for single laws, and the small plans of laws that other steps run inside themselves."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from reldsl.diagnostics import Source, Span
from reldsl.fuzzy.formula import Scalar, Unknown
from reldsl.fuzzy.number import FuzzyNumber
from reldsl.laws.base import Effect, Law, Life
from reldsl.logspace import Indices
from reldsl.numeric.leaves import Leaves
from reldsl.numeric.plan import Copies, Plan, Step
from reldsl.plan.combinations import add_series
from reldsl.plan.draft import Dependence, Draft, Group, Row, lay_out
from reldsl.plan.trends import ON_LEVELS, TURNING


def add_law(draft: Draft, life: Life, stress: Scalar = 1.0) -> Row:
    law, parameters, delay = life
    key, values = (law, stress != 1, delay != 0), (*parameters, stress, delay)
    return draft.add(_make_leaves, key, values, effects=partial(law_effects, life, stress))


def _make_leaves(group: Group, key: tuple[Law, bool, bool]) -> Step:
    law, is_stressed, is_delayed = key
    slots = group.slots
    return Leaves(group.place, law, slots[:-2], slots[-2] if is_stressed else None, slots[-1] if is_delayed else None)


def law_effects(life: Life, stress: Scalar, dependence: Dependence) -> Iterator[tuple[Scalar, Effect]]:
    law, parameters, delay = life
    effects = [*law.on_reliability, Effect.HARMS, Effect.HELPS]
    if dependence is Dependence.HAZARD:
        # Stress scales t·h(t), which does not rise with t if it starts from infinity at a location.
        may_fall = not law.stress_raises_hazard or (delay != 0 and law.starts_with_infinite_hazard(parameters))
        effects = [*law.on_hazard, *([Effect.EITHER] * 2 if may_fall else effects[-2:])]
    elif dependence is Dependence.NOTHING:
        effects = [Effect.EITHER] * len(effects)
    elif dependence is not Dependence.R_AT_ONE_TIME:
        effects = [Effect.EITHER if effect in TURNING else effect for effect in effects]
    return zip((*parameters, stress, delay), effects, strict=True)


class Pattern(NamedTuple):
    """Laws in series, without their numbers. Rows with one pattern share one inner plan."""

    laws: tuple[tuple[Law, int, bool], ...]

    @property
    def size(self) -> int:
        return 1 + sum(count + 1 for _, count, _ in self.laws)

    def copies(self, slots: Indices) -> Copies:
        """`slots` is the values of `Bundle` × rows."""
        plan, order = _plan_of(self)
        return Copies(plan, slots[list(order)])


class Bundle(NamedTuple):
    """Laws in series under one stress."""

    lives: Sequence[Life]
    stress: Scalar = 1.0

    @property
    def pattern(self) -> Pattern:
        return Pattern(tuple((law, len(parameters), delay != 0) for law, parameters, delay in self.lives))

    @property
    def values(self) -> tuple[Scalar, ...]:
        return (self.stress, *(value for _, parameters, delay in self.lives for value in (*parameters, delay)))

    def effects(self, dependence: Dependence) -> Iterator[tuple[Scalar, Effect]]:
        """On a row that rises with their R at all times."""
        inner = Dependence.R_AT_ALL_TIMES if dependence in ON_LEVELS else Dependence.NOTHING
        return (claim for life in self.lives for claim in law_effects(life, self.stress, inner))


@cache
def _plan_of(pattern: Pattern) -> tuple[Plan, tuple[int, ...]]:
    blanks = [Unknown(FuzzyNumber(0, 0, 0, 0), Span(Source("", ""), 0, 0)) for _ in range(pattern.size)]
    draft, rows, first = Draft(), [], 1
    for law, count, is_delayed in pattern.laws:
        life = Life(law, tuple(blanks[first : first + count]), blanks[first + count] if is_delayed else 0.0)
        rows.append((add_law(draft, life, blanks[0]), 1))
        first += count + 1
    plan = lay_out(add_series(draft, rows)).plan
    return plan, tuple(map(blanks.index, plan.unknowns))
