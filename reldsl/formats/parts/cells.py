"""Reads the number in a cell: settles its decimal mark by the rest of the file, and applies its unit."""

import math
from collections.abc import Sequence
from functools import cache

from reldsl.diagnostics import Log, ModelError, error
from reldsl.formats.parts import vocabulary as known
from reldsl.formats.parts.columns import NUMERIC, Column, Columns
from reldsl.formats.parts.folding import tokens
from reldsl.formats.parts.numerals import Numeral, numeral
from reldsl.formats.parts.sheet import Percentage, Stored, Uncomputed, quoted
from reldsl.formats.parts.units import Scale, unit_in

_PIECES = [*known.HEADERS["quantity"], *known.MAYBE_QUANTITY, *((word,) for word in ("x", "pc", "piece", "ea", "unit"))]
_MARKS = {".": "point", ",": "comma"}


class Cells:
    def __init__(self, columns: Columns, rows: Sequence[int], log: Log, account: list[str]) -> None:
        self._columns, self._sheet, self._rows, self._log, self._account = columns, columns.sheet, rows, log, account
        self._typed, self._unit_in = cache(numeral), cache(unit_in)
        self._decimal, self._marks = columns.options.decimal, dict[str, str]()
        self._said: set[tuple[str, str]] = set()

    def number(self, row: int, role: str) -> float | None:
        """In hours or per hour. None if there is no such column, or the cell is empty."""
        column = self._columns.by_role.get(role)
        cell = self._sheet.cell(row, column.place) if column else ""
        if not column or not cell:
            return None
        found = numeral(cell) if isinstance(cell, Stored) else self._typed(cell)
        if found is None:
            raise self._no_number(row, role, cell)
        value = found.point if found.point == found.comma else self._settled(row, role, found)
        assert value is not None
        if value < 0:
            raise self.fault(row, role, f"{quoted(cell)} is negative", "correct it")
        if column.kind:
            factor = self._scale(row, role, column, found.unit).factor
            if isinstance(cell, Percentage) and "%" in column.title:
                value *= 100
            value = value * factor.numerator / factor.denominator
        elif role == "stress" and (found.unit == "%" or (column.unit and not found.unit)):
            value = value if isinstance(cell, Percentage) else value / 100
        elif found.unit and not (role == "quantity" and tokens(found.unit) in _PIECES):
            raise self._no_number(row, role, cell)
        if value > 1e150 or 0 < value < 1e-150 or not math.isfinite(value):
            raise self.fault(row, role, f"{quoted(cell)} is out of range", "correct it")
        return value + 0.0

    def fault(self, row: int, role: str, complaint: str, hint: str) -> ModelError:
        column = self._columns.by_role[role]
        title = f"{self._sheet.place(row, column.place)} ({quoted(column.title)}): {complaint}"
        return error(title, self._sheet.span(row, column.place), hint)

    def _no_number(self, row: int, role: str, cell: str) -> ModelError:
        if isinstance(cell, Uncomputed):
            hint = "open the workbook in a spreadsheet program, let it calculate, and save it"
            return self.fault(row, role, f"the formula {quoted(cell)} was saved without its value", hint)
        if cell.startswith("date "):
            return self.fault(row, role, "this is a date", "format the cell as a number, and type its value again")
        is_needed = role in ("quantity", "rate", "mtbf")
        hint = "write a number, or " + ("remove the row" if is_needed else f"empty the cell, or add `{role} = none`")
        return self.fault(row, role, f"{quoted(cell)} is not a number", hint)

    def _scale(self, row: int, role: str, column: Column, written: str) -> Scale:
        usual = column.unit
        if not written and role != "repair" and (units := self._columns.by_role.get("unit")):
            written = self._sheet.cell(row, units.place)
        if not written:
            if usual and usual.kind:
                return usual
            raise self._no_unit(role, column)
        # In `2 10^-6/h` the power is part of the unit, but in `2 1000 h` or `2-1 h` something else is wrong.
        is_sound = written[0] not in "-+0123456789" or written.startswith(("1/", "10^", "10-", "1e", "1E"))
        own = self._unit_in(written, column.kind) if is_sound else None
        if own is None or own.kind != column.kind:
            examples = "FIT, fpmh or 1/h" if column.kind == "rate" else "h, d or y"
            complaint = f"{quoted(written)} is not a unit of {column.kind}"
            raise self.fault(row, role, complaint, f"write one number, with a unit such as {examples} or with none")
        if usual and not usual.kind:
            complaint = f"the header has a power of ten, and the cell has the unit {quoted(written)}"
            raise self.fault(row, role, complaint, "give the whole unit in one of the two")
        if usual and own != usual and self._is_first(role, "unit"):
            title = f"{self._sheet.place(row, column.place)} is read in its own unit, {own}, not the column's, {usual}"
            self._log.warn(title, self._sheet.span(row, column.place), "so is any other cell that has a unit")
        return own

    def _no_unit(self, role: str, column: Column) -> ModelError:
        option, unit = "repair_unit" if role == "repair" else "unit", "FIT" if column.kind == "rate" else "h"
        others = " (or `fpmh`, `/h`, `/y`)" * (column.kind == "rate")
        hint = f"add `{option} = {unit}`{others} to `parts(…)`, or put the unit in the header, as in `{role} ({unit})`"
        return self._columns.fault(column.place, f"{quoted(column.title)} has no unit that is understood", hint)

    def _settled(self, row: int, role: str, found: Numeral) -> float:
        cell = self._sheet.cell(row, self._columns.by_role[role].place)
        if role not in self._marks and found.is_ambiguous:
            self._marks[role] = self._decimal or self._mark_of(role)
        mark = self._decimal or found.mark or self._marks[role]
        if not mark:
            small, large = sorted(value for value in found[:2] if value is not None)
            hint = 'say which is the decimal mark: add `decimal = "."` or `decimal = ","` to `parts(…)`'
            raise self.fault(row, role, f"{quoted(cell)} may be {small:g} or {large:g}", hint)
        if (value := found.value(mark)) is None:
            complaint = f"{quoted(cell)} is not a number with a decimal {_MARKS[mark]}"
            raise self.fault(row, role, complaint, "correct it, or `decimal`")
        is_usual = self._decimal or (self._sheet.separator == "," and "," not in cell and mark == ".")
        if found.is_ambiguous and not is_usual and self._is_first(role, "mark"):
            said = f"{quoted(cell)} in row {row + 1} is read as {value:g}, as the file has a decimal {_MARKS[mark]}"
            self._account.append(f'{said}; if it has not, add `decimal = "{"," if mark == "." else "."}"`')
        return value

    def _mark_of(self, role: str) -> str:
        """The decimal mark for the likes of 1,234 in a column; empty if the file does not settle it."""
        shown = self._shown(role) or set().union(*map(self._shown, NUMERIC))
        if shown:
            return next(iter(shown)) if len(shown) == 1 else ""
        # A quantity is whole, so its 1,234 is a thousand and more.
        counts = [one for one in self._unsure("quantity") if min(one.point or 0, one.comma or 0) % 1]
        if marks := {"." if (one.point or 0) > (one.comma or 0) else "," for one in counts}:
            return marks.pop() if len(marks) == 1 else ""
        if self._sheet.separator != ",":
            return ""
        # Where commas separate cells, points are decimal. A quoted "1,234" may still come from a locale of decimal
        # commas, but nobody writes a count or an MTBF as "50,000" and means 50.
        grouped = [one.point or 0 for one in self._unsure(role) if (one.point or 0) > (one.comma or 0)]
        return "." if not grouped or (role in ("quantity", "mtbf") and any(one % 100 == 0 for one in grouped)) else ""

    def _numerals(self, role: str) -> list[Numeral]:
        column = self._columns.by_role.get(role)
        cells = (self._sheet.cell(row, column.place) for row in self._rows) if column else ()
        return [found for cell in cells if not isinstance(cell, Stored) and (found := self._typed(cell))]

    def _unsure(self, role: str) -> list[Numeral]:
        return [found for found in self._numerals(role) if found.is_ambiguous]

    def _shown(self, role: str) -> set[str]:
        return {found.mark for found in self._numerals(role)} - {""}

    def _is_first(self, role: str, matter: str) -> bool:
        is_first = (role, matter) not in self._said
        self._said.add((role, matter))
        return is_first
