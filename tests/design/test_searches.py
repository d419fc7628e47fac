"""`sweep`, `solve`, `maximize`, `minimize` and `replacement`, against closed forms and mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest

import reldsl

TEXT = """
    let rate = 1 fpmh
    let x = 1
    let n = 3
    let k = 2
    let crews = 1
    let heat = 60 degC
    let gap = 100 h
    let spread = 20%
    control proof { kind = test, every = gap, repair = 0 }
    control yearly { kind = test, every = 1 y, repair = 0 }
    control bench { kind = test, mean_interval = gap, duration = 1 h, repair = 0 }
    element tested { life = exponential(rate = 5 fpmh), control = proof }
    element annual { life = exponential(rate = 5 fpmh), control = yearly }
    element rack { life = exponential(rate = 1e-4 /h), control = bench }
    element twin[2] { life = exponential(rate = rate), repair = 1 h }
    element many[n] { life = exponential(mttf = 1 y) }
    element five[5] { life = exponential(mttf = 1000 h), repair = 10 h }
    element chip { life = exponential(mttf = 1 y), stress = arrhenius(energy = 0.7 eV, at = heat, ref = 25 degC) }
    element wells { life = exponential(rate = 1 fpmh * (2 + (x - 1)^2 * (x - 4)^2 - x / 10)) }
    element bowl { life = exponential(rate = 1 fpmh * (2 + (x - 1.2345)^2)) }
    element loose { life = exponential(mttf = 1000 h * x ± spread) }
    element vague { life = exponential(mttf = x * fuzzy(1000 h, 2000 h, 6000 h)) }
    compute chip_life = mttf(chip)
"""
MODEL = reldsl.loads(TEXT)


def assert_found(result, expected, rel):
    assert result.value == pytest.approx(float(expected), rel=rel, abs=0)
    assert abs(result.value - expected) <= result.error + 1e-15 * expected


def says(result, words):
    return any(words in note for note in result.notes)


def test_sweep_of_a_count_takes_whole_numbers():
    found = MODEL.compute("sweep(mttf(vote(five, k = k)), vary = k, over = 1 .. 5)")
    assert found.value == pytest.approx([sum(1000 / left for left in range(k, 6)) for k in range(1, 6)], rel=1e-8)
    assert MODEL.compute("sweep(mttf(parallel(many)), vary = n, over = 1 .. 5, points = 4)").at.tolist() == [1, 2, 4, 5]


def test_sweep_of_a_schedule():
    found = MODEL.compute("sweep(unavailability(tested), vary = gap, over = 1 wk .. 1 y, points = 3)")
    assert found.value == pytest.approx(1 + np.expm1(-5e-6 * found.at) / (5e-6 * found.at), rel=1e-8)
    assert (found.varies, found.at_unit) == ("gap", "h")


def test_sweeps_give_bands():
    found = MODEL.compute("sweep(mttf(vague), vary = x, over = 1 .. 3, points = 3)")
    assert np.array([found.cuts[5].low, found.value, found.cuts[5].high]) == pytest.approx(
        np.outer([1500, 3000, 4000], [1, 2, 3]), rel=1e-3
    )
    support = MODEL.compute("sweep(mttf(loose), vary = spread, over = 0 .. 50%, points = 3)").cuts[0]
    assert [*support.low, *support.high] == pytest.approx([1000, 750, 500, 1000, 1250, 1500])


def test_search_is_on_the_defuzzified_value():
    found = MODEL.compute("solve(mttf(vague), equals = 6000 h, vary = x, over = 1 .. 5)")
    assert_found(found, 2, rel=1e-3)
    assert says(found, "defuzzified")
    found = MODEL.compute(
        "solve(mttf(vague, defuzzify = bisector), equals = 6000 h, vary = x, over = 1 .. 5, defuzzify = mean_of_maxima)"
    )
    assert_found(found, 3, rel=1e-6)


def test_solves_for_twelve_nines():
    found = MODEL.compute("solve(availability(parallel(twin)), equals = 1 - 1e-12, vary = rate, over = 0 .. 1 /h)")
    assert_found(found, 1e-6 / (1 - 1e-6), rel=1e-10)


def test_solves_for_a_temperature_of_a_named_compute():
    found = MODEL.compute("solve(chip_life, equals = 0.1 y, vary = heat, over = -40 degC .. 125 degC)")
    assert_found(found, 1 / (1 / 298.15 - math.log(10) * 1.380649e-23 / 1.602176634e-19 / 0.7), rel=1e-10)
    assert says(found, "degC")


def test_count_is_on_the_better_side_of_the_target():
    found = MODEL.compute("solve(reliability(parallel(many), at = 1 y), equals = 99.9%, vary = n, over = 0 .. 1000)")
    assert found.value == math.ceil(math.log(1e-3) / math.log(1 - math.exp(-1)))
    # With all five down, the first repair takes 10 h / crews.
    found = MODEL.compute(
        "solve(mean_downtime(parallel(five, crews = crews)), equals = 4 h, vary = crews, over = 1 .. 5)"
    )
    assert found.value == 3
    assert says(found, "steps past")


def test_target_met_twice_between_two_points_of_the_scan():
    found = MODEL.compute("solve(hazard(bowl, at = 0), equals = 2.000001 fpmh, vary = x, over = 0 .. 5)")
    assert_found(found, 1.2335, rel=1e-8)
    assert says(found, "also met at 1.2355")


def test_target_that_is_only_touched():
    assert_found(MODEL.compute("solve(mttf(bowl), equals = 5e5 h, vary = x, over = 0 .. 5)"), 1.2345, rel=1e-6)
    with pytest.raises(reldsl.ModelError, match="out of reach"):
        MODEL.compute("solve(mttf(bowl), equals = 500000.01 h, vary = x, over = 0 .. 5)")


def test_the_better_of_two_optima():
    best = mp.findroot(lambda x: 2 * (x - 1) * (x - 4) * (2 * x - 5) - 0.1, 4)
    assert_found(MODEL.compute("maximize(mttf(wells), vary = x, over = 0 .. 5)"), best, rel=1e-6)


def test_optimum_at_an_end():
    found = MODEL.compute("maximize(mttf(twin[1]), vary = rate, over = 0 .. 1 /h)")
    assert (found.value, found.fields["optimum"], says(found, "lower end")) == (0, math.inf, True)
    found = MODEL.compute("maximize(reliability(parallel(many), at = 1 h), vary = n, over = 1 .. 40)")
    assert (found.value, says(found, "upper end")) == (40, True)


def test_best_interval_from_zero():
    # Per hour up it spends 1/gap in tests and rate·gap failed.
    found = MODEL.compute("maximize(availability(rack), vary = gap, over = 0 .. 1 y)")
    assert_found(found, 100, rel=1e-6)
    assert found.fields["optimum"] == pytest.approx(1 / 1.02, rel=1e-10)


def test_interval_beside_another_schedule_goes_by_days():
    found = MODEL.compute(
        "solve(min_availability(series(tested, annual)), equals = 95.5%, vary = gap, over = 1 d .. 30 d)"
    )
    assert found.value == 24 * math.floor((-math.log(0.955) / 5e-6 - 8760) / 24)
    assert says(found, "multiples of 24 h")


def test_requirements_on_a_sweep_and_a_solution():
    sweep, solve = (
        "sweep(mttf(vague), vary = x, over = 2 .. 3)",
        "solve(mttf(bowl), equals = 1e5 h, vary = x, over = 0 .. 5)",
    )
    lines = [f"{sweep} >= 2000 h", f"{sweep} >= 3000 h", f"{solve} >= 4.06", f"{solve} >= 4.07"]
    verdicts = reldsl.loads(TEXT + "".join(f"require {line}\n" for line in lines)).run().requirements
    assert [verdict.holds for verdict in verdicts] == [True, False, True, False]
    assert verdicts[1].necessity == pytest.approx(0.5, abs=1e-4)


def replacement(life, planned=1, failure=5, before=""):
    model = reldsl.loads(f"{before}\nelement a {{ life = {life} }}")
    return model.compute(f"replacement(a, planned = {planned}, failure = {failure})").fields


def weibull_cost(age, shape, scale, failure):
    z = (age / scale) ** shape
    return (failure - (failure - 1) * mp.exp(-z)) / (scale / shape * mp.gammainc(1 / mp.mpf(shape), 0, z))


@pytest.mark.parametrize(("shape", "failure"), [(2.5, 5), (1.2, 3), (1.8, 1.2), (60, 10), (2, 1e9)])
def test_replacement_age(shape, failure):
    found = replacement(f"weibull(shape = {shape}, scale = 1000 h)", failure=failure)
    with mp.workdps(40):
        guess = mp.mpf(found["age"])
        age = mp.findroot(
            lambda t: mp.diff(lambda u: weibull_cost(u, shape, 1000, failure), t),
            (guess * 0.99, guess * 1.01),
            "anderson",
        )
        assert [*found.values()] == pytest.approx(
            [float(age), float(weibull_cost(age, shape, 1000, failure))], rel=1e-8
        )


@pytest.mark.parametrize(
    ("life", "planned", "age", "cost"),
    [
        ("exponential(mttf = 1000 h)", 1, math.inf, 5e-3),
        ("weibull(shape = 0.5, scale = 1000 h)", 1, math.inf, 2.5e-3),
        ("lognormal(median = 1000 h, sigma = 2)", 1, math.inf, 5e-3 / math.exp(2)),
        ("normal(mean = 1000 h, sd = 10 h)", 6, math.inf, 5e-3),
        ("weibull(shape = 0.6, scale = 1000 h, location = 500 h)", 1, 500, 2e-3),
    ],
)
def test_replacement_at_an_extreme(life, planned, age, cost):
    assert [*replacement(life, planned).values()] == pytest.approx([age, cost], rel=1e-8)


def test_fuzzy_replacement():
    found = replacement("weibull(shape = 2.5, scale = interval(800 h, 1200 h))")

    def middle(age):
        return (weibull_cost(age, 2.5, 800, 5) + weibull_cost(age, 2.5, 1200, 5)) / 2

    age = mp.findroot(lambda t: mp.diff(middle, t), (400, 500), "anderson")
    assert [found["age"], found["cost_rate"].value] == pytest.approx([float(age), float(middle(age))], rel=1e-6)


def test_replacement_under_a_duty_waits_for_the_end_of_a_rest():
    duty = "duty day { on = 8 h, off = 16 h }"
    found = replacement("weibull(shape = 2.5, scale = by mode { on = 1000 h, off = 10000 h })", before=duty)
    times = np.arange(1, 40001) / 10
    r = np.exp(-((np.cumsum(np.where((times - 0.05) % 24 < 8, 1e-4, 1e-5))) ** 2.5))
    costs = (5 - 4 * r) / np.cumsum((r + np.append(1, r[:-1])) / 20)
    assert [*found.values()] == pytest.approx([times[costs.argmin()], costs.min()], rel=1e-7)
