import math
from statistics import NormalDist

import numpy as np
import pytest

from reldsl.compiler import compile_model
from reldsl.measures.horizon import find_horizon
from reldsl.syntax.reading import source_of


def horizon_of(law):
    program = compile_model(source_of(f"element a {{ life = {law} }}\nsystem s = a", "model"), {})
    return find_horizon(program.planner, program.graph.systems[0])


@pytest.mark.parametrize("shape", [0.25, 1, 3, 40])
@pytest.mark.parametrize("scale", [1e-3, 7300, 3e9])
def test_the_horizon_covers_the_fall_of_r(shape, scale):
    horizon = horizon_of(f"weibull(shape = {shape}, scale = {scale} h)")
    assert 0.6 < math.exp(-((horizon.mission / scale) ** shape)) < 0.99
    last = scale * (-math.log(0.02)) ** (1 / shape)
    assert last <= horizon.end <= 1.34 * last
    steps = np.diff(np.exp(-((horizon.times(101) / scale) ** shape)))
    assert -0.12 < steps.min() <= steps.max() <= 0


def test_a_steep_fall_is_not_stepped_over():
    horizon, law = horizon_of("normal(mean = 8000 h, sd = 3 h)"), NormalDist(8000, 3)
    assert 0.01 < law.cdf(horizon.mission) < 0.4
    assert np.diff([law.cdf(time) for time in horizon.times(101)]).max() < 0.12


@pytest.mark.parametrize(
    ("law", "ages"),
    [
        ("fixed(reliability = 0.9 ± 1%)", False),
        ("fixed(reliability = 0)", False),
        ("exponential(rate = 0)", False),
        ("exponential(rate = fuzzy(0, 0, 10 fpmh))", True),
    ],
)
def test_whether_it_ages(law, ages):
    assert horizon_of(law).ages == ages
