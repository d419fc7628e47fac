"""The weak places of a target: what each element's perfection would save, and the likeliest ways to fail."""

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import ModelError, Refusal, Span
from reldsl.measures.availability import MeanUnavailability
from reldsl.measures.cutsets import CutSets
from reldsl.measures.importance import COLUMNS, Importance
from reldsl.measures.lifetime import Unreliability
from reldsl.measures.remarks import on_long_run
from reldsl.measures.request import Request
from reldsl.measures.study import Options
from reldsl.model.graph import Block, Member, Part, negation_in, quantities_in, walk
from reldsl.model.variants import with_fixed
from reldsl.plan.setting import Goal
from reldsl.report.chains import maintained_count
from reldsl.report.sampling import BeyondBudget, Missing, Sampler, why
from reldsl.report.single_points import single_points
from reldsl.signature import Arguments

_MOST_CUT_SETS = 10
# Each of these needs a solution of its own, or a node of a diagram.
_MOST_REPAIRED, _MOST_IN_STANDBY, _MOST_REDUNDANT = 40, 200, 500
_DEAREST_FOR_CUT_SETS = 5e4

# A planner's copy of an element keeps its name and its place in the text.
Key = tuple[str, Span]


def key_of(part: Part) -> Key:
    return part.name, part.span


class Weak(NamedTuple):
    """`share` of the failures, or of the downtime, would go if it never failed."""

    member: Member
    share: float
    is_single_point: bool
    # Whether the share is that of a whole array, and not of each member.
    is_together: bool = False


@dataclass
class Weakness:
    sampler: Sampler
    time: float
    # Whether the shares are of the long-run downtime, and not of the failures by `time`.
    is_of_downtime: bool = False
    is_fuzzy: bool = False
    has_standby: bool = False
    method: str = ""
    ranking: list[Weak] = field(default_factory=list)
    single_points: list[Member] | None = None
    cut_set_count: int = 0
    cut_sets: list[tuple[list[Member], float]] = field(default_factory=list)

    @property
    def shares(self) -> dict[Key, dict[int | None, float]]:
        found = defaultdict[Key, dict[int | None, float]](dict)
        for one in self.ranking:
            found[key_of(one.member.part)][one.member.index_in_array] = one.share
        return dict(found)


def study_weakness(sampler: Sampler, time: float) -> Weakness | Missing:
    found = Weakness(sampler, time)
    arguments = Arguments({"at": time, "top": _MOST_CUT_SETS})
    request = Request(arguments, sampler.target, sampler.planner, Options(setting=sampler.regime.setting), "")
    try:
        with np.errstate(all="ignore"):
            _rank_by_failures(found, request)
    except (Refusal, ModelError) as problem:
        return why(problem, sampler.target)
    with suppress(Refusal, ModelError):
        _rank_by_downtime(found, sampler.aiming_at(Goal.LONG_RUN))
    if not negation_in(sampler.target):
        with suppress(Refusal, ModelError):
            _add_cut_sets(found, request)
    return found


def _rank_by_failures(found: Weakness, request: Request) -> None:
    sampler = found.sampler
    standbys = [one for one in walk(sampler.target) if isinstance(one.part, Block) and one.part.has_spares]
    if sum(sum(quantities_in(one).values()) for one in standbys) > _MOST_IN_STANDBY:
        raise BeyondBudget
    (failed,) = sampler.likeliest(Unreliability(found.time)).tolist()
    question = Importance(request)
    columns = dict(zip(COLUMNS, sampler.likeliest(question).reshape(len(COLUMNS), -1), strict=True))
    # Criticality is the share saved, and keeps its digits; but not in a standby block, where spares age only in turn.
    saved = np.round(1 - 1 / columns["rrw"], 7)
    spared = {key_of(leaf) for block in standbys for leaf in quantities_in(block)}
    shares = np.where(
        [key_of(entry.member.part) in spared for entry in question.entries], saved, columns["criticality"]
    ).tolist()
    top = sampler.planner.lowering(request.setting).rewritten(sampler.target)
    is_coherent = not negation_in(top)
    fatal = single_points(sampler.planner.graph, top) if is_coherent else set()
    ranking = []
    for entry, share in zip(question.entries, shares, strict=True):
        member, is_fatal = entry.member, entry.member.thing in fatal
        is_together = is_fatal and member.quantity > 1 and failed < 1
        ranking.append(
            Weak(member, _of_all(share, member.quantity, failed) if is_together else share, is_fatal, is_together)
        )
    found.ranking = _ranked(ranking)
    found.single_points = [one.member for one in found.ranking if one.is_single_point] if is_coherent else None
    found.is_fuzzy, found.has_standby, found.method = bool(sampler.plan.unknowns), bool(standbys), sampler.plan.method


def _of_all(share: float, count: int, failed: float) -> float:
    """From one member's share to an array's, in series: each member made perfect multiplies R by the same factor."""
    odds = failed / (1 - failed)
    return min(1.0, math.expm1(min(700.0, count * math.log1p(share * odds))) / odds)


def _rank_by_downtime(found: Weakness, sampler: Sampler) -> None:
    """Only where everything is repaired: otherwise the long run is spent down, whatever else is perfect."""
    target, setting = sampler.target, sampler.regime.setting
    leaves = {one.thing: one for one in walk(target) if not isinstance(one.part, Block)}
    singles = {one.thing: one for leaf in leaves.values() if leaf.quantity <= _MOST_REPAIRED for one in leaf.singles()}
    is_affordable = len(singles) == sum(quantities_in(target).values()) <= _MOST_REPAIRED
    if not is_affordable or not maintained_count(target, setting) or on_long_run(target, setting):
        return
    # A common cause is no element of the model, so it could not be ranked this way.
    if any(leaf in sampler.planner.graph.commons for leaf in quantities_in(target)):
        return
    sampler = sampler.with_share(1 / len(singles))
    (down,) = sampler.likeliest(MeanUnavailability()).tolist()
    if not 0 < down < 1:
        return
    fatal, ranking = {(key_of(one.part), one.index_in_array) for one in found.single_points or ()}, []
    for one in singles.values():
        perfect = Member(with_fixed(sampler.planner.graph, target.part, one, works=True), target.span)
        (left,) = sampler.of(perfect).likeliest(MeanUnavailability()).tolist()
        is_fatal = any((key_of(one.part), index) in fatal for index in (None, one.index_in_array))
        ranking.append(Weak(one, round(1 - left / down, 7), is_fatal))
    found.ranking, found.is_of_downtime = _ranked(ranking), True
    found.is_fuzzy, found.method = bool(sampler.plan.unknowns), sampler.plan.method


def _ranked(weak: Iterable[Weak]) -> list[Weak]:
    """The largest share first. An array whose members all have one share is one row, and what cannot fail is none."""
    alike = defaultdict[tuple[Part, str, bool], list[Weak]](list)
    for one in weak:
        if one.share and not math.isnan(one.share):
            alike[one.member.part, f"{one.share:.6g}", one.is_single_point].append(one)
    rows: list[Weak] = []
    for first, *others in alike.values():
        whole = first.member._replace(index_in_array=None)
        rows += [first._replace(member=whole)] if whole.quantity == 1 + len(others) else [first, *others]
    return sorted(rows, key=lambda one: -float(f"{abs(one.share):.9g}"))


def _add_cut_sets(found: Weakness, request: Request) -> None:
    """Not if the likeliest are all single elements, which the ranking shows already."""
    blocks = (one.part for one in walk(request.target) if isinstance(one.part, Block))
    widths = [block.member_count for block in blocks if not block.is_series]
    if not widths or max(widths) > _MOST_REDUNDANT or found.sampler.plan.cost > _DEAREST_FOR_CUT_SETS:
        return
    total, best = CutSets(request).find()
    if any(len(choice.items) > 1 for choice in best):
        found.cut_set_count = total
        found.cut_sets = [
            (sorted(items, key=lambda one: one.name), math.exp(log_p)) for log_p, items in best if log_p > -700
        ]
