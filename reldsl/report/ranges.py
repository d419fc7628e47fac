"""Ranges as text, for the templates."""

from reldsl.fuzzy.formula import Scalar, bounds
from reldsl.model.modes import Modal, cases_of
from reldsl.report.numbers import interval


def support(value: Scalar | Modal) -> str:
    """Of an input, over all its modes."""
    ends = [end for case in cases_of(value) for end in bounds(case)]
    return interval(min(ends), max(ends))
