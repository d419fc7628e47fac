"""Keeps a fuzzy literal one unknown when a template, or an array of blocks, evaluates it more than once."""

import math

from reldsl.diagnostics import Log, Span
from reldsl.fuzzy.formula import Scalar, Unknown, apply
from reldsl.fuzzy.number import FuzzyNumber

_MOST_COMPARED = 20


class Literals:
    def __init__(self) -> None:
        self._known: dict[Span, list[Unknown]] = {}

    def unknown(self, number: FuzzyNumber, span: Span, log: Log) -> Scalar:
        """With other numbers than before, as in `rate ± 20%`, it is the earlier unknown stretched and shifted."""
        earlier = self._known.setdefault(span, [])
        for unknown in earlier[:_MOST_COMPARED]:
            if (same := _as_image(number, unknown)) is not None:
                return same
        if len(earlier) == 1 and number.low < number.high and earlier[0].number.low < earlier[0].number.high:
            hint = "to tie them, give the template a crisp value and multiply it by one fuzzy factor"
            log.warn("this fuzzy number has another shape in each use, so each is an unknown of its own", span, hint)
        earlier.append(Unknown(number, span))
        return earlier[-1]


def _as_image(number: FuzzyNumber, unknown: Unknown) -> Scalar | None:
    known = unknown.number
    if number == known:
        return unknown
    if number[4:] != known[4:] or known.low == known.high or number.low == number.high:
        return None
    scale = (number.high - number.low) / (known.high - known.low)
    tolerance = 1e-12 * max(abs(number.low), abs(number.high))
    corners = list(zip(known[:4], number[:4], strict=True))
    for shift in (0.0, number.low - scale * known.low):
        if all(math.isclose(scale * old + shift, new, abs_tol=tolerance) for old, new in corners):
            image = apply("*", unknown, scale)
            image = apply("+", image, shift) if shift else image
            # Rounding must not take it outside its own support.
            return apply("min", apply("max", image, number.low), number.high)
    return None
