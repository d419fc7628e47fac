"""CSV and TSV: finds the separator, and splits the text into cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from reldsl.diagnostics import Source, Span, error
from reldsl.formats.parts.decoding import decode
from reldsl.formats.parts.header import TOP_ROWS, find_header
from reldsl.formats.parts.sheet import Options, Sheet

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[;,\t ]*', re.IGNORECASE)
_QUOTE_HINT = 'close the quote; a quote that belongs to the text is written twice, inside quotes: "19"" rack"'


def read_delimited(data: bytes, name: str, options: Options, account: list[str]) -> Sheet:
    text = decode(data, name, options, account).lstrip("\ufeff").rstrip("\x1a")
    if text.count("\0") > 2 + len(text) // 1000:
        raise error(f"{name} is neither text nor an XLSX workbook", options.span, "save the list as CSV or XLSX")
    text = re.sub(r"\r\r?\n|\r", "\n", text).replace("\0", " ")
    source = Source(name, text.encode(errors="replace").decode())
    declared = _DECLARED.fullmatch(source.lines[0])
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda one: _merit(source, one, options))
    sheet = Sheet(source, [], lines := list[int](), separator)
    try:
        for line, cells in _records(source, separator):
            lines.append(line)
            sheet.rows.append(cells)
    except csv.Error:
        at = source.line_starts[min(lines[-1] + 1 if lines else 0, len(source.lines) - 1)]
        raise error(f"row {len(lines) + 1} has a cell that does not end", Span(source, at, at), _QUOTE_HINT) from None
    if declared:
        sheet.rows[0] = []
    _refuse_swallowed_rows(sheet)
    return sheet


def _records(source: Source, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((f"{line}\n" for line in source.lines), delimiter=separator, skipinitialspace=separator != " ")
    line = 0
    for cells in reader:
        yield line, [cell.strip() for cell in cells]
        line = reader.line_num


def _merit(source: Source, separator: str, options: Options) -> tuple[int, ...]:
    try:
        rows = [cells for _, cells in islice(_records(source, separator), 3 * TOP_ROWS)]
    except csv.Error:
        return ()
    header = find_header(rows, options.columns)
    if header is None:
        return ()
    width = len(rows[header.last])
    return width > 1, *header.merit[:2], sum(len(cells) == width for cells in rows)


def _refuse_swallowed_rows(sheet: Sheet) -> None:
    """A stray quote makes one cell of everything up to the next, and the rows in it would be lost."""
    ends = [*sheet.lines[1:], len(sheet.source.lines)]
    for row, (start, end) in enumerate(zip(sheet.lines, ends, strict=True)):
        if end - start == 1:
            continue
        try:
            list(
                csv.reader(sheet.source.lines[start:end], delimiter=sheet.separator, skipinitialspace=True, strict=True)
            )
            is_well_formed = True
        except (csv.Error, ValueError):
            is_well_formed = False
        for column, cell in enumerate(sheet.rows[row]):
            pieces = [piece for line in cell.split("\n") for piece in line.split(sheet.separator)]
            has_number = len(pieces) > 1 and any(re.fullmatch(r"\d[\d.,eE+-]*", piece) for piece in pieces)
            spans_a_row = cell.count(sheet.separator) >= len(sheet.rows[row]) - 1
            if sheet.separator in cell and (has_number and spans_a_row if is_well_formed else "\n" in cell):
                raise sheet.fault(row, column, "a quote opens here and takes in the rows below", _QUOTE_HINT)
