"""Values that depend on unknowns. Arithmetic on them stays symbolic, so one literal is one unknown everywhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial, reduce
from typing import overload
from weakref import WeakValueDictionary

import numpy as np

from reldsl.diagnostics import Span
from reldsl.fuzzy import intervals
from reldsl.fuzzy.intervals import OPERATIONS, Interval
from reldsl.fuzzy.number import FuzzyNumber


@dataclass(eq=False, slots=True, weakref_slot=True, repr=False)
class Formula:
    operation: str
    operands: tuple["Scalar", ...]
    # Enclosures over the supports of the unknowns: of the value, and of its derivative by each unknown.
    bounds: Interval
    slopes: dict["Unknown", Interval]
    depth: int
    # False once an unknown occurs twice: interval arithmetic then overestimates `bounds`.
    tight: bool


class Unknown(Formula):
    """One fuzzy literal."""

    __slots__ = ("number", "span")

    def __init__(self, number: FuzzyNumber, span: Span) -> None:
        super().__init__("", (), (number.low, number.high), {self: intervals.ONE}, depth=0, tight=True)
        self.number = number
        self.span = span


class Variable(Unknown):
    """A `let` that a sweep or a search gives many crisp values."""

    __slots__ = ()

    def __init__(self, low: float, high: float, span: Span) -> None:
        super().__init__(FuzzyNumber(low, low, high, high), span)


Scalar = float | Formula


def bounds(value: Scalar) -> Interval:
    return value.bounds if isinstance(value, Formula) else (value, value)


# Formulas are compared by identity, so equal arithmetic must give the same one.
_KNOWN: "WeakValueDictionary[tuple[str, tuple[Scalar, ...]], Formula]" = WeakValueDictionary()


def apply(operation: str, *operands: Scalar) -> Scalar:
    formulas = [operand for operand in operands if isinstance(operand, Formula)]
    if not formulas:
        with np.errstate(all="ignore"):
            return float(OPERATIONS[operation].compute(*operands))
    if known := _KNOWN.get((operation, operands)):
        return known
    enclosure, partials = OPERATIONS[operation].enclose(*map(bounds, operands))
    slopes: dict[Unknown, Interval] = {}
    for operand, derivative in zip(operands, partials, strict=True):
        if isinstance(operand, Formula):
            for unknown, slope in operand.slopes.items():
                slopes[unknown] = intervals.plus(
                    slopes.get(unknown, intervals.ZERO), intervals.times(derivative, slope)
                )
    tight = all(one.tight for one in formulas) and len(slopes) == sum(len(one.slopes) for one in formulas)
    depth = 1 + max(one.depth for one in formulas)
    formula = _KNOWN[operation, operands] = Formula(operation, operands, enclosure, slopes, depth, tight)
    return formula


def product(first: Scalar, second: Scalar) -> Scalar:
    if first == 0 or second == 0:
        return 0.0
    return first if second == 1 else second if first == 1 else apply("*", first, second)


def weighted_sum(weights: Sequence[float], values: Sequence[Scalar]) -> Scalar:
    """As one formula: a chain of additions would keep the slopes of every partial sum, which is quadratic."""
    terms = [(weight, value) for weight, value in zip(weights, values, strict=True) if weight != 0 and value != 0]
    if len(terms) < 2:
        return product(*terms[0]) if terms else 0.0
    return apply("dot", *(weight for weight, _ in terms), *(value for _, value in terms))


@overload
def complement(probability: float) -> float: ...
@overload
def complement(probability: Formula) -> Scalar: ...
def complement(probability: Scalar) -> Scalar:
    """1 − p, in decimal where p is crisp: whoever writes 0.999999999 means a complement of exactly 1e-9."""
    if isinstance(probability, Formula):
        return apply("-", 1.0, probability)
    return float(1 - Decimal(repr(probability)))


def total_of(*terms: Scalar) -> Scalar:
    return reduce(partial(apply, "+"), [term for term in terms if term != 0] or [0.0])
