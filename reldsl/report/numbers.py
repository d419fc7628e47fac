"""Numbers with as many digits as a reader can use."""

import math
from typing import Any

import numpy as np

from reldsl.measures.results import Result, Verdict

DIGITS = 6
# A defuzzified value is good to 0.1% of the support's width, and the ends of a cut are rarely known better.
FUZZY_DIGITS = 4


def number(value: float, unit: str = "", digits: int = DIGITS) -> str:
    if math.isinf(value):
        return str(float(value))
    if not unit and 0.9 < value < 1:
        # The digits that matter in 0.9999991 begin after the nines.
        nines = -math.floor(math.log10(1 - value)) - 1
        text = f"{value:.{min(16, max(digits, nines + 3))}f}".rstrip("0")
    else:
        # Beyond these, a reader would have to count zeros.
        mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
        if -3 <= int(exponent) < 6:
            text = np.format_float_positional(float(f"{mantissa}e{exponent}"), trim="-")
        else:
            text = f"{float(mantissa):.{digits}g}e{int(exponent)}"
    return f"{text} {unit}".rstrip()


def interval(low: float, high: float, unit: str = "", digits: int = FUZZY_DIGITS) -> str:
    if number(low, unit, digits) == number(high, unit, digits):
        return number(low, unit, digits)
    return f"{number(low, unit, digits).removesuffix(unit).rstrip()} .. {number(high, unit, digits)}"


def digits_for(low: float, high: float) -> int:
    """For a fuzzy number with this support: enough to tell the values in it apart."""
    if not 0 < high - low < math.inf:
        return DIGITS
    return min(10, max(FUZZY_DIGITS, 2 + math.ceil(math.log10(max(high, -low) / (high - low)))))


def _known_digits(result: Result, value: float) -> int:
    """A simulated value ends a digit or two after its interval begins."""
    if result.method != "simulation" or not 0 < result.error < math.inf or not 0 < abs(value) < math.inf:
        return DIGITS
    return min(DIGITS, max(3, 1 + math.ceil(math.log10(abs(value) / result.error))))


def summary(result: Result, point: int | None = None) -> tuple[str, str, str]:
    """The value, the kernel and the support, of a scalar result or of one point of a curve. Crisp has only a value."""

    def pick(values: Any) -> float:
        return float(values if point is None else values[point])

    if not result.cuts:
        return number(pick(result.value), result.unit, _known_digits(result, pick(result.value))), "", ""
    kernel, support = ((pick(cut.low), pick(cut.high)) for cut in (result.cuts[-1], result.cuts[0]))
    digits = digits_for(*support)
    if not result.unit and 0.9 < support[0] <= 1:
        digits = min(digits, DIGITS)  # `number` adds the digits that the nines take up.
    return (
        number(pick(result.value), result.unit, digits),
        interval(*kernel, result.unit, digits),
        interval(*support, result.unit, digits),
    )


def extent(result: Result, limit: float = math.inf) -> str:
    """From the least to the greatest value that a result takes, over its support and its points.

    It has enough digits that rounding does not carry an end onto or across the limit.
    """
    low, high = (result.cuts[0].low, result.cuts[0].high) if result.cuts else (result.value, result.value)
    ends = float(np.min(low)), float(np.max(high))
    digits = digits_for(*ends) if result.cuts else _known_digits(result, ends[1])

    def misleads(end: float) -> bool:
        shown = float(number(end, result.unit, digits).removesuffix(result.unit))
        return end != limit and abs(end - limit) > result.error and (shown == limit or (shown < limit) != (end < limit))

    while digits < 15 and any(map(misleads, ends)):
        digits += 1
    return interval(*ends, result.unit, digits)


def found(verdict: Verdict, limit: float) -> str:
    """The figures behind a verdict."""
    text = f"found {extent(verdict.result, limit)}"
    if not verdict.result.cuts:
        return text
    necessity, possibility = (number(degree, digits=3) for degree in (verdict.necessity, verdict.possibility))
    return f"{text}, necessity {necessity}, possibility {possibility}"


def entry(value: object, unit: str) -> str:
    """Of a table or a record. A fuzzy one has its support in brackets."""
    match value:
        case None:
            return ""
        case Result() if value.at is not None:
            return extent(value)
        case Result():
            figure, _, support = summary(value)
            return figure if support in ("", figure) else f"{figure} ({support})"
        case bool() | np.bool_():
            return "yes" if value else "no"
        case float():
            return number(value, unit)
        case int():
            return f"{value:,}"
        case list() | tuple() | np.ndarray():
            return ", ".join(entry(one, unit) for one in value)
    return str(value)
