import math

import pytest
from exact_lives import assert_right, block, exact, exponential, fixed, gamma, lognormal, mp, normal, stressed, weibull


@pytest.mark.parametrize(
    ("call", "lives", "expected"),
    [
        ("series({})", [exponential(1e-15)], 1e15),
        ("series({})", [exponential(1e9)], 1e-9),
        ("series({})", [weibull(0.05, 1000)], 1000 * math.gamma(21)),
        ("series({})", [weibull(500, 1000)], 1000 * math.gamma(1.002)),
        ("series({})", [stressed(weibull(0.2, 1, 5000), 2)], 2560),
        ("series({})", [weibull(1, 0.001, 5000)], 5000.001),
        ("series({})", [lognormal(1000, 8)], 1000 * math.exp(32)),
        ("series({})", [normal(1000, 1e-6)], 1000),
        ("series({})", [normal(0, 100)], 100 / math.sqrt(2 * math.pi)),
        ("series({})", [gamma(0.001, 1000)], 1),
        ("series({})", [gamma(50000, 2)], 1e5),
        ("series({})", [fixed(0.25), exponential(0.01)], 75),
        ("series({})", [fixed(1), exponential(0.01)], 0),
        ("parallel({})", [fixed(0.999), exponential(0.01)], math.inf),
        ("parallel({})", [exponential(1), exponential(1e-12)], 1e12),
        ("parallel({})", [normal(10, 0.001), exponential(0.001)], 10 + 1000 * math.exp(-0.01 + 5e-13)),
        ("parallel(e0, series(e1, e2))", [exponential(1), fixed(0.999999), exponential(1e-9)], 1001 - 1e-6),
        ("vote({})", [exponential(0.01)] * 3, 500 / 6),
    ],
)
def test_mean_life(call, lives, expected):
    assert_right(block(call, *lives).compute("mttf(x)"), expected, 1e-8)


@pytest.mark.parametrize("level", ["0.999999999", "0.999999999999999", "0.9", "0.5", "1e-200"])
@pytest.mark.parametrize(("shape", "location"), [(0.2, 0), (1, 0), (0.5, 300), (80, 0)])
def test_reliable_life_of_a_weibull_law(shape, location, level):
    result = block("series({})", weibull(shape, 1000, location)).compute(f"reliable_life(x, reliability = {level})")
    assert_right(result, location + 1000 * (-mp.log(exact(level))) ** (1 / exact(shape)), 1e-8)


@pytest.mark.parametrize(
    ("call", "lives", "level", "expected"),
    [
        ("series({})", [fixed(0.1), exponential(1)], 0.95, 0),
        ("series({})", [fixed(0.1), exponential(1)], 0.45, math.log(2)),
        ("parallel({})", [fixed(0.1), exponential(1)], 0.5, math.inf),
        ("parallel({})", [fixed(0.1), exponential(1)], 0.9, math.inf),
        ("parallel({})", [fixed(0.1), exponential(1)], 0.95, math.log(2)),
        ("series({})", [normal(1000, 1e-7)], 0.5, 1000),
        # R rests at 0.5 between the two drops.
        ("parallel(e0, series(e1, e2))", [normal(10, 0.1), fixed(0.5), normal(1e6, 1)], 0.75, 10),
        ("parallel(e0, series(e1, e2))", [normal(10, 0.1), fixed(0.5), normal(1e6, 1)], 0.25, 1e6),
    ],
)
def test_reliable_life_with_drops_and_plateaus(call, lives, level, expected):
    assert_right(block(call, *lives).compute(f"reliable_life(x, reliability = {level})"), expected, 1e-8)
