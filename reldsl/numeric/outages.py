"""How often scheduled checks take a target down. They act at instants, so no failure intensity shows it."""

import numpy as np

from reldsl.diagnostics import NoMethod
from reldsl.logspace import Array, Survival
from reldsl.numeric.periods import Period
from reldsl.numeric.plan import Lifetime, Moments, View
from reldsl.numeric.quadrature import sum_by_owner


def log_outages_at_checks(lifetime: Lifetime) -> Array:
    """Per hour in the long run, for each parameter vector."""
    cycle = Period(lifetime, None)
    edges = cycle.loose
    # A cycle later, so that even the first edge has a time before it.
    instants = Moments(edges.vector, edges.origin + cycle.length[edges.vector], np.zeros((len(edges.origin), 1)))
    views = (View.SETTLED_BEFORE, View.SETTLED_BETWEEN, View.SETTLED)
    before, between, after = (lifetime.at(instants._replace(view=view)) for view in views)
    log_drop = _log_fall(before, between)
    if ((log_drop > -np.inf) & (_log_fall(after, between) > -np.inf)).any() and lifetime.plan.is_redundant:
        raise NoMethod(
            "at one instant a scheduled check can take one redundant member down and bring another back",
            "give the repair after that check a time above 0, or stagger the checks with `offset`",
        )
    found: Array = sum_by_owner(log_drop.T, edges.owner, cycle.count)[0] - np.log(cycle.length)
    return found


def _log_fall(higher: Survival, lower: Survival) -> Array:
    """log(A_higher − A_lower), from whichever of A and U has the digits; a difference within rounding is none."""
    by_q = lower.log_q < lower.log_r
    larger, smaller = np.where(by_q, lower.log_q, higher.log_r), np.where(by_q, higher.log_q, lower.log_r)
    return np.where(larger > smaller + 1e-13 * (1 + abs(larger)), larger + np.log(-np.expm1(smaller - larger)), -np.inf)
