"""What the design studies plot: the scan behind a search, and the densities of a centroid study."""

import math
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array
from reldsl.measures.bottleneck import Differences
from reldsl.measures.lifetime import Density
from reldsl.measures.queries import Query
from reldsl.measures.replacement import Replacement
from reldsl.measures.results import Result
from reldsl.measures.searches import Search, Solution
from reldsl.measures.sheet import value_of
from reldsl.report.curves import Curve, Mark, curve_from
from reldsl.report.regimes import Regime
from reldsl.report.sampling import Sampler

MOST_DENSITIES = 7


class Distribution(NamedTuple):
    name: str
    density: Array
    # Its centroid; NaN if it has none.
    time: float
    height: float
    quantity: int
    is_duplicated: bool = False


class Densities(NamedTuple):
    times: Array
    members: list[Distribution]

    @property
    def mean(self) -> tuple[float, float]:
        """Of the centroids, each member of an array counted."""
        counted = [one for one in self.members if one.quantity and not math.isnan(one.time)]
        points = [(one.time, one.height) for one in counted]
        time, height = np.average(points, axis=0, weights=[one.quantity for one in counted]).tolist()
        return time, height


def scan_of(query: Query, result: Result) -> Curve | None:
    """The curve that a search went along, with what it found marked."""
    search = query.study
    if isinstance(search, Search):
        curve = curve_from(search.curve.result)
        level = search.target if isinstance(search, Solution) else value_of(result.fields["optimum"])
        return curve and curve._replace(mark=Mark(result.value, level, isinstance(search, Solution)))
    if isinstance(search, Replacement) and math.isfinite(age := result.fields["age"]):
        scan = search.curve.result
        assert scan.at is not None
        curve = curve_from(scan, (scan.at >= age / 6) & (scan.at <= 8 * age))
        return curve and curve._replace(mark=Mark(age, value_of(result.fields["cost_rate"]), False))
    return None


def densities_of(query: Query, result: Result, budget: float) -> list[Densities]:
    """As the members are, and with a duplicate of the one that the centroid rule picks."""
    study = next(one for one in query.study.studies if isinstance(one.question, Differences))
    question, rows = study.question, result.rows or ()
    assert isinstance(question, Differences)
    finite = [time for row in rows if row["time"] is not None and math.isfinite(time := value_of(row["time"]))]
    if len(rows) > MOST_DENSITIES or not finite:
        return []
    period = question.period
    times = np.linspace(period.start, period.end if math.isfinite(period.end) else 3 * max(finite), 161)

    def distribution(place: int, quantity: int, is_duplicated: bool = False) -> Distribution:
        target, row = question.targets[place + len(rows) * is_duplicated], rows[place]
        sampler = Sampler(study.planner, target, Regime(study.setting), budget / len(rows), {})
        figures = (row["duplicated_" * is_duplicated + name] for name in ("time", "density"))
        time, height = (math.nan if figure is None else value_of(figure) for figure in figures)
        return Distribution(row["name"], sampler.likeliest(Density(times)), time, height, quantity, is_duplicated)

    before = [distribution(place, member.quantity) for place, member in enumerate(question.members)]
    chosen = next(place for place, row in enumerate(rows) if row["name"] == result.fields["farthest"])
    after = [one._replace(quantity=one.quantity - (place == chosen)) for place, one in enumerate(before)]
    return [Densities(times, before), Densities(times, [*after, distribution(chosen, 1, is_duplicated=True)])]
