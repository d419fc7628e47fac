"""Ranges as text, for the templates."""

from reldsl.fuzzy.formula import Scalar, bounds
from reldsl.measures.results import Result
from reldsl.model.modes import Modal, cases_of
from reldsl.report.numbers import digits_for, interval


def support(value: Scalar | Modal) -> str:
    """Of an input, over all its modes."""
    ends = [end for case in cases_of(value) for end in bounds(case)]
    return interval(min(ends), max(ends))


def confidence(result: Result) -> str:
    """The 95% interval of a simulated figure, kept to what the figure can be."""
    low, high = max(0.0, result.value - result.error), result.value + result.error
    high = high if result.unit else min(high, 1.0)
    return interval(low, high, result.unit, digits_for(low, high))
