"""Each case is a model beside its R(t) in plain NumPy. The cuts must be the extremes of that function over the box."""

import itertools

import numpy as np
import pytest
from scipy import optimize, special, stats

import reldsl


def weibull(t, shape, scale):
    return np.exp(-((np.maximum(t, 0) / scale) ** shape))


def either(first, second):
    return first + second - first * second


def warm_pair(t, first, spare, switch, dormancy):
    """Of exponential units with these rates."""
    gap = first - (1 - dormancy) * spare
    served = first * t * np.exp(-(spare + min(gap, 0)) * t) * special.exprel(-abs(gap) * t)
    return np.exp(-first * t) + switch * served


# The triangles of the unknowns a, b, c; the model; and R(t, a, b, c).
CASES = {
    "a shape that turns at two scales": (
        [(0.8, 1.5, 4), (200, 300, 500)],
        """element p { life = weibull(shape = a, scale = b * 1 h) }
           element q { life = weibull(shape = a, scale = 1500 h) }
           block x = series(p, q)""",
        lambda t, a, b: weibull(t, a, b) * weibull(t, a, 1500),
    ),
    "an unknown used twice over decades": (
        [(10, 700, 30000), (0.2, 0.6, 0.9)],
        """element p { life = exponential(mttf = a * 1 h) }
           element q { life = weibull(shape = 2, scale = 2e6 h * b * (1 - b) / a) }
           block x = parallel(p, q)""",
        lambda t, a, b: either(np.exp(-t / a), weibull(t, 2, 2e6 * b * (1 - b) / a)),
    ),
    "stress, location and shape": (
        [(0.5, 1, 2), (0, 100, 200), (2, 2.5, 3)],
        """element x { life = weibull(shape = c, scale = 800 h, location = b * 1 h), stress = a }""",
        lambda t, a, b, c: weibull(a * t - b, c, 800),
    ),
    "spreads in a vote": (
        [(0.3, 0.6, 1.2), (100, 300, 700), (1, 2, 3)],
        """element p { life = lognormal(median = 500 h, sigma = a) }
           element q { life = normal(mean = 900 h, sd = b * 1 h, truncated = true) }
           element r { life = gamma(shape = c, scale = 300 h) }
           block x = vote(p, q, r)""",
        lambda t, a, b, c: two_of_three(
            special.ndtr(-np.log(t / 500) / a),
            special.ndtr((900 - t) / b) / special.ndtr(900 / b),
            special.gammaincc(c, t / 300),
        ),
    ),
    "switch and dormancy": (
        [(0.5, 0.9, 1), (0, 0.2, 1), (300, 500, 900)],
        """element p { life = exponential(mttf = c * 1 h) }
           element q { life = exponential(mttf = 700 h) }
           block x = standby(p, q, switch = a, dormancy = b)""",
        lambda t, a, b, c: warm_pair(t, 1 / c, 1 / 700, a, b),
    ),
    "shapes inside a standby block": (
        [(1, 1.5, 2), (200, 300, 400)],
        """element p { life = gamma(shape = a, scale = b * 1 h) }
           element q { life = gamma(shape = 3 / a, scale = b * 1 h) }
           block x = standby(p, q)""",
        lambda t, a, b: special.gammaincc(a + 3 / a, t / b),
    ),
}


def two_of_three(p, q, r):
    return p * q + q * r + r * p - 2 * p * q * r


def slope(r, t):
    return (8 * (r(t - 0.05) - r(t + 0.05)) - (r(t - 0.1) - r(t + 0.1))) / 0.6


def mean(r):
    times = np.exp(np.arange(-14, 15, 0.004))
    return (r(times) * times).sum() * 0.004


MEASURES = {
    "reliability(x, at = 600 h)": lambda r: r(600.0),
    "unreliability(x, at = 200 h, given = 400 h)": lambda r: 1 - r(600.0) / r(400.0),
    "density(x, at = 600 h)": lambda r: slope(r, 600.0),
    "hazard(x, at = 600 h)": lambda r: slope(r, 600.0) / r(600.0),
    "mttf(x)": mean,
    "reliable_life(x, reliability = 0.3)": lambda r: optimize.brentq(lambda t: r(t) - 0.3, 1e-3, 1e6),
}


def load(triangles, text):
    return reldsl.loads(
        "".join(f"let {name} = fuzzy{one}\n" for name, one in zip("abc", triangles, strict=False)) + text
    )


def extremes(function, triangles, alpha):
    """The best points of a grid, polished."""
    low, peak, high = np.array(triangles, dtype=float).T
    low, high = low + alpha * (peak - low), high - alpha * (high - peak)

    def at(shares):
        return function(*(low + shares**3 * (high - low)))

    grid = np.array(list(itertools.product(np.linspace(0, 1, 21 if len(low) == 2 else 5), repeat=len(low))))
    values, ends = np.array([at(shares) for shares in grid]), []
    for sign in 1, -1:
        found = optimize.minimize(
            lambda shares, sign=sign: sign * np.log(at(shares)),
            grid[(sign * values).argmin()],
            bounds=[(0, 1)] * len(low),
            options={"ftol": 1e-12, "gtol": 1e-7, "eps": 1e-6},
        )
        ends.append(at(found.x))
    return ends


@pytest.mark.parametrize("query", MEASURES)
@pytest.mark.parametrize("case", CASES)
def test_cuts_are_the_extremes_over_the_box(case, query):
    triangles, text, reliability = CASES[case]
    result = load(triangles, text).compute(f"{query[:-1]}, defuzzify = mean_of_maxima)")

    def crisp(*unknowns):
        return MEASURES[query](lambda t: reliability(t, *unknowns))

    for alpha, low, high in result.cuts[::7]:
        assert [low, high] == pytest.approx(extremes(crisp, triangles, alpha), rel=1e-6, abs=0)


def test_vertex_tries_only_the_corners():
    model = load([(1, 2, 4)], "element x { life = weibull(shape = a, scale = 100 h) }")
    least = optimize.minimize_scalar(special.gamma, bounds=(1, 2)).fun
    assert model.compute("mttf(x)").cuts[0][1:] == pytest.approx((100 * least, 100), rel=1e-8)
    assert model.compute("mttf(x, bounds = vertex)").cuts[0][1:] == pytest.approx((100 * special.gamma(1.25), 100))


def test_envelope_integrates_the_extreme_curves():
    model = load([(1, 2, 4)], "element x { life = weibull(shape = a, scale = 100 h) }")
    early, late = (100 * special.gamma(1.25) * part(0.25, 1) for part in (special.gammainc, special.gammaincc))
    expected = 100 * (1 - 1 / np.e) + late, early + 100 / np.e
    assert model.compute("mttf(x, bounds = envelope)").cuts[0][1:] == pytest.approx(expected, rel=1e-8)


def test_a_spare_that_is_dead_from_the_start_saves_a_switch_over():
    """The second unit of the array lives for a few hours at most, so it only adds a risk."""
    text = """element p[2] { life = normal(mean = a * 1 h, sd = 1 h) }
              element q { life = exponential(rate = 0) }
              block x = standby(p, q, switch = 0.5)"""
    result = load([(0, 1, 2)], text).compute("reliability(x, at = 13 h, defuzzify = mean_of_maxima)")
    for alpha, low, high in result.cuts:
        assert [low, high] == pytest.approx(0.5 - 0.25 * stats.norm.cdf([2 - alpha, alpha]), rel=1e-6)


def test_narrow_peaks_that_add_up_are_found():
    """The density is greatest where the second unit's short life begins just before the first one's sharp end."""
    text = """element p { life = lognormal(median = a * 1 h, sigma = 0.03) }
              element q { life = weibull(shape = 1.3, scale = 50 h, location = b * 1 h) }
              block x = series(p, q)"""
    result = load([(20, 600, 6000), (45, 1400, 14000)], text).compute("density(x, at = 1100 h)")
    p = stats.lognorm(0.03, scale=np.linspace(1050, 1200, 601)[:, None])
    q = stats.weibull_min(1.3, np.linspace(1050, 1100, 601), 50)
    highest = (p.pdf(1100) * q.sf(1100) + p.sf(1100) * q.pdf(1100)).max()
    assert [cut.high for cut in result.cuts[:8]] == pytest.approx([highest] * 8, rel=1e-5)
