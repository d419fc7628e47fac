"""A(t) of elements whose life or repair is not exponential."""

import math

import mpmath as mp
import numpy as np
import pytest
from comparing import at, check
from scipy import integrate, signal, special, stats

import reldsl


def element(life, repair, more=""):
    return reldsl.loads(f"element x {{ life = {life}, repair = {repair}{more} }}")


def between(begun, ended):
    """P(a repair has begun but not ended), summed over the repairs. Each argument is (cdf, survival)."""
    return np.where(begun[0] < 0.5, begun[0] - ended[0], ended[1] - begun[1]).sum()


def gamma_tails(shape, x):
    return special.gammainc(shape, x), special.gammaincc(shape, x)


def gamma_u(life, repair, time, lives_done=1):
    """With one scale, the shapes of lives and repairs add up."""
    shapes = np.arange(3 * time / (life + repair) + 400) * (life + repair) + lives_done * life + 1e-300
    return between(gamma_tails(shapes, time), gamma_tails(shapes + repair, time))


@pytest.mark.parametrize(("life", "repair"), [(0.3, 0.5), (2, 0.3), (12, 1), (40, 2), (150, 3), (600, 10)])
def test_gamma_laws_from_the_first_cycle_to_the_thousandth(life, repair):
    model = element(f"gamma(shape = {life}, scale = 1 h)", f"gamma(shape = {repair}, scale = 1 h)")
    times = (life + repair) * np.array([0.5, 1, 2.1, 9.3, 21.5, 44.2, 66.7, 83.1, 140.4, 333.3, 1000.2])
    check(model, f"unavailability(x, {at(times)})", [gamma_u(life, repair, t) for t in times], 1e-7, 1e-11)


def test_starting_in_repair_and_the_mean_over_a_range():
    model = element("gamma(shape = 5, scale = 1 h)", "gamma(shape = 2, scale = 1 h)", ", initially = 0.75")

    def exact(time):
        return 0.75 * gamma_u(5, 2, time) + 0.25 * gamma_u(5, 2, time, lives_done=0)

    check(model, f"unavailability(x, {at([0, 1, 9, 50])})", [0.25, exact(1), exact(9), exact(50)], 1e-7)
    check(model, "unavailability(x, over = 0 .. 30 h)", integrate.quad(exact, 0, 30, epsrel=1e-12)[0] / 30, 1e-7)
    lowest = 1 - max(map(exact, np.linspace(5.5, 7.5, 801)))
    assert model.compute("min_availability(x, over = 2 h .. 30 h)").value == pytest.approx(lowest, rel=1e-6)


def test_sharp_normal_laws_swing_for_a_thousand_cycles():
    model = element("normal(mean = 1000 h, sd = 20 h)", "normal(mean = 10 h, sd = 1 h)")
    times, count = [850, 1000, 5000, 1e5, 1e6, 1e7], np.arange(1, 11_000)

    def tails(time, repairs):
        z = (time - 1000 * count - 10 * repairs) / np.sqrt(400 * count + repairs)
        return special.ndtr(z), special.ndtr(-z)

    expected = [between(tails(time, count - 1), tails(time, count)) for time in times]
    check(model, f"unavailability(x, {at([*times, 1e20])})", [*expected, 10 / 1010], 1e-7)


def test_a_location():
    model = element("weibull(shape = 1, scale = 1 h, location = 5 h)", "1 h")
    times, count = [4, 5.001, 7, 10.01, 33, 400], np.arange(1, 200)
    free = [np.maximum(time - 5 * count, 0) for time in times]
    expected = [between(gamma_tails(2 * count - 1, x), gamma_tails(2 * count, x)) for x in free]
    check(model, f"unavailability(x, {at(times)})", expected, 1e-7)


def volterra_u(shape, end, steps):
    """Weibull life of scale 1 and repair at the rate 10, by the trapezoidal rule."""
    times, step = np.linspace(0, end, steps + 1, retstep=True)
    repairing, life = np.exp(-10 * times), stats.weibull_min.pdf(times, shape)
    first = step * (signal.fftconvolve(life, repairing)[: steps + 1] - life / 2)
    return signal.lfilter(first, np.append(1.0, -10 * step * first[1:]), signal.unit_impulse(steps + 1))


@pytest.mark.parametrize("shape", [2, 5, 20])
def test_weibull_against_the_volterra_equation(shape):
    coarse, middle, fine = (volterra_u(shape, 8, 800 * n)[100 * n :: 100 * n] for n in (2, 4, 8))
    model = element(f"weibull(shape = {shape}, scale = 1 h)", "0.1 h")
    check(model, f"unavailability(x, {at(range(1, 9))})", (64 * fine - 20 * middle + coarse) / 45, 1e-7, 1e-8)


def test_weibull_with_early_failures_against_talbots_inversion():
    def transform(s):
        shape = mp.mpf(3) / 10
        life = -sum(mp.gamma(k * shape + 1) / mp.factorial(k) * (-(s**-shape)) ** k for k in range(1, 70))
        return life / (s + 10 * (1 - life))

    times = [1e-6, 0.1, 5]
    expected = [mp.invertlaplace(transform, time) for time in times]
    check(element("weibull(shape = 0.3, scale = 1 h)", "0.1 h"), f"unavailability(x, {at(times)})", expected, 1e-7)


def test_tiny_unavailability():
    model = element("weibull(shape = 2, scale = 1e18 h)", "1 h")
    times = np.array([1, 10, 1e4])
    check(model, f"unavailability(x, {at(times)})", 2e-36 * (times + np.expm1(-times)), 1e-7)


def test_long_run_figures_need_only_the_means():
    model = element("weibull(shape = 3, scale = 1000 h, location = 50 h)", "lognormal(median = 8 h, sigma = 0.5)")
    life, repair = 50 + 1000 * math.gamma(4 / 3), 8 * math.exp(0.125)
    check(model, "unavailability(x)", repair / (life + repair))
    check(model, "failure_frequency(x)", 1 / (life + repair))
    check(model, "mean_uptime(x)", life)
    check(model, "mean_downtime(x)", repair)


def test_instant_repair():
    model = element("weibull(shape = 2, scale = 1000 h)", "0")
    check(model, "unavailability(x, at = [0, 1e9 h])", [0, 0])
    check(model, "failure_frequency(x)", 1 / (1000 * math.gamma(1.5)))
