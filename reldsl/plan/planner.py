"""The passes from a target in the graph to the terms of a measure."""

from reldsl.model.graph import Member, ModelGraph
from reldsl.plan.draft import Dependence, Layout, Row, lay_out
from reldsl.plan.lower import Lowering
from reldsl.plan.setting import Setting
from reldsl.plan.terms import Term, make_term, split_series
from reldsl.plan.trends import Trends, find_trends


class Planner:
    """Measures of one target in one setting share its plan."""

    def __init__(self, graph: ModelGraph) -> None:
        self.graph = graph
        self.usual = Setting.usual(graph)
        self._lowerings: dict[Setting, Lowering] = {}
        self._layouts: dict[tuple[Row, ...], Layout] = {}
        self._terms: dict[tuple[tuple[Row, ...], Dependence, bool], list[Term]] = {}

    def lowering(self, setting: Setting | None = None) -> Lowering:
        setting = setting or self.usual
        if setting not in self._lowerings:
            self._lowerings[setting] = Lowering(self.graph, setting)
        return self._lowerings[setting]

    def row(self, target: Member, setting: Setting | None = None) -> Row:
        lowering = self.lowering(setting)
        return lowering.row(lowering.rewritten(target).part)

    def layout(self, *outputs: Row) -> Layout:
        if outputs not in self._layouts:
            self._layouts[outputs] = lay_out(*outputs)
        return self._layouts[outputs]

    def terms(self, outputs: tuple[Row, ...], dependence: Dependence, is_sum_over_series: bool = False) -> list[Term]:
        key = outputs, dependence, is_sum_over_series
        if key not in self._terms:
            self._terms[key] = self._make_terms(*key)
        return list(self._terms[key])

    def _make_terms(self, outputs: tuple[Row, ...], dependence: Dependence, is_sum_over_series: bool) -> list[Term]:
        whole = self.layout(*outputs)
        trends = find_trends(outputs, dependence) if whole.plan.unknowns else Trends({}, {})
        # The split follows the trends, because only unknowns that need a search hold members together.
        factors = split_series(outputs[0], trends) if is_sum_over_series else []
        return [make_term(layout, trends) for layout in (map(self.layout, factors) if len(factors) > 1 else [whole])]
