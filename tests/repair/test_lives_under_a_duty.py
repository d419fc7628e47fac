"""Cumulative exposure, against following SciPy's laws phase by phase."""

import math

import numpy as np
import pytest
from comparing import at, check
from scipy import integrate, optimize, special, stats

import reldsl

DUTY = "duty d { a = 90 h, b = 10 h }\n"
LAWS = {
    "exponential(mttf = 900 h)": stats.expon(scale=900),
    "weibull(shape = 0.7, scale = 300 h)": stats.weibull_min(0.7, scale=300),
    "weibull(shape = 3, scale = 200 h)": stats.weibull_min(3, scale=200),
    "weibull(shape = 3, lambda0 = 1e-9)": stats.weibull_min(3, scale=1000),
    "lognormal(median = 150 h, sigma = 0.4)": stats.lognorm(0.4, scale=150),
    "gamma(shape = 2.5, scale = 300 h)": stats.gamma(2.5, scale=300),
    "normal(mean = 200 h, sd = 90 h)": stats.norm(200, 90),
    "normal(mean = 900 h, sd = 500 h, truncated = true)": stats.truncnorm(-1.8, np.inf, 900, 500),
}


def phases(first, second):
    """Each phase until R is spent: its start, its length, its law, and the age that has the R so far."""
    start, left = 0, first.sf(0)
    while left > 1e-14:
        for law, length in ((first, 90), (second, 10)):
            age = law.isf(left) if start else 0.0
            yield start, length, law, age
            start, left = start + length, law.sf(age + length)


@pytest.mark.parametrize(("first", "second"), [(0, 2), (3, 1), (3, 2), (5, 4), (0, 6), (7, 2), (6, 5)])
def test_laws_that_differ_by_mode(first, second):
    first, second = list(LAWS)[first], list(LAWS)[second]
    model = reldsl.loads(f"{DUTY}element x {{ life = by mode {{ a = {first}, b = {second} }} }}")
    course = list(phases(LAWS[first], LAWS[second]))

    def exact(time, what="sf"):
        start, _, law, age = next(phase for phase in course if time < phase[0] + phase[1])
        return getattr(law, what)(age + time - start)

    times = [30, 90, 95, 100, 250, 497]
    check(model, f"reliability(x, {at(times)})", list(map(exact, times)), reference=1e-10)
    check(model, f"hazard(x, {at(times)})", [exact(t, "pdf") / exact(t) for t in times], reference=1e-10)
    check(model, "reliability(x, at = 155 h, given = 95 h)", exact(250) / exact(95), reference=1e-10)
    median = optimize.brentq(lambda time: exact(time) - 0.5, 0, course[-1][0])
    check(model, "reliable_life(x, reliability = 0.5)", median, reference=1e-10)
    mean = sum(integrate.fixed_quad(law.sf, age, age + length, n=60)[0] for _, length, law, age in course)
    check(model, "mttf(x)", mean, reference=1e-9)


def test_two_shapes_over_a_million_cycles():
    model = reldsl.loads(
        DUTY + "element x { life = by mode { a = weibull(shape = 0.7, scale = 1e8 h), "
        "b = weibull(shape = 3, scale = 1e7 h) } }"
    )
    hazard, expected = 0.0, []
    for cycle in range(1, 1_000_001):
        hazard = ((hazard ** (1 / 0.7) + 90 / 1e8) ** (0.7 / 3) + 10 / 1e7) ** 3
        if cycle in (1000, 5000, 77_777, 1_000_000):
            expected.append(-math.expm1(-hazard))
    check(model, f"unreliability(x, {at([1e5, 5e5, 7_777_700, 1e8])})", expected, reference=1e-10)


def test_mean_life_with_a_mode_that_does_not_age_it():
    model = DUTY + "element x { life = weibull(shape = 0.5, scale = 1000 h), stress = by mode { a = 0, b = 1 } }"
    waits = 90 * np.exp(-np.sqrt(np.arange(200_000) / 100)).sum()
    check(model, "mttf(x)", 2000 + waits)


def test_mean_life_of_ten_million_cycles():
    model = DUTY + "element x { life = exponential(rate = by mode { a = 1e-10 /h, b = 1e-8 /h }) }"
    one_cycle = -math.expm1(-9e-9) / 1e-10 - math.exp(-9e-9) * math.expm1(-1e-7) / 1e-8
    check(model, "mttf(x)", one_cycle / -math.expm1(-1.09e-7))


def test_a_location_is_an_age():
    model = DUTY + (
        "element x { life = weibull(shape = 2, scale = 50 h, location = 25 h), stress = by mode { a = 0.1, b = 1 } }"
    )
    check(model, "unreliability(x, at = [100 h, 200 h])", [0, -math.expm1(-(((38 - 25) / 50) ** 2))])


def test_standby_on_the_clock_of_the_duty():
    model = DUTY + (
        "element e[3] { life = gamma(shape = 1.5, scale = by mode { a = 1000 h, b = 100 h }) }\nblock x = standby(e)"
    )
    check(model, "reliability(x, at = [95 h, 2050 h])", special.gammaincc(4.5, [0.14, 3.85]), 1e-6)


def test_a_measure_picks_its_duty_or_holds_a_mode():
    model = reldsl.loads(
        DUTY + "duty twice { a = 10 h, b = 20 h, a = 30 h, c = 40 h }\n"
        "element x { life = exponential(rate = by mode { a = 1e-4 /h, b = 1e-3 /h, else = 0 }) }"
    )
    for option, exposure in (("duty = d", 0.0225), ("duty = twice", 0.0455), ("mode = b", 0.135), ("mode = c", 0)):
        check(model, f"reliability(x, at = 135 h, {option})", math.exp(-exposure))


@pytest.mark.parametrize(
    ("life", "law"),
    [
        # With one sd, the age in units of it runs on whatever the mean.
        ("normal(mean = by mode { a = 1e7 h, b = 1e6 h }, sd = 1e5 h)", stats.norm(1e7, 1e5)),
        ("gamma(shape = by mode { a = 400, b = 400 + 1e-11 }, scale = 100 h)", stats.gamma(400, scale=100)),
        ("lognormal(median = 1e6 h, sigma = by mode { a = 0.05, b = 0.05 + 1e-15 })", stats.lognorm(0.05, scale=1e6)),
    ],
)
def test_sharp_laws_whose_early_hazard_underflows(life, law):
    model = reldsl.loads(f"{DUTY}element x {{ life = {life} }}")
    check(model, f"unreliability(x, {at(law.ppf([1e-6, 0.5]))})", [1e-6, 0.5], 1e-7, 1e-9)
