import itertools
import math

import numpy as np
import pytest
from exact_lives import (
    assert_curves,
    assert_right,
    at_least,
    block,
    exact,
    exponential,
    fixed,
    gamma,
    hours,
    lognormal,
    mp,
    normal,
    weibull,
)
from scipy import integrate, stats

import reldsl

MEASURES = ("reliability", "unreliability", "density", "hazard")


def chain(rates, running, switch, dormancy):
    """t → (R, f) by the exponential of a generator with one state for each set of live units."""
    units = range(len(rates))
    states = [live for size in range(len(rates), running - 1, -1) for live in itertools.combinations(units, size)]
    generator = mp.zeros(len(states))
    for source, live in enumerate(states):
        for place, unit in enumerate(live):
            rate = exact(rates[unit]) * (1 if place < running else exact(dormancy))
            generator[source, source] -= rate
            if len(live) > running:
                target = states.index(live[:place] + live[place + 1 :])
                generator[source, target] += rate * (exact(switch) if place < running else 1)

    def at(t):
        with mp.workdps(120):
            occupied = mp.expm(generator * t)[0, :]
        return sum(occupied), -sum(occupied * generator)

    return at


def assert_same(model, other, times):
    for query in (*(f"{measure}(x, at = {hours(times)})" for measure in MEASURES), "mttf(x)"):
        assert_right(model.compute(query), other.compute(query).value, 1e-6)


@pytest.mark.parametrize(
    ("rates", "running", "switch", "dormancy"),
    [
        ((0.01, 0.01, 0.01), 1, 1, 0),
        ((0.01, 0.01, 0.01), 2, 0.999999, 0),
        ((0.01, 0.01000000001, 0.01), 1, 1, 0),
        ((1, 1e-12, 0.001), 1, 0.9, 0),
        ((0.01, 0.02, 0.005), 1, 0.9, 0.3),
        ((0.01, 0.02, 0.005, 0.02), 3, 0.5, 1),
        ((0.01, 0.02), 1, 0, 0.5),
    ],
)
def test_exponential_units(rates, running, switch, dormancy):
    model = block(f"standby({{}}, k = {running}, switch = {switch}, dormancy = {dormancy})", *map(exponential, rates))
    assert_curves(model, chain(rates, running, switch, dormancy), [1e-20, 150, 1e6], 1e-8)


@pytest.mark.parametrize(("switch", "dormancy"), [(1, 0), (0.9, 0), (1, 0.3), (0.8, 0.3), (0.8, 1), (0, 0.5)])
@pytest.mark.parametrize("rates", [(0.01, 0.02, 0.005, 0.01), (1, 1e-5, 0.01)])
def test_convolution_agrees_with_the_markov_chain(rates, switch, dormancy):
    call = f"standby({{}}, switch = {switch}, dormancy = {dormancy})"
    nearly_exponential = block(call, *(weibull(1 + 1e-14, 1 / rate) for rate in rates))
    assert nearly_exponential.compute("reliability(x, at = 1 h)").method == "convolution"
    assert_same(nearly_exponential, block(call, *map(exponential, rates)), [0, 1e-9, 3, 400, 2e5])


@pytest.mark.parametrize(
    ("call", "lives", "total", "times"),
    [
        ("standby({})", [gamma(0.2, 10), gamma(0.3, 10), gamma(4, 10)], gamma(4.5, 10), [1e-60, 0.01, 45, 1e5]),
        ("standby({})", [gamma(1.5, 10)] * 10, gamma(15, 10), [1e-10, 150]),
        ("standby(standby(e0, e1), standby(e2, e3))", [gamma(0.7, 10)] * 4, gamma(2.8, 10), [1e-30, 28, 1e4]),
        ("standby({})", [normal(1e3, 3), normal(100, 4), normal(500, 12)], normal(1600, 13), [1500, 1900]),
        ("standby({})", [normal(1e6, 3), normal(200, 4)], normal(1000200, 5), [1000050, 1000201, 1000900]),
        ("standby({})", [weibull(1, 8, 64), weibull(1, 8, 32)], None, [90, 96 + 2**-20, 110, 1e4]),
    ],
)
def test_cold_lives_add_up(call, lives, total, times):
    at = total.at if total else lambda t: gamma(2, 8).at(t - 96) if t > 96 else (mp.one, mp.zero)
    assert_curves(block(call, *lives), at, times, 1e-6)


@pytest.mark.parametrize("switch", [1, 0.9])
@pytest.mark.parametrize(
    "units",
    [
        [(0.2, 1000, 0), (20, 10, 0), (1.5, 1e5, 0)],
        [(0.5, 100, 30), (0.3, 1, 500), (3, 1e4, 0)],
        [(1.2 + place / 3, 100 * place, 0) for place in range(1, 7)],
    ],
)
def test_mean_life_of_cold_weibull_units(units, switch):
    model = block(f"standby({{}}, switch = {switch})", *(weibull(*unit) for unit in units))
    means = [location + scale * math.gamma(1 + 1 / shape) for shape, scale, location in units]
    assert_right(model.compute("mttf(x)"), sum(mean * switch**place for place, mean in enumerate(means)), 1e-6)
    assert model.compute("unreliability(x, at = 0)").value == 0


@pytest.mark.parametrize(
    "lives",
    [
        [weibull(0.5, 100), normal(80, 60), lognormal(50, 1)],
        [weibull(0.4, 100, 20), weibull(3, 50, 35), weibull(20, 90)],
        [normal(30, 40), fixed(0.3), gamma(2, 40)],
    ],
)
def test_hot_standby_is_parallel(lives):
    assert_same(block("standby({}, dormancy = 1)", *lives), block("parallel({})", *lives), [1e-6, 21, 36, 100, 900])


@pytest.mark.parametrize("dormancy", [0, 0.4])
def test_one_spare_against_the_defining_integral(dormancy):
    first, spare = stats.norm(60, 50), stats.weibull_min(0.6, 20, 100)
    model = block(f"standby({{}}, switch = 0.9, dormancy = {dormancy})", normal(60, 50), weibull(0.6, 100, 20))
    for t in 10, 30, 200:
        kink = min((t - 20) / (1 - dormancy), t)
        served, _ = integrate.quad(
            lambda u, t=t: first.pdf(u) * spare.sf(t - (1 - dormancy) * u), 0, t, points=[max(kink, 0)], epsabs=1e-12
        )
        expected = first.sf(t) + 0.9 * (served + first.cdf(0) * spare.sf(t))
        assert_right(model.compute(f"reliability(x, at = {t} h)"), expected, 1e-6)


@pytest.mark.parametrize(("switch", "dormancy"), [(0.8, 0), (0.9, 0.5)])
def test_blocks_and_dead_spares_against_sampled_lives(switch, dormancy):
    random, count = np.random.default_rng(1), 400_000
    lives = exponential(0.002), weibull(20, 517, 155), fixed(0.3), gamma(2, 150), normal(100, 200), lognormal(338, 0.01)
    units = [
        random.exponential(500, count),
        155 + 517 * random.weibull(20, count),
        np.where(random.random(count) < 0.3, 0, random.gamma(2, 150, count)),
        np.maximum(random.normal(100, 200, count), 0),
        338 * random.lognormal(0, 0.01, count),
    ]
    end, lost = units[0], np.zeros(count, bool)
    for life in units[1:]:
        left = np.maximum(life - dormancy * end, 0)
        lost |= (left > 0) & (random.random(count) > switch)
        end = np.where(lost, end, end + left)
    model = block(f"standby(e0, e1, series(e2, e3), e4, e5, switch = {switch}, dormancy = {dormancy})", *lives)
    times = [300, 800, 1500, 2500]
    found = model.compute(f"reliability(x, at = {hours(times)})").value
    np.testing.assert_allclose(found, [(end > time).mean() for time in times], atol=2 / math.sqrt(count))


def test_chains_of_one_shape_share_a_step():
    first, second = chain((0.01, 0.02), 1, 0.9, 0.5), chain((0.003, 0.05), 1, 0.7, 0.1)
    call = "parallel(standby(e0, e1, switch = 0.9, dormancy = 0.5), standby(e2, e3, switch = 0.7, dormancy = 0.1))"
    model = block(call, *map(exponential, (0.01, 0.02, 0.003, 0.05)))
    assert_curves(model, lambda t: at_least(1, [first(t), second(t)]), [1e-9, 200, 1e4], 1e-8)


def test_a_long_chain_for_many_parameter_vectors():
    """With n units alive, one runs and the others age at a tenth of its speed."""
    text = "element e[100] { life = exponential(mttf = 100 h ± 10%) }\nblock x = standby(e, dormancy = 0.1)"
    lives = sum(1 / (1 + 0.1 * waiting) for waiting in range(100))
    for alpha, low, high in reldsl.loads(text).compute("mttf(x)").cuts:
        assert [low, high] == pytest.approx([lives * (90 + 10 * alpha), lives * (110 - 10 * alpha)], rel=1e-8)
