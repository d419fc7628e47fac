"""Shared structures whose figures have a closed form."""

import itertools
import math
import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
from brute_force import Block, Control, Element
from unlumped import Common, SharedSystem

import reldsl


def value(text, measure):
    return reldsl.loads(text).compute(measure).value


def close(expected, rel=1e-10):
    return pytest.approx(float(expected), rel=rel, abs=0)


def test_series_parallel_models_do_not_import_oxidd():
    model = (
        "element a[3], b { life = exponential(mttf = 1 y) }\ncommon g { members = a, beta = 0.1 }\n"
        "block x = series(vote(a), b)\ncompute m = mttf(x)\ncompute i = importance(x, at = 1 y)\n"
        "compute c = cutsets(x, at = 1 y)"
    )
    script = f"import reldsl, sys; reldsl.loads({model!r}).run(); print('oxidd' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


def test_a_system_with_not_gets_its_unreliability():
    results = reldsl.loads("element a, b { life = exponential(mttf = 1 y) }\nsystem s = series(a, not(b))").run()
    assert {name: one.value for name, one in results.items()} == {
        "s.unreliability": close(1 - (math.e - 1) / math.e**2)
    }


WORN = "element supply, spare, pump[2] { life = weibull(shape = 2, scale = 1 h) }\n"


def cold_pair(first, second):
    """R at 1 h of two Rayleigh units with these cumulative hazards at 1 h."""
    later = mp.quad(lambda u: 2 * first * u * mp.exp(-first * u**2 - second * (1 - u) ** 2), [0, 1])
    return mp.exp(-first) + later


@pytest.mark.parametrize(
    "target",
    [
        "standby(series(supply, pump[1]), series(supply, pump[2]))",
        "series(supply, standby(series(supply, pump[1]), spare))",
        "series(standby(spare, series(pump[1], supply)), supply)",
    ],
)
def test_a_supply_that_always_runs_may_have_any_law(target):
    assert value(WORN, f"reliability({target}, at = 1 h)") == close(cold_pair(1, 1) / mp.e, 1e-6)


def test_a_common_cause_of_a_whole_standby_block_may_have_any_law():
    found = value(WORN + "common g { members = pump, beta = 0.2 }", "reliability(standby(pump), at = 1 h)")
    assert found == close(cold_pair(0.8, 0.8) * mp.exp(-0.2), 1e-6)


def test_a_cause_stops_when_all_that_is_left_of_its_group_waits():
    a, b, c, d, e = (Element(name, 0.1) for name in "abcde")
    first, second = Block((a, b), switch=1), Block((c, d), switch=1)
    for top, members in (
        (Block((first, second)), (a, b, d)),
        (Block((Block((e, first)), second), switch=1), (a, b, c, d)),
    ):
        system = SharedSystem(top, [Common("g", members, 0.5)])
        assert value(system.text, "mttf(x)") == close(system.mttf(), 1e-8)


def test_cut_sets_reach_around_a_standby_block_that_shares():
    text = "element a, b, c, s { life = exponential(mttf = 1 h) }\nblock pair = standby(series(s, a), b)"
    found = reldsl.loads(text).compute("cutsets(parallel(pair, series(s, c)), at = 1 h)")
    # The train fails at some time u, through `a` or `s`, and then `b` has the rest of the hour.
    q = -math.expm1(-1)
    pair = mp.quad(lambda u: 2 * mp.exp(-2 * u) * -mp.expm1(u - 1), [0, 1])
    with_s = mp.quad(lambda u: mp.exp(-2 * u) * -mp.expm1(u - 1) * (1 - mp.expm1(u - 1)), [0, 1])
    assert {tuple(row["elements"]): row["probability"] for row in found.rows} == {
        ("c", "pair"): close(pair * q, 1e-8),
        ("s", "pair"): close(with_s, 1e-8),
    }


def test_large_arrays_stay_whole():
    count, beta = 100_000, 0.05
    model = reldsl.loads(
        f"element r[{count}], a, b {{ life = exponential(rate = 1e-5 /h) }}\n"
        f"common g {{ members = r, beta = {beta} }}\nblock x = vote(r, k = {count - 2})"
    )
    with mp.workdps(30):
        q, cause = -mp.expm1(-(1 - beta) * mp.mpf("1e-5")), mp.exp(-beta * mp.mpf("1e-5"))
        whole = 1 - cause * sum(math.comb(count, down) * q**down * (1 - q) ** (count - down) for down in range(3))
        birnbaum = cause * math.comb(count - 1, 2) * q**2 * (1 - q) ** (count - 3)
        twice = cause * (1 - q) ** count * (1 - mp.expm1(-mp.mpf("1e-5")) ** 2)
    assert model.compute("unreliability(x, at = 1 h)").value == close(whole)
    assert model.compute("reliability(parallel(series(r, a), series(r, b)), at = 1 h)").value == close(twice)
    assert model.compute("importance(x, at = 1 h)").rows[0]["birnbaum"] == close(birnbaum, 1e-9)
    sets = model.compute("cutsets(x, at = 1 h, top = 3)")
    assert sets.fields["count"] == math.comb(count, 3) + 1
    assert [row["elements"] for row in sets.rows] == [["g"], ["r[1]", "r[2]", "r[3]"], ["r[1]", "r[2]", "r[4]"]]


def test_a_shock_leaves_the_rest_of_the_structure_any_law():
    text = """
    element cpu[2] { life = exponential(rate = 0.01 /h), repair = 5 h }
    element fan[2] { life = weibull(shape = 2, scale = 100 h), repair = 10 h }
    common g { members = cpu, beta = 0.2 }
    block x = parallel(series(cpu[1], fan[1]), series(cpu[2], fan[2]))
    """
    generator = np.array([[-0.018, 0.016, 0.002], [0.2, -0.21, 0.01], [0, 0.4, -0.4]])
    both, one, none = np.linalg.solve(np.vstack([generator.T[:2], np.ones(3)]), [0, 0, 1])
    down = 10 / (10 + 100 * math.gamma(1.5))
    assert value(text, "unavailability(x)") == close(both * down**2 + one * down + none, 1e-8)


def test_a_shock_with_instant_repair_is_the_only_outage_of_a_pair():
    text = "element a[2] { life = exponential(rate = 0.01 /h), repair = 0 }\ncommon g { members = a, beta = 0.2 }"
    assert value(text, "failure_frequency(parallel(a))") == close(0.002)
    assert value(text, "mttf(parallel(a), repair = true)") == close(500, 1e-8)


def test_outages_keep_the_common_cause_where_checks_both_stop_and_restore():
    test = Control("test", every=4, duration=0.5)
    later = Control("later", every=4, offset=2, duration=0.5)
    a, b = Element("a", 0.05, controls=(test,)), Element("b", 0.05, controls=(later,))
    system = SharedSystem(Block((a, b)), [Common("g", (a, b), 0.5)])
    assert value(system.text, "failure_frequency(x)") == close(system.long_run()[1], 1e-7)


def test_a_shock_strikes_during_a_mission_what_is_being_checked():
    text = """
    control watch { kind = functional, mean_interval = 1 h, duration = 1 h, repair = 1 h }
    element a[2] { life = exponential(rate = by mode { wait = 0, work = 0.1 /h }), control = watch }
    common g { members = a, beta = 0.5 }
    """
    expected = math.exp(-0.05) * (1 - math.expm1(-0.05) ** 2)
    assert value(text, "readiness(parallel(a), wait = wait, work = work, mission = 1 h)") == close(expected, 1e-8)


def test_junctions_have_no_row_no_cut_set_and_no_repair_time():
    model = reldsl.loads(
        "element a[2], b { life = exponential(mttf = 1 y), repair = 5 h }\n"
        "element j { life = fixed(reliability = 1) }\nblock x = network(in -> a -> j -> b -> out)"
    )
    assert [row["name"] for row in model.compute("importance(x, at = 1 y)").rows] == ["b", "a[1]", "a[2]"]
    assert [row["elements"] for row in model.compute("cutsets(x, at = 1 y)").rows] == [["b"], ["a[1]", "a[2]"]]
    assert model.compute("mttr(x)").value == close(5)


@pytest.mark.parametrize(
    ("measure", "bounds"),
    [("unreliability(x, at = 700 h)", "proved"), ("hazard(x, at = 700 h)", "searched"), ("mttf(x)", "searched")],
)
def test_fuzzy_cuts_enclose_the_box_and_are_reached(measure, bounds):
    text = """
    let shape = fuzzy(1, 2, 3)
    let rate = fuzzy(200 fpmh, 500 fpmh, 900 fpmh)
    element a, b { life = weibull(shape = shape, scale = 1000 h) }
    element c, d, e { life = exponential(rate = rate) }
    common g { members = [a, b], beta = 0.2 }
    block x = network(in -> a -> c -> out, in -> b -> d -> out, a -- e -- d)
    """
    found = reldsl.loads(text).compute(measure[:-1] + ", levels = 2)")
    box = itertools.product((1, 1.5, 2, 2.5, 3), ("200 fpmh", "900 fpmh"))
    crisp = [reldsl.loads(text, {"shape": shape, "rate": rate}).compute(measure).value for shape, rate in box]
    _, low, high = found.cuts[0]
    assert found.bounds == bounds
    assert low <= min(crisp) * (1 + 1e-8) and max(crisp) <= high * (1 + 1e-8)
    assert (low, high) == pytest.approx((min(crisp), max(crisp)), rel=0.02)


def test_fuzzy_bounds_under_not_are_searched_inside_the_box():
    text = "let q = interval(0.2, 0.7)\nelement a, b { life = fixed(failure = q) }"
    found = reldsl.loads(text).compute("reliability(series(a, not(b)), at = 1 h)")
    assert (found.bounds, found.cuts[0][1:]) == ("searched", pytest.approx((0.16, 0.25)))


def test_a_common_cause_follows_the_duty():
    text = """
    duty shift { on = 1 h, off = 3 h }
    element a[2] { life = exponential(rate = by mode { on = 0.2 /h, off = 0.01 /h }) }
    common g { members = a, beta = by mode { on = 0.1, off = 0.5 } }
    """
    cause, own = 2 * (0.02 + 0.015), 2 * (0.18 + 0.015)
    assert value(text, "reliability(parallel(a), at = 8 h)") == close(math.exp(-cause) * (1 - math.expm1(-own) ** 2))
