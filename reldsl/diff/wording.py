"""A comparison as rows of text, which the terminal and Markdown both lay out."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import counted
from reldsl.diff.comparison import Comparison, ResultPair, VerdictPair
from reldsl.diff.figures import Figure, Shift
from reldsl.report.numbers import DIGITS, digits_for, found, interval, number
from reldsl.report.tables import is_table

MOST_CHANGES = 100
_MOST_FIGURES = 6


class ResultRow(NamedTuple):
    """A row without a name of its own belongs to the result above."""

    name: str
    detail: str = ""
    old: str = ""
    new: str = ""
    change: str = ""
    remark: str = ""


class VerdictRow(NamedTuple):
    outcome: str
    text: str
    old: str
    new: str
    is_bad: bool


def headline(comparison: Comparison) -> str:
    moved = sum(pair.status != "same" for pair in comparison.results)
    pairs = comparison.requirements
    failing = [pair for pair in pairs if pair.new and not pair.new.verdict.holds]
    edits = len(comparison.changes) + sum(pair.status != "same" for pair in pairs)
    parts = [f"{counted(edits, 'change')} in the model" if edits else "No change in the model"]
    if comparison.results:
        parts.append(f"{moved or 'none'} of {counted(len(comparison.results), 'result')} changed")
    if pairs:
        parts.append(f"{counted(sum(pair.flipped for pair in pairs), 'requirement')} flipped, {len(failing)} failing")
    return "; ".join(parts) + "."


def result_rows(pair: ResultPair) -> Iterator[ResultRow]:
    result = pair.new or pair.old
    assert result
    if len(pair.shifts) == 1 and not pair.shifts[0].label:
        first, *rest = _shift_rows(pair.shifts[0])
        yield from (first._replace(name=pair.name), *rest)
    elif pair.status != "changed":
        yield ResultRow(pair.name, change=pair.status)
    else:
        shown, remark = _telling(pair)
        yield ResultRow(pair.name)
        yield from (row for shift in shown for row in _shift_rows(shift))
        if remark:
            yield ResultRow("", remark=remark)
    if pair.old and pair.is_redefined:
        yield ResultRow("", remark="the measure itself changed, so the two sides answer different questions")
    elif not pair.name.isidentifier() and result.text.endswith((" h)", "%)")):
        # A standard measure: nothing else tells its time or its level.
        yield ResultRow("", remark=result.text.partition(", ")[2].removesuffix(")"))


def _telling(pair: ResultPair) -> tuple[list[Shift], str]:
    """Of a curve or a table: the figures that moved most."""
    assert pair.old and pair.new
    moved = [shift for shift in pair.shifts if not shift.is_same]
    counts = f"{len(moved):,} of {counted(len(pair.shifts), 'figure')} changed"
    if len(moved) <= _MOST_FIGURES:
        return moved, counts * (len(moved) < len(pair.shifts))
    if pair.new.at is None or is_table(pair.new):
        chosen = sorted(moved, key=_weight if pair.new.at is None else _gap, reverse=True)[:_MOST_FIGURES]
        return chosen, f"{counts}; shown are the {_MOST_FIGURES} that moved most, and --json gives all"
    shared = [shift for shift in pair.shifts if shift.numbers]
    counts += f", and the curves share {counted(len(shared), 'point')}" * (len(shared) < len(pair.shifts))
    if not (shared := [shift for shift in shared if not shift.is_same]):
        return [], f"{counts}; --json gives all"
    # In percent the greatest change is nearly always in the tail, where the values no longer matter.
    widest = max(shared, key=_gap)
    ends = {shared[0].label, widest.label, shared[-1].label}
    return [one for one in shared if one.label in ends], f"{counts}, the most {widest.label}; --json gives all"


def _weight(shift: Shift) -> tuple[int, float]:
    """Another name in a cell outranks any number, and a number outranks a row that came or went."""
    if not (shift.old and shift.new):
        return 0, 0.0
    return 1, math.inf if shift.percent is None else abs(shift.percent)


def _gap(shift: Shift) -> float:
    old, new = shift.numbers or (0.0, 0.0)
    return 0.0 if old == new else abs(new - old)


def _shift_rows(shift: Shift) -> Iterator[ResultRow]:
    sides = [shift.old, shift.new]
    fuzzy = [figure for figure in sides if figure and figure.ends]
    digits = min(DIGITS, max((digits_for(*figure.ends[0]) for figure in fuzzy), default=DIGITS))
    while digits < 15 and shift.percent and _value(shift.old, digits) == _value(shift.new, digits):
        digits += 1
    yield ResultRow("", shift.label, _value(shift.old, digits), _value(shift.new, digits), _change(shift))
    if fuzzy and any(low != high for figure in fuzzy for low, high in figure.ends[:1]):
        old, new = (interval(*one.ends[0], one.unit, digits) if one and one.ends else "" for one in sides)
        yield ResultRow("", "  " * bool(shift.label) + "support", old, new)


def _value(figure: Figure | None, digits: int) -> str:
    if figure is None:
        return ""
    if isinstance(figure.value, float):
        return number(figure.value, figure.unit, digits)
    return figure.value if isinstance(figure.value, str) else f"{figure.value:,}"


def _change(shift: Shift) -> str:
    if not (shift.old and shift.new):
        return "added" if shift.new else "removed"
    if shift.is_same:
        return "same"
    if not shift.numbers:
        return "changed"
    if shift.percent is None:
        old, new = shift.numbers
        return "from 0" if old == 0 else "from inf" if math.isinf(old) else "to inf" if math.isinf(new) else "changed"
    if shift.percent == 0:
        return "same value, other cuts"
    text = _signed(shift.percent)
    if shift.is_within_error:
        return f"{text} (within the numerical error)"
    return text if shift.complement_percent is None else f"{text} (1 − value: {_signed(shift.complement_percent)})"


def _signed(percent: float) -> str:
    # -100% would say that nothing is left.
    digits = 3 if not -100 < percent < -99.9 else min(15, 2 - math.floor(math.log10(100 + percent)) + 1)
    if 1e-6 <= abs(percent) < 1e6:
        return np.format_float_positional(percent, digits, fractional=False, trim="-", sign=True) + "%"
    return f"{'+' if percent > 0 else '-'}{number(abs(percent), digits=digits)}%"


def verdict_row(pair: VerdictPair) -> VerdictRow:
    judged = pair.new or pair.old
    assert judged
    holds = judged.verdict.holds
    if not pair.new:
        outcome = "removed, held" if holds else "removed, FAILED"
    elif not pair.old:
        outcome = "new, holds" if holds else "new, FAILS"
    elif pair.flipped:
        outcome = "now holds" if holds else "now FAILS"
    else:
        outcome = "holds" if holds else "still FAILS"
    old, new = (found(one.verdict, one.requirement.limit).removeprefix("found ") if one else "" for one in pair)
    text = judged.verdict.text
    if pair.old and pair.status == "changed":
        limits = (number(one.requirement.limit, one.verdict.result.unit, 12) for one in (pair.old, judged))
        # With the same text, a `let` has changed.
        is_reworded = pair.old.verdict.text != text
        text += f"  (was: {pair.old.verdict.text})" if is_reworded else f"  (limit: {' → '.join(limits)})"
    return VerdictRow(outcome, text, old, new, not holds)
