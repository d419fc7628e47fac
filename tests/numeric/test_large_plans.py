"""A plan of many rows runs R in plain numbers. These hold that run to formulas written out in mpmath."""

import mpmath as mp
import numpy as np
import pytest
from scipy.integrate import quad

import reldsl

STAGES = 30
RANDOM = np.random.default_rng(7)
SHAPES, SCALES = RANDOM.uniform(0.8, 3, (STAGES, 6)).round(3), RANDOM.uniform(500, 3000, (STAGES, 6)).round(1)


def staged(spread=""):
    """Each stage: a pair, 2 of 4 with an array in it, three loaded lognormals, a stressed and a delayed element."""
    lines, members = [], []
    for stage, (shapes, scales) in enumerate(zip(SHAPES, SCALES, strict=True)):
        laws = [f"weibull(shape = {k}{spread}, scale = {s} h{spread})" for k, s in zip(shapes, scales, strict=True)]
        lines += [
            f"element a{stage} {{ life = {laws[0]} }}",
            f"element b{stage} {{ life = {laws[1]}, stress = 1.5 }}",
            f"element c{stage}[3] {{ life = {laws[2]} }}",
            f"element d{stage} {{ life = exponential(mttf = {scales[3]} h) }}",
            f"element e{stage}[3] {{ life = lognormal(median = {scales[4]} h, sigma = {shapes[4]}) }}",
            f"element f{stage} {{ life = weibull(shape = 2, scale = {10 * scales[5]} h, location = 100 h) }}",
        ]
        members.append(f"parallel(a{stage}, b{stage}), vote(c{stage}, d{stage}, k = 2), parallel(e{stage}), f{stage}")
    return reldsl.loads("\n".join([*lines, f"system plant = series({', '.join(members)})"]))


def exact(t, factors=(1,), pick=max):
    """`pick` chooses each fuzzy element's R among the corners of its shape and scale."""

    def weibull(shape, scale, age):
        return pick(mp.exp(-((age / (scale * g)) ** (shape * f))) for f in factors for g in factors)

    total, t = mp.mpf(1), mp.mpf(t)
    for shapes, scales in zip(SHAPES.tolist(), SCALES.tolist(), strict=True):
        a, b, c = (weibull(shapes[place], scales[place], t * stress) for place, stress in enumerate((1, 1.5, 1)))
        d, e = mp.exp(-t / scales[3]), mp.ncdf(-mp.log(t / scales[4]) / shapes[4])
        total *= (a + b - a * b) * (c**3 + 3 * c**2 * (1 - c) + 3 * c * (1 - c) ** 2 * d) * (3 * e - 3 * e**2 + e**3)
        total *= mp.exp(-((max(t - 100, 0) / (10 * scales[5])) ** 2))
    return float(total)


def test_reliability_keeps_its_digits_far_down():
    times = [1e-3, 50, 400, 1500, 2500]
    found = staged().compute(f"reliability(plant, at = [{', '.join(f'{t} h' for t in times)}])")
    expected = np.array([exact(t) for t in times])
    assert expected[-1] < 1e-60
    np.testing.assert_allclose(found.value, expected, rtol=1e-11)
    assert abs(found.value - expected).max() <= found.error


def test_unreliability_is_not_taken_from_that_run():
    with mp.workdps(60):
        shapes, scales, t = SHAPES.tolist(), SCALES.tolist(), mp.mpf("1e-9")
        pairs = sum((t / s[0]) ** k[0] * (1.5 * t / s[1]) ** k[1] for k, s in zip(shapes, scales, strict=True))
    assert staged().compute("unreliability(plant, at = 1e-9 h)").value == pytest.approx(float(pairs), rel=1e-4)


def test_mean_life():
    expected = sum(quad(exact, start, end, epsabs=0, epsrel=1e-9)[0] for start, end in [(0, 100), (100, 1500)])
    assert staged().compute("mttf(plant)").value == pytest.approx(expected, rel=1e-8)


def test_fuzzy_shapes_turn_at_each_scale():
    times = [200, 1200]
    found = staged(" ± 10%").compute("reliability(plant, at = [200 h, 1200 h])")
    assert found.bounds == "proved"
    np.testing.assert_allclose(found.cuts[0].low, [exact(t, (0.9, 1.1), min) for t in times], rtol=1e-10)
    np.testing.assert_allclose(found.cuts[0].high, [exact(t, (0.9, 1.1), max) for t in times], rtol=1e-10)


def test_centroid_of_a_cut_that_spans_many_decades():
    """R = exp(−H) with H from 40 to 120, so nearly all the area lies just above α = 0."""
    model = reldsl.loads("element a { life = exponential(rate = fuzzy(40 /h, 80 /h, 120 /h)) }")

    def integral(power):
        return mp.quad(lambda alpha: mp.exp(-power * 40 * alpha) - mp.exp(-power * (80 - 40 * alpha)), [0, 0.1, 1])

    expected = float(mp.exp(-40) * integral(2) / 2 / integral(1))
    assert model.compute("reliability(a, at = 1 h)").value == pytest.approx(expected, abs=1e-3 * np.exp(-40))
