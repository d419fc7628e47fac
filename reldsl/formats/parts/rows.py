"""Reads the rows of parts, and reports all their bad cells at once."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from reldsl.diagnostics import Log, ModelError, Span
from reldsl.formats.parts.cells import Cells
from reldsl.formats.parts.columns import NUMERIC, Columns
from reldsl.formats.parts.numerals import numeral
from reldsl.formats.parts.sheet import quoted, rows_named
from reldsl.formats.parts.sorting import Sorting
from reldsl.formats.parts.zones import label, zones_of

MOST_PARTS = 10_000_000
_MOST_FAULTS = 20
# A rate and an MTBF in one row may differ by this much, as each is rounded.
_ROUNDING = 0.05
_IF_EMPTY = {
    "stress": "an empty stress is taken as 1",
    "repair": "a part with an empty repair time is not repaired",
    "min_rate": "an empty minimum is taken as the rate itself",
    "max_rate": "an empty maximum is taken as the rate itself",
}


class Row(NamedTuple):
    """Rates are per hour and for one part; `repair` is in hours. `zone` is empty if the list has no zones."""

    span: Span
    name: str
    zone: str
    quantity: int
    min_rate: float
    rate: float
    max_rate: float
    stress: float
    repair: float | None


class RowReader:
    def __init__(self, columns: Columns, sorting: Sorting, log: Log, account: list[str]) -> None:
        self._columns, self._sheet, self._sorting = columns, columns.sheet, sorting
        self._log, self._account, self._roles = log, account, columns.by_role
        self._cells = Cells(columns, sorting.parts, log, account)
        self._optional = [role for role in _IF_EMPTY if role in self._roles]
        self._remarks: defaultdict[str, list[int]] = defaultdict(list)
        self._width = max(len(self._sheet.rows[row]) for row in (columns.header.first, columns.header.last))
        self._widths = Counter(len(self._sheet.rows[row]) for row in sorting.parts)
        self._faults = Log()

    def read(self) -> list[Row]:
        zone = self._roles.get("zone")
        zones = zones_of(self._sheet, self._sorting, zone.place, self._faults, self._account) if zone else {}
        rows = []
        for row in self._sorting.parts:
            with self._faults:
                if part := self._read(row, zones.get(row, "")):
                    rows.append(part)
            if len(self._faults.diagnostics) > 4 * _MOST_FAULTS:
                self._faults.diagnostics = self._faults.in_order()
            if len(self._faults.diagnostics) > _MOST_FAULTS and len(self._faults.in_order()) > _MOST_FAULTS:
                self._faults.diagnostics = self._faults.in_order()[:_MOST_FAULTS]
                title = f"there are more than {_MOST_FAULTS} bad cells; reading stopped at row {row + 1}"
                self._faults.error(title, self._sheet.span(row)._replace(start=self._sheet.span(row).end))
                break
        self._faults.raise_errors()
        self._log.diagnostics += self._faults.diagnostics
        self._account += (f"{remark}: {rows_named(where)}" for remark, where in self._remarks.items())
        return rows

    def _read(self, row: int, zone: str) -> Row | None:
        self._check_width(row)
        quantity, rate, found = 1, None, dict[str, float]()
        with self._faults:
            quantity = self._quantity(row)
        if quantity == 0:
            self._remarks["left out for a quantity of 0"].append(row)
            return None
        with self._faults:
            rate = self._rate(row)
        for role in self._optional:
            with self._faults:
                value = self._as_rate(row, role) if role.endswith("rate") else self._cells.number(row, role)
                if value is None:
                    self._remarks[_IF_EMPTY[role]].append(row)
                else:
                    found[role] = value
        if rate is None:
            return None
        low, high = self._extreme(row, "min_rate", found, rate), self._extreme(row, "max_rate", found, rate)
        stress, repair = found.get("stress", 1.0), found.get("repair")
        return Row(self._sheet.span(row), self._name(row), zone, quantity, low, rate, high, stress, repair)

    def _check_width(self, row: int) -> None:
        """A separator inside a cell, such as a decimal comma, moves all that follows into the wrong columns."""
        cells, separator = self._sheet.rows[row], self._sheet.separator
        if not separator or len(cells) <= self._width:
            return
        used = {column.place for role, column in self._roles.items() if role in NUMERIC}
        is_split = separator == "," and any(
            cells[place].isdigit() and cells[place + 1][:1].isdigit() and place + 1 not in used for place in used
        )
        if (
            any(cells[self._width :])
            or is_split
            or (separator == "," and 2 * self._widths[len(cells)] <= self._widths.total())
        ):
            hint = f"put a cell that has {separator!r} in it in double quotes, or give every column a header"
            raise self._sheet.fault(row, self._width, f"it has {len(cells)} cells, the header {self._width}", hint)

    def _name(self, row: int) -> str:
        if "name" not in self._roles:
            return f"row {row + 1}"
        if name := label(self._sheet, row, self._roles["name"].place):
            return name
        read = {column.place for column in self._roles.values()}
        if all(not cell or place in read or numeral(cell) for place, cell in enumerate(self._sheet.rows[row])):
            raise self._cells.fault(row, "name", "it is empty", "name the part; if the row is a total, call it `Total`")
        self._remarks["a part without a name is called after its row"].append(row)
        return f"row {row + 1}"

    def _quantity(self, row: int) -> int:
        if "quantity" not in self._roles:
            return 1
        value = self._cells.number(row, "quantity")
        if value is None:
            hint = "write how many there are, or 0 to leave the row out; if it is a total, call it `Total`"
            raise self._cells.fault(row, "quantity", "it is empty", hint)
        if abs(value - round(value)) > 1e-9 or value > MOST_PARTS:
            complaint = f"{value:.12g} is not a whole number from 0 to {MOST_PARTS:,}"
            raise self._cells.fault(row, "quantity", complaint, "correct it")
        return round(value)

    def _rate(self, row: int) -> float:
        rate = self._as_rate(row, "rate")
        if rate is None:
            if (rate := self._as_rate(row, "mtbf")) is None:
                role = "rate" if "rate" in self._roles else "mtbf"
                raise self._cells.fault(row, role, "it is empty", "write a number, or remove the row")
        elif "mtbf" in self._roles:
            self._compare(row, rate)
        return rate

    def _compare(self, row: int, rate: float) -> None:
        try:
            other, quantity = self._as_rate(row, "mtbf"), self._quantity(row)
        except ModelError:
            self._remarks["the MTBF cannot be read, and the rate is used"].append(row)
            return
        if other is not None and not any(math.isclose(other, rate * n, rel_tol=_ROUNDING) for n in (1, quantity)):
            complaint = f"it makes the rate {other:.4g} /h, but {quoted(self._roles['rate'].title)} says {rate:.4g} /h"
            raise self._cells.fault(row, "mtbf", complaint, "correct one, or add `mtbf = none` or `rate = none`")

    def _as_rate(self, row: int, role: str) -> float | None:
        value = self._cells.number(row, role)
        if value is None or self._roles[role].kind == "rate":
            return value
        if value == 0:
            raise self._cells.fault(row, role, "an MTBF cannot be 0", "correct it, or remove the row")
        return 1 / value

    def _extreme(self, row: int, role: str, found: dict[str, float], rate: float) -> float:
        value = found.get(role, rate)
        if math.isclose(value, rate, rel_tol=1e-12):
            return rate
        if (value > rate) == (role == "min_rate"):
            side = "minimum" if role == "min_rate" else "maximum"
            complaint = (
                f"the {side} rate, {value:.6g} /h, is {'above' if value > rate else 'below'} the rate, {rate:.6g} /h"
            )
            raise self._cells.fault(row, role, complaint, "correct one of the two")
        return value
