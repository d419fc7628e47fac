"""The passes from a target in the graph to the terms of a measure."""

from collections.abc import Sequence

from reldsl.model.graph import Member, ModelGraph, Part
from reldsl.plan.lower import Lowered, lower
from reldsl.plan.sharing import refuse_shared_members
from reldsl.plan.terms import Term, make_term, split_series
from reldsl.plan.trends import Dependence, Trends, find_trends


class Planner:
    """Measures of one target share its plan."""

    def __init__(self, graph: ModelGraph) -> None:
        self.graph = graph
        self._lowered: dict[object, Lowered] = {}
        self._checked: set[Part] = set()

    def lower(self, target: Member) -> Lowered:
        # Sharing goes first: the later passes walk the graph as a tree.
        if target.part not in self._checked:
            refuse_shared_members(self.graph, target.part)
            self._checked.add(target.part)
        return self._lower([target])

    def terms(self, target: Member, dependence: Dependence, is_sum_over_series: bool = False) -> list[Term]:
        whole = self.lower(target)
        trends = find_trends(target, dependence) if whole.plan.unknowns else Trends({}, {})
        # The split follows the trends, because only unknowns that need a search hold members together.
        groups = split_series(target, trends) if is_sum_over_series else []
        return (
            [make_term(self._lower(group), trends) for group in groups]
            if len(groups) > 1
            else [make_term(whole, trends)]
        )

    def _lower(self, members: Sequence[Member]) -> Lowered:
        key = tuple((member.part, member.quantity) for member in members)
        if key not in self._lowered:
            self._lowered[key] = lower(self.graph, members)
        return self._lowered[key]
