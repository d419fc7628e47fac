"""Proof tests, duties and the maintenance measures, against closed forms."""

import math

import numpy as np
import pytest
from brute_force import Block, Control, Element, System
from comparing import check
from scipy import integrate, stats

import reldsl

PROOF_TESTS = """
control proof { kind = test, every = 1000 h, repair = 0 }
control later { kind = test, every = 1000 h, offset = 500 h, repair = 0 }
element a, b { life = exponential(rate = 1e-4 /h), control = proof }
element c { life = exponential(rate = 1e-4 /h), control = later }
block together = parallel(a, b)
block staggered = parallel(a, c)
"""


def hidden(time):
    return -math.expm1(-1e-4 * time)


def test_a_proof_tested_pair():
    model, down = reldsl.loads(PROOF_TESTS), integrate.quad(lambda t: hidden(t) ** 2, 0, 1000)[0]
    check(model, "unavailability(together)", down / 1000)
    check(model, "unavailability(together, over = 0 .. 1e9 h)", down / 1000)
    check(model, "min_availability(together)", 1 - hidden(1000) ** 2)
    check(model, "min_availability(together, over = 1200 h .. 1700 h)", 1 - hidden(700) ** 2)
    check(model, "failure_frequency(together)", hidden(1000) ** 2 / 1000)
    check(model, "mean_downtime(together)", down / hidden(1000) ** 2)
    check(model, "mttf(together, repair = true)", (1000 - down) / hidden(1000) ** 2)


def test_staggered_tests():
    model = reldsl.loads(PROOF_TESTS)
    check(model, "unavailability(staggered)", integrate.quad(lambda t: hidden(t) * hidden(t + 500), 0, 500)[0] / 500)
    check(model, "min_availability(staggered)", 1 - hidden(1000) * hidden(500))
    check(model, "min_availability(c, over = 0 .. 1e9 h)", 1 - hidden(1500))


def test_the_instant_of_a_check_survives_rounding():
    model = (
        "control c { kind = functional, every = 0.1 h, repair = 0 }\n"
        "element x { life = exponential(rate = 1e-4 /h), control = c }"
    )
    check(model, "unavailability(x, at = [0.3 h, 3 * 0.1 h, 0.7 h, 100000.1 h, 0.29 h])", [0, 0, 0, 0, hidden(0.09)])


def test_one_test_stops_a_working_member_and_restores_a_failed_one():
    test = Control("c", every=5, duration=0.3)
    system = System(Block((Element("a", 0.1, controls=(test,)), Element("b", 0.05, controls=(test,)))))
    check(system.text, "failure_frequency(x)", system.long_run()[1])


def test_an_hourly_check_beside_a_yearly_one():
    model = reldsl.loads(
        "control hourly { kind = functional, every = 1 h, miss = 0.999, repair = 0 }\n"
        "control yearly { kind = test, every = 1 y, repair = 0 }\n"
        "element x { life = exponential(rate = 1e-4 /h), control = [hourly, yearly] }"
    )
    kept = 0.999 * (1 - hidden(1))
    after_checks = 0.999 * hidden(1) * (1 - kept ** np.arange(8760)) / (1 - kept)
    check(model, "availability(x)", (1 - after_checks).mean() * hidden(1) / 1e-4)
    check(model, "unavailability(x, at = 1 y + 5000 h)", after_checks[5000], reference=1e-11)


def test_a_duty_over_a_million_cycles():
    model = reldsl.loads(
        "duty d { a = 90 h, b = 10 h }\n"
        "element x { life = exponential(rate = by mode { a = 0, b = 0.01 /h }), "
        "repair = by mode { a = 50 h, b = none } }"
    )
    mended, lasted = math.exp(-1.8), math.exp(-0.1)
    lowest = (1 - mended) * lasted / (1 - mended * lasted)
    mean = (90 - (1 - lowest) * 50 * (1 - mended) + lowest / lasted * 100 * (1 - lasted)) / 100
    check(model, "min_availability(x)", lowest)
    check(model, "min_availability(x, over = 0 .. 1e8 h)", lowest)
    check(model, "availability(x, at = 1e8 h)", lowest)
    check(model, "availability(x)", mean)
    check(model, "availability(x, over = 1e4 h .. 1e8 h)", mean)
    assert [row["probability"] for row in model.compute("states(x)").rows] == pytest.approx([mean, 1 - mean])


DEPOT = """
element pump[4] { life = weibull(shape = 2, scale = 1000 h), repair = lognormal(median = 8 h, sigma = 0.5) }
element valve { life = exponential(mttf = 5000 h), repair = restore(detect = 1 h, fix = 2 h) }
block x = series(parallel(pump), valve)
"""


def test_repair_times_and_spare_parts():
    model, rates = reldsl.loads(DEPOT), np.array([4 / (1000 * math.gamma(1.5)), 1 / 5000])
    times, repair = [8 * math.exp(0.125), 3], stats.lognorm(0.5, scale=8)
    check(model, "mttr(x)", np.average(times, weights=rates))
    check(model, "mttr(x, at = 500 h)", np.average(times, weights=[4 * math.expm1(-0.25), math.expm1(-0.1)]))
    check(model, "maintainability(pump[1], at = 4 h, given = 6 h)", 1 - repair.sf(10) / repair.sf(6))
    rows = model.compute("spares(x, over = 0 .. 1 y, confidence = 95%)").rows
    assert [row["expected"] for row in rows] == pytest.approx(8760 * rates)
    assert [row["stock"] for row in rows] == list(stats.poisson.ppf(0.95, 8760 * rates))


def test_readiness_of_independent_elements_and_of_those_that_share_a_crew():
    model = reldsl.loads(
        "element e[2] { life = exponential(rate = by mode { idle = 0.01 /h, busy = 0.05 /h }), repair = 10 h }\n"
        "block apart = parallel(e)\nblock crewed = parallel(e, crews = 1)\nblock spared = standby(e)"
    )
    mission, lasts = "wait = idle, work = busy, mission = 4 h", math.exp(-0.2)
    check(model, f"readiness(apart, {mission})", 1 - (1 - lasts / 1.1) ** 2)
    check(model, f"readiness(crewed, {mission})", (1 - (1 - lasts) ** 2 + 0.2 * lasts) / 1.22)
    check(model, f"readiness(spared, {mission})", (1.2 * lasts + 0.1 * lasts) / 1.105)


def test_readiness_counts_a_fixed_probability_once():
    model = reldsl.loads(
        "element a, b { life = fixed(reliability = 0.9) }\nblock x = standby(a, b)\n"
        "element c { life = by mode { idle = exponential(rate = 0), busy = fixed(reliability = 0.8) } }"
    )
    for target, expected in (("a", 0.9), ("x", 0.99), ("c", 0.8)):
        check(model, f"readiness({target}, wait = idle, work = busy, mission = 4 h)", expected)
