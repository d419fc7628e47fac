"""Interval arithmetic: for each operation, an enclosure of its values and of its partial derivatives."""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array

Interval = tuple[float, float]
Enclosure = tuple[Interval, tuple[Interval, ...]]

ANYTHING: Interval = (-math.inf, math.inf)
ZERO: Interval = (0.0, 0.0)
ONE: Interval = (1.0, 1.0)
MINUS_ONE: Interval = (-1.0, -1.0)


def plus(a: Interval, b: Interval) -> Interval:
    low, high = a[0] + b[0], a[1] + b[1]
    return ANYTHING if math.isnan(low) or math.isnan(high) else (low, high)


def times(a: Interval, b: Interval) -> Interval:
    products = [x * y if x and y else 0.0 for x in a for y in b]
    return min(products), max(products)


def _reciprocal(a: Interval) -> Interval:
    if a[0] > 0 or a[1] < 0:
        return 1 / a[1], 1 / a[0]
    return (1 / a[1], math.inf) if a[0] == 0 < a[1] else ANYTHING


def _image(function: Callable[[Array], Array], a: Interval) -> Interval:
    """The image under a function that is monotone on the interval."""
    with np.errstate(all="ignore"):
        first, second = map(float, function(np.array(a)))
    return ANYTHING if math.isnan(first) or math.isnan(second) else (min(first, second), max(first, second))


def _raised(a: Interval, exponent: float) -> Interval:
    if exponent < 0:
        return _reciprocal(_raised(a, -exponent))
    low, high = _image(lambda x: x**exponent, a)
    return (0.0, high) if a[0] < 0 < a[1] and exponent > 0 and exponent % 2 == 0 else (low, high)


def _divide(a: Interval, b: Interval) -> Enclosure:
    inverse = _reciprocal(b)
    quotient = times(a, inverse)
    if b[0] > 0 and all(map(math.isfinite, (*a, *b))):
        quotients = [x / y for x in a for y in b]  # rounded as at run time, so that 100 / 100 stays within 1
        quotient = min(quotients), max(quotients)
    return quotient, (inverse, times(MINUS_ONE, times(quotient, inverse)))


def _power(a: Interval, b: Interval) -> Enclosure:
    if b[0] == b[1]:
        value = _raised(a, b[0])
        by_base = times(b, _raised(a, b[0] - 1))
    else:
        ends = [*_raised(a, b[0]), *_raised(a, b[1])]
        value = (min(ends), max(ends)) if a[0] >= 0 else ANYTHING
        by_base = times(b, times(value, _reciprocal(a)))
    return value, (by_base, times(value, _image(np.log, a)))


def _absolute(a: Interval) -> Enclosure:
    if a[0] < 0 < a[1]:
        return (0.0, max(-a[0], a[1])), ((-1.0, 1.0),)
    sign = ONE if a[0] >= 0 else MINUS_ONE
    return times(sign, a), (sign,)


def _wins(a: Interval, b: Interval) -> Interval:
    """The derivative of max(a, b) by a."""
    return ONE if a[0] > b[1] else ZERO if a[1] < b[0] else (0.0, 1.0)


def _dot(*operands: Array) -> Array:
    """The first half of the operands times the second, summed."""
    half = len(operands) // 2
    total: Array = (np.array(operands[:half]) * np.array(operands[half:])).sum(axis=0)
    return total


def _enclose_dot(*operands: Interval) -> Enclosure:
    first, second = operands[: len(operands) // 2], operands[len(operands) // 2 :]
    return reduce(plus, map(times, first, second)), (*second, *first)


class Operation(NamedTuple):
    compute: Callable[..., Array]
    enclose: Callable[..., Enclosure]


_LOG10_E: Interval = (math.log10(math.e), math.log10(math.e))

OPERATIONS = {
    "+": Operation(np.add, lambda a, b: (plus(a, b), (ONE, ONE))),
    "-": Operation(np.subtract, lambda a, b: (plus(a, times(MINUS_ONE, b)), (ONE, MINUS_ONE))),
    "*": Operation(np.multiply, lambda a, b: (times(a, b), (b, a))),
    "/": Operation(np.divide, _divide),
    "dot": Operation(_dot, _enclose_dot),
    "^": Operation(np.power, _power),
    "exp": Operation(np.exp, lambda a: (_image(np.exp, a), (_image(np.exp, a),))),
    "ln": Operation(np.log, lambda a: (_image(np.log, a), (_reciprocal(a),))),
    "log10": Operation(np.log10, lambda a: (_image(np.log10, a), (times(_LOG10_E, _reciprocal(a)),))),
    "abs": Operation(np.abs, _absolute),
    "min": Operation(np.minimum, lambda a, b: ((min(a[0], b[0]), min(a[1], b[1])), (_wins(b, a), _wins(a, b)))),
    "max": Operation(np.maximum, lambda a, b: ((max(a[0], b[0]), max(a[1], b[1])), (_wins(a, b), _wins(b, a)))),
}
