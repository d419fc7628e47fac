"""Laws and structures in 400-digit arithmetic, where 1 − R and f/R can be taken as the textbook has them."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import mpmath
import numpy as np

import reldsl

mp = mpmath.mp.clone()
mp.dps = 400


class Life(NamedTuple):
    """An element's attributes, and t → (R, f)."""

    text: str
    at: Callable


def exact(number):
    return mp.mpf(str(number))


def exponential(rate):
    r = exact(rate)
    return Life(f"life = exponential(rate = {rate} /h)", lambda t: (mp.exp(-r * t), r * mp.exp(-r * t)))


def weibull(shape, scale, location=0):
    def at(t):
        k, x = exact(shape), (t - exact(location)) / exact(scale)
        return (mp.exp(-(x**k)), k / exact(scale) * x ** (k - 1) * mp.exp(-(x**k))) if x > 0 else (mp.one, mp.zero)

    return Life(f"life = weibull(shape = {shape}, scale = {scale} h, location = {location} h)", at)


def normal(mean, sd, truncated=False):
    def at(t):
        m, s = exact(mean), exact(sd)
        whole = mp.ncdf(m / s) if truncated else 1
        return mp.ncdf((m - t) / s) / whole, mp.npdf(t, m, s) / whole

    return Life(f"life = normal(mean = {mean} h, sd = {sd} h, truncated = {str(truncated).lower()})", at)


def lognormal(median, sigma):
    def at(t):
        z = mp.log(t / exact(median)) / exact(sigma)
        return mp.ncdf(-z), mp.npdf(z) / (exact(sigma) * t)

    return Life(f"life = lognormal(median = {median} h, sigma = {sigma})", at)


def gamma(shape, scale):
    def at(t):
        k, x = exact(shape), t / exact(scale)
        r = 1 - mp.gammainc(k, 0, x, regularized=True) if x < k + 100 else mp.gammainc(k, x, regularized=True)
        return r, x ** (k - 1) * mp.exp(-x) / mp.gamma(k) / exact(scale)

    return Life(f"life = gamma(shape = {shape}, scale = {scale} h)", at)


def fixed(failure):
    return Life(f"life = fixed(failure = {failure})", lambda t: (1 - exact(failure), mp.zero))


def stressed(life, stress):
    def at(t):
        r, f = life.at(exact(stress) * t)
        return r, f * exact(stress)

    return Life(f"{life.text}, stress = {stress}", at)


def at_least(needed, members):
    """(R, f) of a k-out-of-n block from its members' (R, f), by listing every state."""
    reliability = density = mp.zero
    for state in itertools.product((False, True), repeat=len(members)):
        if sum(state) >= needed:
            chances = [r if works else 1 - r for works, (r, _) in zip(state, members, strict=True)]
            reliability += mp.fprod(chances)
            if sum(state) == needed:
                density += mp.fprod(chances) * sum(f / r for r, f in itertools.compress(members, state))
    return reliability, density


def block(call, *lives):
    """A model whose block `x` is `call`, with the elements e0, e1, … in place of its {}."""
    names = [f"e{index}" for index in range(len(lives))]
    elements = "".join(f"element {name} {{ {life.text} }}\n" for name, life in zip(names, lives, strict=True))
    return reldsl.loads(f"{elements}block x = {call.format(', '.join(names))}")


def hours(times):
    return f"[{', '.join(f'{float(time)!r} h' for time in times)}]"


def assert_right(result, expected, tolerance):
    """Within the promised relative error, and within the error that the result claims for itself."""
    expected = np.array(expected, dtype=float)
    np.testing.assert_allclose(result.value, expected, rtol=tolerance, atol=1e-305, err_msg=result.text)
    np.testing.assert_allclose(result.value, expected, rtol=4e-16, atol=1.1 * result.error + 1e-305)


def assert_curves(model, at, times, tolerance):
    """Checks the block `x` against t → (R, f), one time after another so that each has its own error estimate."""
    for time in times:
        r, f = at(exact(time))
        for measure, expected in ("reliability", r), ("unreliability", 1 - r), ("density", f), ("hazard", f / r):
            assert_right(model.compute(f"{measure}(x, at = {time} h)"), expected, tolerance)
