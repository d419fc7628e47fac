"""A grid of cells, whatever file it came from, and how to point at a place in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reldsl.diagnostics import ModelError, Source, Span, error
from reldsl.formats.parts.units import Scale

_MOST_ROWS_NAMED = 6


class Stored(str):
    """A number that a workbook holds as a number: its point is a decimal point, whatever the locale."""

    __slots__ = ()


class Percentage(Stored):
    """A stored number that is shown a hundred times larger."""

    __slots__ = ()


class Uncomputed(str):
    """A formula that was saved without its value."""

    __slots__ = ()


class Options(NamedTuple):
    """What the model says about the list. `span` is the call, where faults of the whole file are shown."""

    span: Span
    # By role, the header of its column; None if the role is to have no column.
    columns: Mapping[str, str | None]
    unit: Scale | None = None
    repair_unit: Scale | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass
class Sheet:
    """Rows and columns count from 0. Cells have no blanks at their ends; a row may be short."""

    source: Source
    rows: list[list[str]]
    # The line of `source` on which each row starts.
    lines: Sequence[int]
    separator: str = ""
    title: str = ""
    # Merged cells: for (row, column) below the top of a range, the top's row.
    merged: dict[tuple[int, int], int] = field(default_factory=dict)
    # Rows that look deleted, by how they look.
    marked: dict[str, set[int]] = field(default_factory=dict)

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def span(self, row: int, column: int | None = None) -> Span:
        start, line = self.source.line_starts[self.lines[row]], self.source.lines[self.lines[row]]
        if column is None:
            return Span(self.source, start, start + len(line))
        at = 0
        for cell in self.rows[row][:column]:
            at = max(at, line.find(cell, at)) + len(cell)
            at = line.find(self.separator or "|", at) + 1 or len(line)
        cell = self.cell(row, column)
        at = min(max(at, line.find(cell, at)), len(line))
        return Span(self.source, start + at, start + min(at + len(cell), len(line)))

    def place(self, row: int, column: int | None = None) -> str:
        sheet = f"sheet {quoted(self.title)}, " if self.title else ""
        return f"{sheet}row {row + 1}" + ("" if column is None else f", column {letter(column)}")

    def fault(self, row: int, column: int | None, complaint: str, hint: str) -> ModelError:
        return error(f"{self.place(row, column)}: {complaint}", self.span(row, column), hint)


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def quoted(text: str) -> str:
    plain = " ".join(text.split())
    return f"`{plain if len(plain) <= 60 else plain[:59] + '…'}`"


def as_string(text: str) -> str:
    """As it is written in a model."""
    return '"' + " ".join(text.split()).replace("\\", "\\\\").replace('"', '\\"') + '"'


def rows_named(rows: Sequence[int]) -> str:
    shown = ", ".join(str(row + 1) for row in rows[:_MOST_ROWS_NAMED])
    rest = len(rows) - _MOST_ROWS_NAMED
    return f"row{'s' * (len(rows) > 1)} {shown}" + (f" and {rest:,} more" if rest > 0 else "")
