"""Tables and records, in the one shape that the terminal and the page both lay out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reldsl.measures.results import Cut, Result


class Table(NamedTuple):
    fields: Mapping[str, Any]
    rows: Sequence[Mapping[str, Any]] | None
    units: Mapping[str, str]

    @property
    def columns(self) -> dict[str, bool]:
        """Each with whether it holds words."""
        columns: dict[str, bool] = {}
        for row in self.rows or ():
            for name, cell in row.items():
                columns[name] = columns.get(name, False) or isinstance(cell, str | list | tuple)
        return columns


def is_table(result: Result) -> bool:
    return bool(result.fields) or result.rows is not None


def table_of(result: Result) -> Table:
    """A record of curves becomes a row for each point."""
    if result.at is None or result.rows is not None:
        return Table(result.fields, result.rows, result.units)
    curves = {
        name: one for name, one in result.fields.items() if np.ndim(one.value if isinstance(one, Result) else one)
    }
    rows = [
        {"at": at} | {name: _at(curve, point) for name, curve in curves.items()}
        for point, at in enumerate(result.at.tolist())
    ]
    fields = {name: one for name, one in result.fields.items() if name not in curves}
    return Table(fields, rows, {"at": result.at_unit, **result.units})


def as_table(result: Result) -> Table:
    """Of any result. A single figure is a field without a name, and a curve has a column `value`."""
    if is_table(result):
        return table_of(result)
    if result.at is None:
        return Table({"": result}, None, {"": result.unit})
    return table_of(replace(result, fields={"value": result}, units={"value": result.unit}))


def _at(curve: Any, point: int) -> float | Result:
    if not isinstance(curve, Result):
        return float(curve[point])
    cuts = tuple(Cut(alpha, float(low[point]), float(high[point])) for alpha, low, high in curve.cuts)
    return replace(curve, value=float(curve.value[point]), at=None, cuts=cuts)
