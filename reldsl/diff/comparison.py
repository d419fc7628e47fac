"""Evaluates the two sides and sets them beside each other."""

from collections.abc import Hashable, Iterator
from typing import Literal, NamedTuple

from reldsl.compiler import standard_queries
from reldsl.diagnostics import Log
from reldsl.diff.changes import Change, declaration_changes, paired, row_changes
from reldsl.diff.figures import Shift, shifts
from reldsl.diff.inventory import Reading
from reldsl.diff.sides import Side, errors_in
from reldsl.measures.queries import refusals_at
from reldsl.measures.requirements import Requirement
from reldsl.measures.results import Result, Results, Verdict
from reldsl.model.graph import Member
from reldsl.syntax import tree


class ResultPair(NamedTuple):
    name: str
    old: Result | None
    new: Result | None
    shifts: list[Shift]
    # Whether the two sides ask different questions under this name.
    is_redefined: bool = False

    @property
    def status(self) -> Literal["added", "removed", "changed", "same"]:
        if not (self.old and self.new):
            return "added" if self.new else "removed"
        return "same" if all(shift.is_same for shift in self.shifts) else "changed"


class Judged(NamedTuple):
    requirement: Requirement
    verdict: Verdict
    # What it measures, without regard to spelling.
    measure: Hashable

    @property
    def demand(self) -> Hashable:
        return self.measure, self.requirement.operator, self.requirement.limit, self.requirement.necessity


class VerdictPair(NamedTuple):
    old: Judged | None
    new: Judged | None

    @property
    def flipped(self) -> bool:
        return bool(self.old and self.new and self.old.verdict.holds != self.new.verdict.holds)

    @property
    def status(self) -> Literal["added", "removed", "changed", "same"]:
        """Of the requirement itself, whatever its verdict."""
        if not (self.old and self.new):
            return "added" if self.new else "removed"
        return "same" if self.old.demand == self.new.demand else "changed"


class Comparison(NamedTuple):
    old: Side
    new: Side
    changes: list[Change]
    results: list[ResultPair]
    requirements: list[VerdictPair]
    notes: list[str]

    @property
    def holds(self) -> bool:
        return all(pair.new.verdict.holds for pair in self.requirements if pair.new)


def compare(old: Side, new: Side) -> Comparison:
    (before, old_reading), (after, new_reading) = ((_run(side), Reading(side.program)) for side in (old, new))
    changes = [*declaration_changes(old_reading, new_reading), *row_changes(old.program.graph, new.program.graph)]
    redefined = {change.name for change in changes if (change.kind, change.status) == ("compute", "changed")}
    results = [_pair(name, before.get(name), after.get(name), name in redefined) for name in {**after, **before}]
    notes: list[str] = []
    if not (before and after):
        for systems in _paired_systems(old, new):
            results += _standard(old, new, systems, notes)
    judged = list(_judged(old, before, old_reading)), list(_judged(new, after, new_reading))
    verdicts = paired(*judged, lambda one: one.demand, lambda one: (one.measure, one.requirement.operator[0]))
    return Comparison(old, new, changes, results, [VerdictPair(*pair) for pair in verdicts], notes)


def _run(side: Side) -> Results:
    with errors_in(side.label):
        return side.program.run(or_standard=False)


def _pair(name: str, old: Result | None, new: Result | None, is_redefined: bool = False) -> ResultPair:
    return ResultPair(name, old, new, shifts(old, new), is_redefined)


def _judged(side: Side, results: Results, reading: Reading) -> Iterator[Judged]:
    written = side.program.declarations.of(tree.Comparison, "require")
    for declaration, requirement, verdict in zip(written, side.program.requirements, results.requirements, strict=True):
        is_mirrored = requirement.operator != declaration.operator
        yield Judged(requirement, verdict, reading.meanings.key(declaration.right if is_mirrored else declaration.left))


def _paired_systems(old: Side, new: Side) -> list[tuple[Member | None, Member | None]]:
    """Two design options may each have one system, under different names."""
    before, after = old.program.graph.systems, new.program.graph.systems
    if len(before) == len(after) == 1:
        return [(before[0], after[0])]
    return paired(before, after, lambda system: system.name)


def _standard(old: Side, new: Side, systems: tuple[Member | None, Member | None], notes: list[str]) -> list[ResultPair]:
    """Each side alone would pick its own time for the reliability. Both get that of the old side."""
    name = " → ".join(dict.fromkeys(system.name for system in systems if system))
    mission: float | None = None
    found: list[dict[str, Result]] = []
    for side, system in zip((old, new), systems, strict=True):
        found.append({})
        if not system:
            continue
        log = Log()
        with log, refusals_at(system.span):
            mission = side.program.mission_of(system) if mission is None else mission
            found[-1] = {query.measure: query.answer() for query in standard_queries(side.program, system, mission)}
        if log.failed and not (side.program.computes or side.program.requirements):
            with errors_in(side.label):
                log.raise_errors()
        if log.failed:
            notes.append(f"The standard measures of {name} are left out. In {side.label}: {log.diagnostics[0].title}.")
            return []
    return [_pair(f"{name}.{measure}", found[0].get(measure), found[1].get(measure)) for measure in found[1] | found[0]]
