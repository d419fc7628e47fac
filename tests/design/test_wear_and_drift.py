"""Gradual failure and the stress helpers, against mpmath and closed forms."""

import math

import mpmath as mp
import numpy as np
import pytest

import reldsl

# As written, and the same as (mean, sd, low, high) in mpmath.
DRIFTS = {
    "mean = 12 - 1e-5 /h * t, sd = 0.1 + 2e-6 /h * t, low = 11.4, high = 12.6": (
        lambda t: (12 - 1e-5 * t, 0.1 + 2e-6 * t, 11.4, 12.6)
    ),
    "mean = 1 + (t / 1e5 h)^2, sd = 0.05, high = 2": lambda t: (1 + (t / 1e5) ** 2, 0.05, -mp.inf, 2),
    "mean = 10 * exp(-t / 1e6 h), sd = sqrt(0.04 + min(t, 5e5 h) / 1e6 h), low = 9": (
        lambda t: (10 * mp.exp(-t / 1e6), mp.sqrt(0.04 + min(t, 5e5) / 1e6), 9, mp.inf)
    ),
    "mean = 1 + 0.1 * ln(1 + t / 100 h), sd = 0.05, low = -1, high = 2": (
        lambda t: (1 + 0.1 * mp.log(1 + t / 100), 0.05, -1, 2)
    ),
    "mean = 0, sd = 0.2 + t / 1000 h, low = -1, high = 1": lambda t: (0, 0.2 + t / 1000, -1, 1),
    "mean = 40 degC + 1 K * t / 1e4 h, sd = 2 K, high = 85 degC": lambda t: (40 + t / 1e4, 2, -mp.inf, 85),
}


def drifting(formulas):
    return reldsl.loads(f"element a {{ wear = drift({formulas}) }}")


def within(mean, sd, low, high):
    return mp.ncdf((high - mean) / sd) - mp.ncdf((low - mean) / sd)


@pytest.mark.parametrize("formulas", DRIFTS)
def test_drift_keeps_its_digits_in_both_tails(formulas):
    model = drifting(formulas)
    for time in (10, 3e4, 1.5e5, 1e6):
        with mp.workdps(400):
            if (r := within(*DRIFTS[formulas](mp.mpf(time)))) < 1e-250:
                continue
            slope = mp.diff(lambda t: within(*DRIFTS[formulas](t)), time, h=mp.mpf("1e-30"))
            expected = {"reliability": r, "unreliability": 1 - r, "hazard": -slope / r}
        for measure, value in expected.items():
            assert model.compute(f"{measure}(a, at = {time} h)").value == pytest.approx(float(value), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("formulas", "mttf"),
    [
        # Birnbaum and Saunders' law has the mean limit/speed + variance rate/(2·speed²).
        ("mean = 1e-5 /h * t, sd = 0.002 * sqrt(t / 1 h), high = 1", 1e5 + 4e-6 / 2e-10),
        ("mean = 12 - 1e-5 /h * max(t - 1000 h, 0), sd = 0.01, low = 11.4", 61000),
        # R falls as 1/t; levels off; levels off, and its formulas overflow.
        ("mean = 0, sd = 0.2 + t / 1000 h, low = -1, high = 1", math.inf),
        ("mean = 1e-5 /h * t, sd = 5e-6 /h * t, high = 1", math.inf),
        ("mean = exp(t / 1e4 h), sd = 0.5 * exp(t / 1e4 h), high = 7", math.inf),
    ],
)
def test_mean_life_of_a_drift(formulas, mttf):
    found = drifting(formulas).compute("mttf(a)")
    assert found.value == pytest.approx(mttf, rel=1e-8)
    assert bool(found.notes) == math.isinf(mttf)


def test_level_outlasts_the_overflow_of_the_formulas():
    model = drifting("mean = exp(t / 1e4 h), sd = 0.5 * exp(t / 1e4 h), high = 7")
    assert model.compute("reliability(a, at = [1e6 h, 1e9 h, inf])").value == pytest.approx([float(mp.ncdf(-2))] * 3)


def test_spread_may_be_a_share_of_a_falling_mean():
    model = drifting("mean = 12 - 1e-5 /h * t, sd = 2% * (12 - 1e-5 /h * t), low = 11.4")
    mttf = mp.quad(lambda t: within(12 - 1e-5 * t, 0.02 * (12 - 1e-5 * t), 11.4, mp.inf), [0, 6e4, 2e5, 1e6])
    assert model.compute("mttf(a)").value == pytest.approx(float(mttf), rel=1e-8)


def test_fuzzy_drift_reaches_an_optimum_inside_the_cut():
    model = drifting("mean = 12 ± 0.1, sd = 0.1 + t / 1e5 h, low = 11.4, high = 12.6")
    support = model.compute("unreliability(a, at = 1e4 h)").cuts[0]
    expected = [float(1 - within(mean, 0.2, 11.4, 12.6)) for mean in (12, 12.1)]
    assert [support.low, support.high] == pytest.approx(expected, rel=1e-6)


def test_life_and_wear_multiply_and_share_the_stress():
    model = reldsl.loads("""
        element a {
          life = exponential(rate = 1e-5 /h), stress = 2, repair = 100 h
          wear = [weibull(shape = 3, scale = 5e4 h), drift(mean = t / 1e4 h, sd = 0.5, high = 3)]
        }""")

    def gradual(t):
        return mp.exp(-((2 * t / 5e4) ** 3)) * mp.ncdf((3 - 2 * t / 1e4) / 0.5)

    for option, value in [("", gradual(1e4) * mp.exp(-0.2)), ("sudden", mp.exp(-0.2)), ("gradual", gradual(1e4))]:
        found = model.compute(f"reliability(a, at = 1e4 h{option and ', failures = '}{option})")
        assert found.value == pytest.approx(float(value), rel=1e-10)
    mttf = float(mp.quad(lambda t: gradual(t) * mp.exp(-2e-5 * t), [0, 1e4, 2e4, 5e4]))
    assert model.compute("unavailability(a)").value == pytest.approx(100 / (mttf + 100), rel=1e-8)


def test_wear_in_standby_and_by_mode():
    model = reldsl.loads("""
        duty day { on = 8 h, off = 16 h }
        element spare[2] { wear = drift(mean = t / 1e4 h, sd = 0.1, high = 3) }
        element shaft { life = fixed(failure = 0), wear = by mode { on = [rayleigh(scale = 100 h)], off = [] } }""")
    assert model.compute("mttf(standby(spare))").value == pytest.approx(6e4, rel=1e-6)
    assert model.compute("reliability(shaft, at = 10 d)").value == pytest.approx(math.exp(-0.64), rel=1e-10)


def rate_of(stress, options=""):
    model = reldsl.loads(f"element a {{ life = exponential(rate = 1 /h), stress = {stress} }}")
    return model.compute(f"hazard(a, at = 1 h{options})")


def test_arrhenius_with_fuzzy_energy_and_a_temperature_by_mode():
    stress = "arrhenius(energy = 0.7 eV ± 0.1 eV, at = by mode { hot = 85 degC, cold = 0 degC }, ref = 25 degC)"
    for mode, kelvins in [("hot", 358.15), ("cold", 273.15)]:
        support = rate_of(stress, f", mode = {mode}").cuts[0]
        ends = sorted(math.exp(energy / 8.617333262e-5 * (1 / 298.15 - 1 / kelvins)) for energy in (0.6, 0.8))
        assert [support.low, support.high] == pytest.approx(ends, rel=1e-8)


@pytest.mark.parametrize(("x", "y"), [("0.1", 4), ("0.15", 2.5), ("0.2", 1), ("3 * 0.1", 2), ("0.3 - 0.2", 4)])
def test_lookup_up_to_the_ends_of_its_table(x, y):
    assert rate_of(f"lookup(x = {x}, xs = [0.1, 0.2, 0.3], ys = [4, 1, 2])").value == pytest.approx(y, rel=1e-12)


def test_fuzzy_lookup_finds_the_dip_in_its_table():
    for alpha, low, high in rate_of("lookup(x = fuzzy(0.1, 0.15, 0.3), xs = [0.1, 0.2, 0.3], ys = [4, 1, 2])").cuts:
        ends = 0.1 + 0.05 * alpha, 0.3 - 0.15 * alpha
        seen = np.interp([*ends, np.clip(0.2, *ends)], [0.1, 0.2, 0.3], [4, 1, 2])
        assert [low, high] == pytest.approx([seen.min(), seen.max()], rel=1e-6)
