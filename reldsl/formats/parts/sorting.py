"""Tells the parts under a header from totals, repeated headers, headings and notes."""

import math
import re
from collections import defaultdict

from reldsl.diagnostics import Log
from reldsl.formats.parts import vocabulary as known
from reldsl.formats.parts.columns import NUMERIC, Columns
from reldsl.formats.parts.folding import fold, tokens
from reldsl.formats.parts.headings import PLAIN, heading
from reldsl.formats.parts.numerals import numeral
from reldsl.formats.parts.sheet import quoted, rows_named

_MOST_STRAYS = 5
# Looking for unlabelled subtotals reads each number twice, and a longer list is not kept by hand.
_MOST_SUMMED = 5000
_RULE = re.compile(r"[-=_*:+ ]*")
_TOTAL = re.compile("|".join(map(re.escape, known.TOTALS)))
_SUMMARY = re.compile(
    "|".join({phrase[0] for role in ("rate", "mtbf") for phrase in known.HEADERS[role] + known.SUMMARIES})
)


class Sorting:
    """`parts` has the rows to read; one that is neither a part nor anything else is among them, to fail there."""

    def __init__(self, columns: Columns, log: Log) -> None:
        self._columns, self._sheet, self._log = columns, columns.sheet, log
        self._places = {role: column.place for role, column in columns.by_role.items()}
        self._numeric = [place for role, place in self._places.items() if role in NUMERIC]
        self._rate = self._places.get("rate", self._places.get("mtbf", 0))
        header = columns.header
        self._titles = {self._key(row) for row in (header.first, header.last)}
        self._tops = {key[self._numeric.index(self._rate)] for key in self._titles}
        self.parts: list[int] = []
        self.left_out: defaultdict[str, list[int]] = defaultdict(list)
        # Rows that have nothing but the zone of those below.
        self.zone_headings: list[int] = []
        # Running sums of quantities, rates and their products over `parts`, and where the last total stood.
        self._sums, self._group = [(0.0, 0.0, 0.0)], 0
        self._sort(range(header.last + 1, len(self._sheet.rows)))

    def _sort(self, body: range) -> None:
        rows = self._sheet.rows
        numbered = (row for row in reversed(body) if self._has_numbers(row))
        last = next((row for row in numbered if not next(filter(None, rows[row])).endswith(":")), body.start)
        is_apart, breaks = False, []
        for row in body:
            if all(map(_RULE.fullmatch, rows[row])):
                is_apart = True
            elif kind := self._kind(row, is_apart, row > last):
                self.left_out[kind].append(row)
                is_apart |= kind in ("totals", "notes")
                self._group = len(self.parts) if kind != "repeated headers" else self._group
            else:
                breaks += [len(self.parts)] * (is_apart and bool(self.parts))
                if row < last:
                    self._check_for_subtotal(row)
                self.parts.append(row)
                is_apart = False
        self._check_last()
        self._warn_of_strays(breaks)
        if bare := self.left_out.pop("bare", []):
            title = f"left out, for having a name but no numbers: {rows_named(bare)}"
            self._log.warn(title, self._sheet.span(bare[0]), "if it is a part and not a heading, fill it in")

    def _kind(self, row: int, is_apart: bool, is_last: bool) -> str:
        """Empty for a part."""
        cells = self._sheet.rows[row]
        rate = self._sheet.cell(row, self._rate)
        if not rate[:1].isdigit() or rate.startswith(("1/", "10")):
            if fold(rate) in self._tops and any(key := self._key(row)) and key in self._titles:
                return "repeated headers"
        elif not self.parts and len(cells) > 2 and cells == [str(at + 1) for at in range(len(cells))]:
            return "column numbers"
        if self._is_total(row):
            return "totals"
        return (
            "" if self._has_numbers(row) and (rate or not is_apart) else self._kind_of_text(row, is_apart and is_last)
        )

    def _kind_of_text(self, row: int, is_below: bool) -> str:
        """`is_below` if it is set apart under the last part."""
        cells = self._sheet.rows[row]
        filled = [place for place, cell in enumerate(cells) if cell]
        first = cells[filled[0]]
        if self._has_numbers(row):
            return "notes" if first.endswith(":") else ""
        is_remark = first.startswith(("#", "*", "//")) or known.REMARKS.intersection(tokens(first)[:1])
        is_blank = not any(self._sheet.cell(row, place) for place in self._numeric)
        name = self._cell(row, "name")
        is_prose = (
            not name or first.endswith(":") or (not self._cell(row, "zone") if is_blank else first.count(" ") > 3)
        )
        is_numbered = is_below and "notes" in self.left_out and first.rstrip(".)").isdigit()
        if is_numbered or (is_prose and (is_below or is_remark)):
            return "notes"
        if filled == [self._places.get("zone")]:
            self.zone_headings.append(row)
            return "zone headings"
        if is_blank and "name" in self._places and not self._cell(row, "name"):
            return "notes"
        return "bare" if is_blank and len(filled) == 1 and "quantity" in self._places else ""

    def _is_total(self, row: int) -> bool:
        name, cells = self._cell(row, "name"), self._sheet.rows[row]
        labels = [*cells[: self._places["name"]], name] if name else cells
        for label in labels:
            if _TOTAL.search(fold(label)) and self._says_total(row, label, is_own=label is name or not name):
                return True
        if not name:
            is_bare = all(not cell or numeral(cell) or cell.startswith("=") for cell in cells)
            is_unread = not any(self._sheet.cell(row, place) for place in self._numeric)
            return "name" in self._places and ((is_bare and is_unread) or self._adds_up(row, least=2))
        is_zone = bool(self.parts) and name == self._cell(self.parts[-1], "zone")
        if (is_zone or known.AROUND_TOTALS.issuperset(fold(name).split())) and self._adds_up(row, least=2):
            return True
        if _SUMMARY.match(fold(name)) and not self._cell(row, "quantity") and self.parts:
            own, found = heading(name), tokens(name)
            return bool(own and own.kind and own.rank == PLAIN) or (found in known.SUMMARIES and found != ("system",))
        return False

    def _says_total(self, row: int, label: str, is_own: bool) -> bool:
        found = [word for word in tokens(label) if word.isalnum()]
        rest = [word for word in found if word not in known.TOTALS and word not in known.AROUND_TOTALS]
        core = [word for word in found if word not in known.AROUND_TOTALS]
        if not core or not known.TOTALS.intersection((core[0], core[-1])):
            return False
        if not is_own:
            # Beside a name it may be a maker or a zone.
            return not rest and (self._adds_up(row) or not self._sheet.cell(row, self._rate))
        zones = (self._cell(at, "zone") for at in (row, *self.parts[-1:], *self.parts[self._group :][:1]))
        if not rest or known.SURE_TOTALS.intersection(found) or rest[0] in known.AFTER_TOTALS:
            return True
        if any(rest == [word for word in tokens(zone) if word not in known.AROUND_TOTALS] for zone in zones):
            return True
        own = heading(label)
        if (own and own.role == "total") or core[-1] in known.CLOSING_TOTALS or not self._has_numbers(row):
            return True
        if self._adds_up(row) or self._adds_up(row, least=2, by_rate=False):
            return True
        if "quantity" in self._places and not self._cell(row, "quantity"):
            return True
        title = (
            f"{self._sheet.place(row)}: {quoted(label)} is counted as a part, as it is not the sum of the rows above"
        )
        self._log.warn(title, self._sheet.span(row), "if it is a total, call it `Total`, or remove it")
        return False

    def _warn_of_strays(self, breaks: list[int]) -> None:
        """Rows that read as parts, but stand where a remark would. `breaks` are the places after a gap or a total."""
        tail = self.parts[breaks[0] :] if len(breaks) == 1 else []
        totals = self.left_out.get("totals", [])
        is_below = totals[-1] < tail[0] if tail and totals else "quantity" not in self._places
        strays = {
            "set apart under the table": tail if is_below and len(tail) <= _MOST_STRAYS else [],
            "marked like a comment": [row for row in self.parts if self._sheet.cell(row, 0).startswith(("# ", "//"))],
        }
        for look, rows in strays.items():
            if rows:
                hint = "to leave a row out, delete it or make its quantity 0"
                self._log.warn(f"counted, although {look}: {rows_named(rows)}", self._sheet.span(rows[0]), hint)

    def _check_for_subtotal(self, row: int) -> None:
        """One under a word that is not known."""
        if len(self.parts) < _MOST_SUMMED and self._sheet.cell(row, self._rate) and self._adds_up(row, least=3):
            title = f"{self._sheet.place(row)} is counted, but its numbers are the sums of the rows above"
            self._log.warn(title, self._sheet.span(row), "if it is a subtotal, call it `Subtotal`")
            self._group = len(self.parts) + 1

    def _check_last(self) -> None:
        """A total under a word that is not known."""
        if len(self.parts) < 4:
            return
        row = self.parts.pop()
        self._group = min(self._group, len(self.parts))
        if self._adds_up(row, least=3) and self._sheet.cell(row, self._rate):
            hint = "if it is a total, call it `Total`; if it is a part, move it up"
            complaint = "its numbers are the sums of the rows above"
            with self._log:
                if self._cell(row, "quantity"):
                    raise self._sheet.fault(row, None, complaint, hint)
                self._log.warn(f"{self._sheet.place(row)} is counted, but {complaint}", self._sheet.span(row), hint)
        self.parts.append(row)

    def _adds_up(self, row: int, least: int = 1, by_rate: bool = True) -> bool:
        """Whether its quantity and rate, where it has them, are the sums of all parts above, or of the last group."""
        are_times = "rate" not in self._places
        for part in self.parts[len(self._sums) - 1 :]:
            count, rate = self._rough(part, self._places.get("quantity")) or 1.0, self._rough(part, self._rate) or 0.0
            counts, rates, products = self._sums[-1]
            self._sums.append(
                (counts + count, rates + rate, products + count * (1 / rate if are_times and rate else rate))
            )
        quantity, own = (
            self._rough(row, self._places.get("quantity")),
            self._rough(row, self._rate) if by_rate else None,
        )
        for start in {0, self._group}:
            counts, rates, products = (
                a - b for a, b in zip(self._sums[len(self.parts)], self._sums[start], strict=True)
            )
            totals = rates, 1 / products if are_times and products else products
            rates_agree = own is None or any(math.isclose(own, total, rel_tol=2e-3) for total in totals)
            if len(self.parts) - start >= least and quantity in (None, counts) and rates_agree:
                return (quantity, own) != (None, None)
        return False

    def _rough(self, row: int, place: int | None) -> float | None:
        found = None if place is None else numeral(self._sheet.cell(row, place))
        if found is None:
            return None
        values = [value for value in found[:2] if value is not None]
        return min(values) if place == self._rate else max(values)

    def _has_numbers(self, row: int) -> bool:
        cells = self._sheet.rows[row]
        return any(
            place < len(cells) and (cells[place].isdigit() or cells[place].startswith("=") or numeral(cells[place]))
            for place in self._numeric
        )

    def _cell(self, row: int, role: str) -> str:
        return self._sheet.cell(row, self._places[role]) if role in self._places else ""

    def _key(self, row: int) -> tuple[str, ...]:
        return tuple(fold(self._sheet.cell(row, place)) for place in self._numeric)
