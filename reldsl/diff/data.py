"""A comparison as JSON."""

import math
from typing import Any

from reldsl.diff.comparison import Comparison, ResultPair, VerdictPair
from reldsl.diff.figures import Figure, Shift
from reldsl.measures.results import JSON_FORMAT


def to_dict(comparison: Comparison) -> dict[str, Any]:
    return {
        "format": JSON_FORMAT,
        "old": comparison.old.label,
        "new": comparison.new.label,
        "changes": [change._asdict() for change in comparison.changes],
        "results": {pair.name: _result(pair) for pair in comparison.results},
        "requirements": [_requirement(pair) for pair in comparison.requirements],
        "notes": comparison.notes,
    }


def _result(pair: ResultPair) -> dict[str, Any]:
    old, new = (result.to_dict() if result else None for result in (pair.old, pair.new))
    figures = [_shift(shift) for shift in pair.shifts]
    return {"status": pair.status, "redefined": pair.is_redefined, "figures": figures, "old": old, "new": new}


def _shift(shift: Shift) -> dict[str, Any]:
    return {
        "label": shift.label,
        "old": _value(shift.old),
        "new": _value(shift.new),
        "percent": shift.percent,
        "complement_percent": shift.complement_percent,
        "within_error": shift.is_same or shift.is_within_error,
    }


def _value(figure: Figure | None) -> float | str | None:
    if figure is None:
        return None
    return str(figure.value) if isinstance(figure.value, float) and math.isinf(figure.value) else figure.value


def _requirement(pair: VerdictPair) -> dict[str, Any]:
    old, new = (judged.verdict.to_dict() if judged else None for judged in pair)
    return {"status": pair.status, "flipped": pair.flipped, "old": old, "new": new}
