import math

import pytest
from exact_lives import (
    Life,
    assert_curves,
    assert_right,
    block,
    exact,
    exponential,
    fixed,
    gamma,
    lognormal,
    mp,
    normal,
    stressed,
    weibull,
)

WIDE = [1e-280, 1e-40, 1e-6, 3, 700, 1000, 1500, 30000, 6.5e5, 1e9]
CURVES = [
    (exponential(0.001), WIDE),
    (exponential(1e-15), WIDE),
    (weibull(0.2, 1000), [*WIDE, 1e17]),
    (weibull(3.5, 1000), WIDE),
    (weibull(20, 1000), [1e-11, 3, 990, 1380, 5000]),
    (weibull(0.5, 1000, 512), [100, 512 + 2**-10, 600, 1e8]),
    (stressed(weibull(2, 1000, 512), 4), [100, 129, 600, 6000]),
    (Life("life = rayleigh(scale = 1000 h)", weibull(2, 1000).at), WIDE),
    (Life("life = weibull(shape = 2, lambda0 = 1e-6)", weibull(2, 1000).at), WIDE),
    (Life("life = exponential(mttf = 1000 h)", exponential(0.001).at), WIDE),
    (normal(1000, 30), [0, *WIDE, 2100]),
    (stressed(normal(1000, 2000), 0.5), [0, *WIDE]),
    (normal(1000, 100, truncated=True), [*WIDE, 0.8, 1, 20]),
    (normal(0, 500, truncated=True), [*WIDE, 49, 51]),
    (lognormal(1000, 0.05), [160, 900, 1000, 6000, 1e9]),
    (stressed(lognormal(1000, 3), 7), [*WIDE, 1e50]),
    (Life("life = lognormal(median = 1000 h, sigma10 = 0.5)", lognormal(1000, mp.log(10) / 2).at), WIDE),
    (gamma(0.01, 1000), [1e-280, 3, 1500, 30000, 1e9]),
    (stressed(gamma(2.5, 1000), 1.5), WIDE),
    (gamma(900, 1), [200, 700, 900, 1000, 2400, 30000]),
    (fixed(1e-300), [0, 1, 1e9]),
    (Life("life = fixed(reliability = 0.999999999999)", fixed(1e-12).at), [0, 1]),
]


@pytest.mark.parametrize(("life", "times"), CURVES, ids=[life.text for life, _ in CURVES])
def test_law_from_tiny_to_huge_times(life, times):
    assert_curves(block("series({})", life), life.at, times, 1e-10)


@pytest.mark.parametrize(
    ("life", "hazard_at_start", "r_at_end"),
    [
        (exponential(0.01), 0.01, 0),
        (exponential(0), 0, 1),
        (weibull(0.5, 10), math.inf, 0),
        (weibull(0.5, 10, 1), 0, 0),
        (weibull(1, 10), 0.1, 0),
        (weibull(2, 10), 0, 0),
        (stressed(weibull(0.5, 10, 3), 0), 0, 1),
        (gamma(0.5, 10), math.inf, 0),
        (gamma(1, 10), 0.1, 0),
        (gamma(3, 10), 0, 0),
        (lognormal(10, 2), 0, 0),
        (normal(0, 1, truncated=True), math.sqrt(2 / math.pi), 0),
    ],
)
def test_start_and_end_of_life(life, hazard_at_start, r_at_end):
    model = block("series({})", life)
    assert model.compute("reliability(x, at = [0, inf])").value.tolist() == [1, r_at_end]
    assert model.compute("unreliability(x, at = [0, inf])").value.tolist() == [0, 1 - r_at_end]
    assert model.compute("hazard(x, at = 0)").value == pytest.approx(hazard_at_start, rel=1e-12, abs=0)
    assert model.compute("density(x, at = 0)").value == pytest.approx(hazard_at_start, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "life",
    [
        exponential(0.001),
        weibull(0.3, 1000),
        weibull(3, 1000),
        weibull(0.5, 1000, 1024),
        weibull(1, 1000, 1024 + 2**-10),
        normal(1000, 300),
        lognormal(1000, 1),
        gamma(3, 100),
    ],
    ids=lambda life: life.text,
)
@pytest.mark.parametrize("age", [0, 1024, 1e6])
def test_given_with_short_missions_and_old_ages(life, age):
    model = block("series({})", life)
    for mission in 1e-12, 1e-6, 0.01, 100:
        r = life.at(age + exact(mission))[0] / (life.at(exact(age))[0] if age or "(mean" in life.text else 1)
        assert_right(model.compute(f"reliability(x, at = {mission} h, given = {age} h)"), r, 1e-10)
        assert_right(model.compute(f"unreliability(x, at = {mission} h, given = {age} h)"), 1 - r, 1e-8)
