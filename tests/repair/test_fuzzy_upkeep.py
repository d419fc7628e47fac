"""The support of a fuzzy result against crisp runs on a grid over its two parameters."""

import itertools

import numpy as np
import pytest

import reldsl

DUTY = "duty d { a = 9 h, b = 1 h }\n"
TESTED = "element x { life = exponential(rate = p / 100 h), control = c }"
PAIR = "element e[2] { life = exponential(rate = p / 100 h), repair = 5 h }\n"
CASES = {
    "two states under a duty": (
        DUTY + "element x { life = exponential(rate = by mode { a = 0.01 /h, b = p / 10 h }), repair = q * 1 h }",
        {"availability(x, at = 25 h)": "proved", "min_availability(x)": "proved", "mean_uptime(x)": "searched"},
    ),
    "the length of a phase": (
        "duty d { a = q * 9 h, b = 1 h }\n"
        "element x { life = exponential(rate = by mode { a = 0.01 /h, b = p / 10 h }), repair = 2 h }",
        {
            "availability(x)": "searched",
            "availability(x, at = 10 h)": "searched",
            "reliability(x, at = 30 h)": "searched",
        },
    ),
    "random tests": (
        "control c { kind = test, mean_interval = 10 h, duration = 1 h, false_alarm = 0.1, repair = q * 3 h }\n"
        + TESTED,
        {"availability(x)": "proved", "availability(x, at = 8 h)": "searched", "mttf(x, repair = true)": "proved"},
    ),
    "a best interval inside the support": (
        "control c { kind = test, mean_interval = q * 10 h, duration = 1 h, repair = 3 h }\n" + TESTED,
        {"availability(x)": "searched"},
    ),
    "scheduled tests": (
        "control c { kind = test, every = 10 h, duration = q * 1 h, repair = 0.2 h }\n" + TESTED,
        {"availability(x, at = 11 h)": "searched", "availability(x)": "searched"},
    ),
    "renewal": (
        "element x { life = weibull(shape = 5, scale = p * 100 h), repair = q * 5 h }",
        {"availability(x)": "proved", "availability(x, at = 100 h)": "searched", "mttr(x)": "searched"},
    ),
    "shapes that differ by mode": (
        DUTY + "element x { life = by mode { a = exponential(mttf = p * 100 h), "
        "b = weibull(shape = 3, scale = q * 10 h) } }",
        {"reliability(x, at = 55 h)": "proved", "hazard(x, at = 59.5 h)": "searched"},
    ),
    "standby with a crew": (
        PAIR + "block x = standby(e, crews = 1, switch = 0.4 * q)",
        {"availability(x)": "searched", "mttf(x, repair = true)": "searched"},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_support(case):
    text, measures = CASES[case]

    def model(p, q):
        return reldsl.loads(f"let p = {p}\nlet q = {q}\n{text}")

    fuzzy = model("interval(0.5, 2)", "interval(0.5, 2)")
    grid = [model(*point) for point in itertools.product(np.geomspace(0.5, 2, 5), repeat=2)]
    for measure, bounds in measures.items():
        result = fuzzy.compute(f"{measure[:-1]}, levels = 2)")
        crisp, (_, low, high) = [one.compute(measure).value for one in grid], result.cuts[0]
        assert result.bounds == bounds, measure
        assert low <= min(crisp) * (1 + 1e-7), measure
        assert high >= max(crisp) * (1 - 1e-7), measure
        # A proved end is at a corner; a searched one may lie between the points of the grid.
        slack = 1e-9 if bounds == "proved" else 0.15 * (high - low)
        assert (low, high) == pytest.approx((min(crisp), max(crisp)), abs=slack), measure
