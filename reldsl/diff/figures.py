"""The figures of one result on the two sides, and how far each moved."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from reldsl.measures.results import Result
from reldsl.report.numbers import entry, number
from reldsl.report.tables import as_table, is_table

# Summing in another order moves a figure by about this share, of itself or of its distance from 1.
_ROUNDING = 1e-12
# Any closer to 1, and a float has too few digits left of the distance.
_LEAST_COMPLEMENT = 1e-13


class Figure(NamedTuple):
    """A number, or the text of a cell that is none. A fuzzy number has the ends of its cuts, from the support up."""

    value: float | str
    unit: str = ""
    ends: tuple[tuple[float, float], ...] = ()


class Shift(NamedTuple):
    # Which figure of the result: "" for its only one, else as "at 10 h" or "valve: share".
    label: str
    old: Figure | None
    new: Figure | None
    # The sum of the two numerical errors, where they are known.
    error: float = 0.0

    @property
    def numbers(self) -> tuple[float, float] | None:
        """The two values, if they can be compared."""
        old, new = self.old, self.new
        if not (old and new) or old.unit != new.unit or isinstance(old.value, str) or isinstance(new.value, str):
            return None
        return old.value, new.value

    @property
    def is_same(self) -> bool:
        if not (self.old and self.new and self.numbers):
            return self.old == self.new
        return all(_is_close(old, new) for old, new in self._pairs())

    @property
    def is_within_error(self) -> bool:
        return bool(self.numbers) and all(old == new or abs(new - old) <= self.error for old, new in self._pairs())

    @property
    def percent(self) -> float | None:
        return percent(*self.numbers) if self.numbers else None

    @property
    def complement_percent(self) -> float | None:
        """The change of 1 − value, which is what tells 0.9999 from 0.99999."""
        if not (self.numbers and self.new and not self.new.unit):
            return None
        old, new = self.numbers
        is_near_one = max(old, new) >= 0.9 and min(old, new) > 0.5 and max(old, new) < 1 - _LEAST_COMPLEMENT
        return percent(1 - old, 1 - new) if is_near_one else None

    def _pairs(self) -> Iterator[tuple[float, float]]:
        """The values, and the ends of the supports and of the kernels."""
        assert self.old and self.new and self.numbers
        yield self.numbers
        sides = zip((self.old, self.new), self.numbers, strict=True)
        old, new = ((*one.ends[0], *one.ends[-1]) if one.ends else (value,) * 4 for one, value in sides)
        yield from zip(old, new, strict=True)


def percent(old: float, new: float) -> float | None:
    """None from 0, and from or to infinity."""
    if _is_close(old, new):
        return 0.0
    change = 100 * ((new - old) / abs(old)) if old else math.inf
    return change if math.isfinite(change) else None


def shifts(old: Result | None, new: Result | None) -> list[Shift]:
    before, after = (dict(_figures(result)) if result else {} for result in (old, new))
    # A table has one error for columns of several units, which says little about a single cell.
    error = old.error + new.error if old and new and not is_table(old) and not is_table(new) else 0.0
    return [Shift(label, before.get(label), after.get(label), error) for label in after | before]


def _is_close(old: float, new: float) -> bool:
    if old == new or math.isinf(old) or math.isinf(new):
        return old == new
    scale = min(abs(old), abs(1 - old)) if old < 1 else old * (new > 1)
    return abs(new - old) <= max(_ROUNDING * scale, 2 * math.ulp(old)) and old != 0


def _figures(result: Result) -> Iterator[tuple[str, Figure]]:
    table = as_table(result)
    for name, cell in table.fields.items():
        yield name, _figure(cell, table.units.get(name, ""))
    seen: Counter[str] = Counter()
    for place, row in enumerate(table.rows or ()):
        column = next((name for name in ("name", "elements", "at") if name in row), "")
        if column == "at":
            title = f"at {result.varies + ' = ' if result.varies else ''}{number(row['at'], result.at_unit, 12)}"
        else:
            cell = row.get(column, f"row {place + 1}")
            title = entry(sorted(cell) if column == "elements" else cell, "")
        seen[title] += 1
        title += f" ({seen[title]})" * (seen[title] > 1)
        for name, cell in row.items():
            if name != column:
                yield title if name == "value" else f"{title}: {name}", _figure(cell, table.units.get(name, ""))


def _figure(cell: Any, unit: str) -> Figure:
    if isinstance(cell, Result):
        return Figure(float(cell.value), unit, tuple((float(cut.low), float(cut.high)) for cut in cell.cuts))
    if isinstance(cell, int) and not isinstance(cell, bool) and abs(cell) < 2**53:
        return Figure(cell, unit)
    return Figure(float(cell), unit) if isinstance(cell, float | np.floating) else Figure(entry(cell, unit))
