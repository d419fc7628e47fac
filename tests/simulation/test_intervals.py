import math

import pytest

import reldsl
from reldsl.compiler import compile_model
from reldsl.diagnostics import Source

MODEL = """
element a { life = weibull(shape = 0.8, scale = 100 h), repair = 10 h }
element b { life = exponential(mttf = 100 h), repair = 10 h }
"""
MEAN = 100 * math.gamma(2.25)
TRIES = 200


@pytest.mark.parametrize(
    ("measure", "exact"),
    [
        ("reliability(a, at = 100 h", math.exp(-1)),
        ("mttf(a", MEAN),
        ("reliable_life(a, reliability = 70%", 100 * (-math.log(0.7)) ** 1.25),
        ("unavailability(b, over = 50 h", (1 + math.expm1(-5.5) / 5.5) / 11),
        ("availability(b", 10 / 11),
        ("mean_uptime(b", 100),
    ],
)
def test_intervals_cover_about_95_percent(measure, exact, monkeypatch):
    # Short watches are quick, and are the harder case.
    monkeypatch.setattr("reldsl.simulation.campaign._EVENTS_IN_A_WINDOW", 1)
    program, covered = compile_model(Source("m.rel", MODEL), {}), 0
    for seed in range(TRIES):
        found = program.query(f"{measure}, method = simulate, runs = 500, seed = {seed})").study.campaign.interval()
        covered += found.low[0] <= exact <= found.high[0]
    assert 0.91 <= covered / TRIES <= 0.99


def test_no_failure_gives_an_upper_bound():
    model = reldsl.loads("element a { life = exponential(mttf = 1e12 h), repair = 1 h }")
    for measure in ("unreliability(a, at = 1 h", "unavailability(a, over = 1 h"):
        found = model.compute(f"{measure}, method = simulate, runs = 1000)")
        assert found.value == 0
        assert found.error == pytest.approx(1 - 0.025 ** (1 / 1000), rel=0.02)


def test_an_interval_allows_for_a_rare_loss_that_no_run_had():
    model = reldsl.loads("""
        element often { life = exponential(mttf = 100 h), repair = 0.01 h }
        element seldom { life = fixed(failure = 1e-4) }""")
    found = model.compute("unavailability(series(often, seldom), method = simulate, runs = 1000)")
    assert abs(found.value - 2e-4) < found.error


def test_by_default_it_reaches_one_percent():
    found = reldsl.loads(MODEL).compute("reliability(b, at = 10 h, method = simulate)")
    assert 0.005 < found.error / (1 - found.value) <= 0.0105


def test_a_warm_up_that_is_too_short_is_noticed(monkeypatch):
    monkeypatch.setattr("reldsl.simulation.settling._chain_time", lambda kind, plant: 20.0)
    monkeypatch.setattr("reldsl.simulation.campaign._EVENTS_IN_A_WINDOW", 0)
    model = reldsl.loads("markov m { up = [on], start = on, on -> off = 1 / 100 h, off -> on = 1 / 100 h }")
    assert model.compute("availability(m, method = simulate, runs = 20000)").value == pytest.approx(0.5, abs=0.01)
