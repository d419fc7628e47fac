"""Works out which way each unknown moves a measure, so that most of them need no search."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reldsl.fuzzy.formula import Formula, Scalar, Unknown, Variable
from reldsl.laws.base import Effect
from reldsl.plan.draft import Dependence, Passing, Row

OPPOSITE = {
    Effect.HELPS: Effect.HARMS,
    Effect.HARMS: Effect.HELPS,
    Effect.HELPS_EARLY: Effect.HARMS_EARLY,
    Effect.HARMS_EARLY: Effect.HELPS_EARLY,
    Effect.EITHER: Effect.EITHER,
}
TURNING = (Effect.HELPS_EARLY, Effect.HARMS_EARLY)
# The dependences under which a longer life of any element can only help.
ON_LEVELS = (Dependence.R_AT_ONE_TIME, Dependence.R_AT_ALL_TIMES, Dependence.LONG_RUN)


class Trends(NamedTuple):
    effects: dict[Unknown, Effect]
    # For an unknown whose effect reverses with age: the rows in which it does.
    turns_in: dict[Unknown, set[Row]]


def find_trends(outputs: Iterable[Row], dependence: Dependence) -> Trends:
    effects: dict[Unknown, Effect] = {}
    turns_in: defaultdict[Unknown, set[Row]] = defaultdict(set)
    for row, value, effect in _uses(outputs, dependence):
        for unknown, (least, most) in value.slopes.items():
            if least == most == 0 or isinstance(unknown, Variable):
                continue
            own = effect if least >= 0 else OPPOSITE[effect] if most <= 0 else Effect.EITHER
            effects[unknown] = own if effects.get(unknown, own) is own else Effect.EITHER
            if own in TURNING:
                turns_in[unknown].add(row)
    return Trends(effects, {unknown: rows for unknown, rows in turns_in.items() if effects[unknown] in TURNING})


def effects_inside(output: Row, dependence: Dependence) -> Iterator[tuple[Scalar, Effect]]:
    """For a row that runs a plan of its own, and rises with that plan's R at all times."""
    inner = Dependence.R_AT_ALL_TIMES if dependence in ON_LEVELS else Dependence.NOTHING
    return ((value, effect) for _, value, effect in _uses([output], inner))


def _uses(outputs: Iterable[Row], dependence: Dependence) -> Iterator[tuple[Row, Formula, Effect]]:
    pending, seen = [(row, dependence) for row in outputs], set()
    while pending:
        if (visit := pending.pop()) in seen:
            continue
        seen.add(visit)
        row, inherited = visit
        if any(isinstance(value, Formula) for value in row.values):
            claims = row.effects(inherited) if row.effects else ((value, Effect.EITHER) for value in row.values)
            yield from ((row, value, effect) for value, effect in claims if isinstance(value, Formula))
        passes = row.passing is Passing.ALL or (row.passing is Passing.LEVELS and inherited is not Dependence.HAZARD)
        pending += ((one, inherited if passes else Dependence.NOTHING) for one in row.inputs)
