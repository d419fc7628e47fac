"""Each `compute`."""

from contextlib import suppress
from dataclasses import dataclass, field

from reldsl.diagnostics import ModelError, Refusal
from reldsl.measures.queries import Query
from reldsl.measures.results import Result
from reldsl.measures.sheet import value_of
from reldsl.measures.study import Options
from reldsl.numeric.thinning import evenly_apart
from reldsl.report.curves import Curve, curve_from
from reldsl.report.design import Densities, densities_of, scan_of
from reldsl.report.dossier import Dossier
from reldsl.report.pareto import Contributor, Pareto, pareto_of
from reldsl.report.survey import WORK_A_FIGURE
from reldsl.report.tables import Table, is_table, table_of

_MOST_ROWS, _ROWS_OF_MANY, _MOST_BARS = 26, 11, 10


@dataclass
class Computed:
    name: str
    query: Query
    result: Result
    # What is plotted, if that is worth it; and for a result at several times, the points that the table lists.
    curve: Curve | None = None
    rows: list[int] = field(default_factory=list)
    table: Table | None = None
    pareto: Pareto | None = None
    densities: list[Densities] = field(default_factory=list)
    criticalities: list[tuple[str, float]] = field(default_factory=list)

    @property
    def is_plain(self) -> bool:
        """Whether it is one figure and no more."""
        return self.result.at is None and not self.table and not self.curve

    @property
    def defuzzify(self) -> str:
        return next((study.options for study in self.query.study.studies), Options()).defuzzify

    @property
    def may_jump(self) -> bool:
        """Whether a straight line between two of its times may pass over a check or a change of mode."""
        is_smooth = self.result.varies or self.query.measure in ("reliability", "unreliability", "replacement")
        return not is_smooth and any(study.options.sampling or study.plan.phases for study in self.query.study.studies)


def gather(dossier: Dossier) -> list[Computed]:
    return [_computed(name, query, dossier.results[name]) for name, query in dossier.program.computes.items()]


def _computed(name: str, query: Query, result: Result) -> Computed:
    one, rows = Computed(name, query, result), result.rows or ()
    if is_table(result):
        one.table = table_of(result)
    elif result.at is not None:
        one.rows = evenly_apart(len(result.at), _MOST_ROWS if len(result.at) <= _MOST_ROWS else _ROWS_OF_MANY)
        one.curve = curve_from(result)
    # A figure that is only an illustration must not cost the reader the result.
    with suppress(Refusal, ModelError):
        one.curve = one.curve or scan_of(query, result)
        if query.measure == "bottleneck":
            one.densities = densities_of(query, result, WORK_A_FIGURE)
    if query.measure == "breakdown":
        one.pareto = pareto_of(Contributor(row["name"], "", row["quantity"], value_of(row["hazard"])) for row in rows)
    elif query.measure == "importance":
        one.criticalities = [(row["name"], value_of(row["criticality"])) for row in rows[:_MOST_BARS]]
    return one
