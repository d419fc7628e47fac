import math

import numpy as np
import pytest

import reldsl

FLANKS = {
    "smooth": lambda u: np.where(u < 0.5, 2 * u**2, 1 - 2 * (1 - u) ** 2),
    **{power: lambda u, power=power: u**power for power in (0.02, 0.5, 1, 7, 60)},
}
# Each measure of an exponential life, and the mean life at which it takes a value.
MEASURES = {
    "mttf(x": lambda value: value,
    "reliability(x, at = 300 h": lambda value: -300 / np.log(value),
    "hazard(x, at = 1 h": lambda value: 1 / value,
}


@pytest.mark.parametrize("query", MEASURES)
@pytest.mark.parametrize(("left", "right"), [(1, 1), ("smooth", 0.5), (0.02, 60), (60, 0.02), (60, 7), (7, "smooth")])
@pytest.mark.parametrize("corners", [(100, 200, 200, 900), (2, 500, 600, 90000)])
def test_defuzzified_values_against_the_membership_function(corners, left, right, query):
    a, b, c, d = corners
    model = reldsl.loads(
        f"element x {{ life = exponential(mttf = fuzzy({a} h, {b} h, {c} h, {d} h, {left=!s}, {right=!s})) }}"
    )
    support, kernel = model.compute(f"{query}, levels = 2)").cuts
    width = support.high - support.low
    values = support.low + width * (np.arange(100_000) + 0.5) / 100_000
    life = MEASURES[query](values)
    rising, falling = np.clip([(life - a) / (b - a), (d - life) / (d - c)], 0, 1)
    membership = np.minimum(FLANKS[left](rising), FLANKS[right](falling))
    expected = {
        "centroid": np.average(values, weights=membership),
        "bisector": np.interp(membership.sum() / 2, membership.cumsum(), values),
        "mean_of_maxima": (kernel.low + kernel.high) / 2,
    }
    for method, value in expected.items():
        found = model.compute(f"{query}, levels = 2, defuzzify = {method})").value
        assert found == pytest.approx(value, abs=1e-3 * width), method


@pytest.mark.parametrize(
    ("requirement", "holds", "necessity", "possibility"),
    [
        ("mttf(x) >= 100 h", True, 1, 1),
        ("mttf(x) > 100 h", False, 1, 1),
        ("mttf(x) >= 150 h", False, 0.75, 1),
        ("mttf(x) >= 150 h with necessity 0.75", True, 0.75, 1),
        ("mttf(x) >= 150 h with necessity 0.76", False, 0.75, 1),
        ("mttf(x) >= 250 h", False, 0, 1),
        ("mttf(x) >= 450 h", False, 0, 0.25),
        ("mttf(x) <= 450 h", False, 0.75, 1),
        ("mttf(x) <= 90 h", False, 0, 0),
        ("hazard(x, at = 1 h) <= 0.008 /h", False, 1 - 0.25**2, 1),
        ("reliability(x, at = [10 h, 400 h]) >= exp(-1)", False, 0, 0.5),
    ],
)
def test_necessity_and_possibility(requirement, holds, necessity, possibility):
    law = "exponential(mttf = fuzzy(100 h, 200 h, 300 h, 500 h, left = 2))"
    (verdict,) = reldsl.loads(f"element x {{ life = {law} }}\nrequire {requirement}").run().requirements
    assert verdict.holds == holds
    assert math.dist((verdict.necessity, verdict.possibility), (necessity, possibility)) < 2e-5
