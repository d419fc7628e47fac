"""Each `compute`."""

from typing import NamedTuple

import numpy as np

from reldsl.compiler import Program
from reldsl.logspace import Array
from reldsl.measures.queries import Query
from reldsl.measures.results import Cut, Result, Results
from reldsl.measures.study import Options
from reldsl.report.axes import spans_decades
from reldsl.report.sampling import Curve
from reldsl.report.tables import Table, is_table, table_of

_MOST_ROWS, _ROWS_OF_MANY = 26, 11
_LEAST_POINTS, _MOST_POINTS, _MOST_LEVELS = 4, 2001, 11


class Computed(NamedTuple):
    name: str
    query: Query
    result: Result
    # For a result at several times: what is plotted, if that is worth it, and the points that the table lists.
    curve: Curve | None
    rows: list[int]
    table: Table | None = None

    @property
    def defuzzify(self) -> str:
        return next((study.options for study in self.query.study.studies), Options()).defuzzify

    @property
    def may_jump(self) -> bool:
        """Whether a straight line between two of its times may pass over a check or a change of mode."""
        is_smooth = self.result.varies or self.query.measure in ("reliability", "unreliability")
        return not is_smooth and any(study.options.sampling or study.plan.phases for study in self.query.study.studies)


def gather(program: Program, results: Results) -> list[Computed] | None:
    found = []
    for name, query in program.computes.items():
        result = results[name]
        if is_table(result):
            found.append(Computed(name, query, result, None, [], table_of(result)))
        elif result.at is None:
            found.append(Computed(name, query, result, None, []))
        else:
            rows = _spread(len(result.at), _MOST_ROWS if len(result.at) <= _MOST_ROWS else _ROWS_OF_MANY)
            found.append(Computed(name, query, result, _curve(result, result.at), rows))
    return found or None


def _curve(result: Result, times: Array) -> Curve | None:
    order = np.argsort(times, kind="stable")[: np.isfinite(times).sum()]
    points = order[_spread(len(order), _MOST_POINTS)]
    cuts = result.cuts or (Cut(0.0, result.value, result.value),)
    alphas, low, high = map(np.array, zip(*(cuts[level] for level in _spread(len(cuts), _MOST_LEVELS)), strict=True))
    if np.isfinite(low[0, points]).sum() < _LEAST_POINTS:
        return None
    return Curve(
        times[points],
        alphas,
        low[:, points],
        high[:, points],
        result.unit,
        result.method,
        result.bounds,
        result.error,
        log_time=spans_decades(times[points]) and np.median(times[points]) < times[points[-1]] / 5,
        time_unit=result.at_unit,
        varies=result.varies,
        is_coarse=len(points) < len(order),
        defuzzified=result.value[points] if result.cuts else None,
    )


def _spread(count: int, most: int) -> list[int]:
    """At most so many places among `count`, evenly apart, with the first and the last."""
    return [round(place) for place in np.linspace(0, count - 1, min(count, most))]
