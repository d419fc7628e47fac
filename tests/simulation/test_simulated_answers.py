"""What only the simulation answers, against closed forms and integrals."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import reldsl


def close(result, expected):
    """Twice the 95% interval is four standard errors."""
    assert result.method == "simulation"
    assert np.all(abs(result.value - np.asarray(expected)) <= 2 * result.error)
    assert result.error < 0.04 * np.max(expected)


def test_a_weibull_life_under_random_checks():
    model = reldsl.loads("""
        control look { kind = functional, mean_interval = 30 h, miss = 25% }
        element a { life = weibull(shape = 3, scale = 200 h), repair = gamma(shape = 2, scale = 5 h), control = look }
    """)
    up, down = 200 * math.gamma(4 / 3), 30 / 0.75 + 10
    found = model.compute("availability(a)")
    close(found, up / (up + down))
    assert "life of `a` is not exponential" in found.notes[0]
    close(model.compute("mean_downtime(a)"), down)
    close(model.compute("failure_frequency(a)"), 1 / (up + down))


def test_a_sharp_life_has_its_warm_up_removed():
    model = reldsl.loads(
        "element a { life = normal(mean = 1000 h, sd = 10 h), repair = normal(mean = 300 h, sd = 3 h) }"
    )
    close(model.compute("unavailability(a, method = simulate)"), 3 / 13)


def test_one_crew_with_a_general_repair_time():
    """The M/G/1 queue with two sources. A busy period has a geometric number of repairs."""
    model = reldsl.loads("element a[2] { life = exponential(mttf = 50 h), repair = gamma(shape = 4, scale = 5 h) }")
    spared = (1 + 5 / 50) ** -4
    both_down, cycle = (20 - 50 * (1 - spared)) / spared, 25 + 20 / spared
    close(model.compute("unavailability(parallel(a, crews = 1))"), both_down / cycle)


def test_two_weibull_units_run_and_one_waits():
    life = stats.weibull_min(2, scale=100)
    replaced = integrate.quad(lambda u: life.pdf(u) * life.sf(80 - u), 0, 80)[0]
    model = reldsl.loads("element a[3] { life = weibull(shape = 2, scale = 100 h) }")
    found = model.compute("reliability(standby(a, k = 2, switch = 0.8), at = 80 h)")
    close(found, life.sf(80) ** 2 + 2 * 0.8 * replaced * life.sf(80))


def test_a_shared_spare_serves_the_first_that_needs_it():
    model = reldsl.loads("""
        element a, b, spare { life = exponential(mttf = 100 h) }
        block left = standby(a, spare)
        block right = standby(b, spare)""")
    close(model.compute("mttf(series(left, right))"), 50 + 50)
    # After the first failure, the whole lasts until the later of two lives ends.
    close(model.compute("mttf(parallel(left, right))"), 50 + 150)


def test_a_repaired_shared_spare_is_a_spare_for_both_again():
    model = reldsl.loads("""
        element a, b { life = fixed(reliability = 0) }
        element spare { life = exponential(mttf = 30 h), repair = 10 h }
        block left = standby(a, spare)
        block right = standby(b, spare)""")
    close(model.compute("availability(parallel(left, right))"), 0.75)
    assert model.compute("availability(series(left, right), method = simulate, runs = 500)").value == 0


def test_a_law_with_a_location_keeps_its_hazard_between_modes():
    model = reldsl.loads("""
        duty d { first = 50 h, second = 1000 h }
        element a { life = by mode { first = weibull(shape = 1, scale = 60 h, location = 20 h),
                                     second = rayleigh(scale = 100 h) } }""")
    close(model.compute("reliability(a, at = [35 h, 90 h])"), np.exp([-0.25, -((0.5**0.5 + 0.4) ** 2)]))


def test_a_life_that_never_ends_does_not_follow_the_duty_for_ever():
    model = reldsl.loads("""
        duty d { first = 50 h, second = 50 h }
        element a { life = by mode { first = rayleigh(scale = 60 h), second = exponential(mttf = 80 h) } }
        element b { life = fixed(reliability = 0.5) }""")
    assert model.compute("mttf(parallel(a, b), method = simulate)").value == math.inf


def test_a_failure_that_never_comes_is_refused(monkeypatch):
    monkeypatch.setattr("reldsl.simulation.trials._PATIENCE", 200)
    model = reldsl.loads("element a[2] { life = rayleigh(scale = 1e9 h), repair = 1 h }")
    with pytest.raises(reldsl.ModelError, match="not exponential; and hardly any simulated run has failed"):
        model.compute("mttf(parallel(a), repair = true)")


def test_a_change_to_a_normal_law_may_go_on_from_a_negative_age():
    model = reldsl.loads("""
        duty d { first = 10 h, second = 1000 h }
        element a { life = by mode { first = normal(mean = 130 h, sd = 60 h),
                                     second = normal(mean = 30 h, sd = 60 h) } }
    """)
    close(model.compute("unreliability(a, at = 40 h, method = simulate)"), stats.norm.cdf(-1.5))


def test_a_common_cause_of_a_general_law_starts_anew():
    model = reldsl.loads("""
        element a[2] { life = rayleigh(scale = 100 h), repair = 0 }
        common all { members = [a], beta = 100% }""")
    close(model.compute("failure_frequency(parallel(a))"), 1 / (100 * math.gamma(1.5)))


def test_the_stepped_chain_is_the_power_of_its_matrix():
    model = reldsl.loads("""
        duty d { calm = 8 h, busy = 4 h }
        element a { life = exponential(mttf = by mode { calm = 20 h, busy = 5 h }), repair = 4 h }""")
    state, expected = np.array([1.0, 0.0]), []
    for step in range(12):
        rate = 1 / 20 if step % 6 < 4 else 1 / 5
        state = state @ (np.eye(2) + 2 * np.array([[-rate, rate], [1 / 4, -1 / 4]]))
        expected.append(state[0])
    found = model.compute("availability(a, at = 2 h .. 24 h, points = 12, method = simulate, step = 2 h, runs = 40000)")
    close(found, expected)


def test_repair_times():
    model = reldsl.loads("""
        element a[2] { life = rayleigh(scale = 100 h), repair = lognormal(median = 4 h, sigma = 0.5) }
        element b { life = exponential(mttf = 50 h), repair = 20 h }""")
    close(model.compute("maintainability(a[1], at = 5 h, method = simulate)"), stats.lognorm(0.5, scale=4).cdf(5))
    weights = [2 / (100 * math.gamma(1.5)), 1 / 50]
    close(
        model.compute("mttr(series(a, b), method = simulate)"), np.average([4 * math.exp(0.125), 20], weights=weights)
    )


def test_fuzzy_cuts_find_an_extreme_inside_the_support():
    model = reldsl.loads("element a { life = weibull(shape = interval(0.8, 6), scale = fuzzy(80 h, 100 h, 130 h)) }")
    found = model.compute("mttf(a, method = simulate, runs = 40000)")
    assert found.bounds == "searched"
    # Γ(1 + 1/shape) is least at a shape of 2.17.
    least, most = 0.885603, math.gamma(2.25)
    for alpha, low, high in found.cuts:
        assert low == pytest.approx((80 + 20 * alpha) * least, rel=0.01)
        assert high == pytest.approx((130 - 30 * alpha) * most, rel=0.02)


def test_fuzzy_values_share_their_random_numbers():
    model = reldsl.loads("let eta = 100 h ± 0.1%\nelement a[3] { life = rayleigh(scale = eta) }")
    found = model.compute("mttf(standby(a, k = 2), method = simulate, runs = 300)")
    assert found.cuts[0].high / found.cuts[0].low == pytest.approx(1.001 / 0.999, rel=1e-9)


def test_many_unknowns_do_not_need_their_corners():
    names = [f"e{n}" for n in range(25)]
    lines = [f"element {name} {{ life = exponential(rate = 1e-3 /h ± 50%) }}" for name in names]
    found = reldsl.loads("\n".join(lines)).compute(f"mttf(series({', '.join(names)}), method = simulate, runs = 4000)")
    assert found.cuts[0][1:] == pytest.approx((40 / 1.5, 40 / 0.5), rel=0.06)


def test_sweeps_and_the_standard_measures_fall_back():
    model = reldsl.loads("let eta = 100 h\nelement a[3] { life = rayleigh(scale = eta) }\nsystem x = standby(a, k = 2)")
    standard = model.run()
    assert [result.method for result in standard.values()] == ["simulation"] * 3
    swept = model.compute("sweep(mttf(x), vary = eta, over = 100 h .. 300 h, points = 3)")
    close(swept, standard["x.mttf"].value * np.arange(1, 4))
    assert any("No numerical method" in note for note in swept.notes)


def test_schedules_with_no_common_cycle_fall_back_while_evaluating():
    results = reldsl.loads("""
        control p { kind = test, every = 100 h, repair = 0 }
        control q { kind = test, every = 141.42136 h, repair = 0 }
        element a { life = exponential(mttf = 300 h), control = p }
        element b { life = exponential(mttf = 300 h), control = q }
        compute both = availability(series(a, b))
        require both > 0.6""").run()
    close(results["both"], math.prod(-300 / gap * math.expm1(-gap / 300) for gap in (100, 141.42136)))
    assert results.requirements[0].holds


@pytest.mark.parametrize(
    ("limit", "holds", "is_undecided"),
    [(">= 0.3", True, False), (">= 0.36788", False, True), ("<= 0.36788", False, True), ("> 0.45", False, False)],
)
def test_sampling_error_passes_no_requirement(limit, holds, is_undecided):
    (verdict,) = (
        reldsl.loads(f"""
        element a {{ life = exponential(mttf = 1 h) }}
        require reliability(a, at = 1 h, method = simulate, runs = 2000) {limit}""")
        .run()
        .requirements
    )
    assert (verdict.holds, verdict.necessity, verdict.possibility) == (holds, holds, holds or is_undecided)
    assert any("undecided" in note for note in verdict.notes) == is_undecided
