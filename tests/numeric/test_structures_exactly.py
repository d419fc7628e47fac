import math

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
    lognormal,
    mp,
    normal,
    stressed,
    weibull,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import reldsl

LIVES = [
    exponential(0.001),
    exponential(1e-9),
    weibull(0.5, 2000),
    weibull(3, 900),
    stressed(weibull(1.5, 700, 256), 2),
    normal(1000, 400),
    lognormal(800, 0.7),
    gamma(2, 300),
    fixed(0.1),
    fixed(1e-30),
]
# An array is (life, count), and a block is (members, a number that picks its k).
ARRAYS = st.tuples(st.sampled_from(LIVES), st.integers(1, 2))
TREES = st.recursive(ARRAYS, lambda inner: st.tuples(st.lists(inner, min_size=2, max_size=3), st.integers(0, 5)))


def declare(tree, lines):
    """Adds the tree's elements to `lines`. Gives its text, and t → (R, f) for each member that it stands for."""
    content, number = tree
    if not isinstance(content, list):
        lines.append(f"element e{len(lines)}[{number}] {{ {content.text} }}")
        return f"e{len(lines) - 1}", [content.at] * number
    texts, curves = zip(*(declare(member, lines) for member in content), strict=True)
    members = [curve for group in curves for curve in group]
    needed = len(members) - number % len(members)
    call = {1: "parallel({})", len(members): "series({})"}.get(needed, f"vote({{}}, k = {needed})")
    return call.format(", ".join(texts)), [lambda t: at_least(needed, [member(t) for member in members])]


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(TREES, TREES, st.integers(0, 3), st.sampled_from([1e-9, 0.5, 300, 1200, 9000, 1e6]))
def test_nested_structures_against_every_state(first, second, number, time):
    lines = []
    text, (at,) = declare(([first, second], number), lines)
    model = reldsl.loads("\n".join([*lines, f"block x = {text}"]))
    if 1 - at(exact(time))[0] > 1e-350:
        assert_curves(model, at, [time], 1e-10)


@pytest.mark.parametrize(
    ("count", "needed", "times"),
    [
        (100000, 100000, [1e-9, 0.01, 6]),
        (100000, 1, [5500, 11000, 1e5]),
        (100000, 99990, [1e-9, 0.1, 5]),
        (100000, 5, [6000, 10000, 1e5]),
        (1000, 500, [100, 693, 2500]),
    ],
)
def test_large_arrays_against_the_binomial_law(count, needed, times):
    def at(t):
        r, f = exponential(0.001).at(t)
        counts = range(needed, count + 1) if 2 * needed > count else range(needed)
        tail = sum(math.comb(count, up) * r**up * (1 - r) ** (count - up) for up in counts)
        density = needed * math.comb(count, needed) * r ** (needed - 1) * (1 - r) ** (count - needed) * f
        return tail if 2 * needed > count else 1 - tail, density

    model = reldsl.loads(f"element e[{count}] {{ {exponential(0.001).text} }}\nblock x = vote(e, k = {needed})")
    assert_curves(model, at, times, 1e-10)


@pytest.mark.parametrize(
    ("call", "shapes", "expected"),
    [
        # Near 0, Q is a product of (t/100)^shape, so the hazard is 0, finite or infinite as the shapes add up.
        ("parallel({})", (0.5, 0.5), 0.01),
        ("parallel({})", (0.1, 0.9), 0.01),
        ("parallel({})", (0.5, 0.49), math.inf),
        ("parallel({})", (0.5, 0.51), 0),
        ("vote({})", (0.5, 0.5, 0.5), 0.03),
        ("vote({})", (0.5, 0.5, 0.6), 0.01),
        ("vote({})", (0.5, 0.5, 0.51), 0.01),
        ("series({})", (0.5, 2), math.inf),
        ("standby({})", (0.5, 0.5), 0.01 * mp.gamma(1.5) ** 2),
        ("standby({})", (0.3, 0.5), math.inf),
        ("standby({})", (0.7, 0.5), 0),
        ("standby({}, switch = 0.9)", (1, 2), 0.001),
    ],
)
def test_hazard_at_the_start_is_its_limit(call, shapes, expected):
    model = block(call, *(weibull(shape, 100) for shape in shapes))
    assert_right(model.compute("hazard(x, at = 0)"), expected, 1e-6)
