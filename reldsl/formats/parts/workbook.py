"""XLSX. openpyxl reads the package; the cells are read here, as it shows a formula or its value but never both."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from reldsl.diagnostics import ModelError, Source, error
from reldsl.formats.parts.sheet import Options, Percentage, Sheet, Stored, Uncomputed

_MOST_UNPACKED, _MOST_CELLS, _LAST_ROW = 2**30, 3 * 10**7, 2**20
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _VALUE, _FORMULA, _TEXT, _RUN, _MERGE = (_MAIN + tag for tag in ("row", "v", "f", "t", "r", "mergeCell"))
_DIGITS = "0123456789"


class Tab(NamedTuple):
    title: str
    is_hidden: bool
    path: str


class Workbook:
    def __init__(self, data: bytes, name: str, options: Options) -> None:
        from openpyxl.reader.excel import ExcelReader

        self._name, self._options = name, options
        with self._damage_reported():
            reader: Any = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
            self._archive = reader.archive
            if sum(entry.file_size for entry in self._archive.infolist()) > _MOST_UNPACKED:
                raise self._too_large()
            reader.read_manifest()
            reader.read_workbook()
            self.tabs = [
                Tab(sheet.name, sheet.state in ("hidden", "veryHidden"), link.target)
                for sheet, link in reader.parser.find_sheets()
                if link.Type.endswith("/worksheet")
            ]
            # Programs that cannot calculate save 0 as every formula's value, and ask for a calculation on opening.
            asks = re.search(rb'fullCalcOnLoad="(1|true)"', self._archive.read(reader.parser.workbook_part_name))
            self._no_value = ("", "0") if asks else ("",)
            parts = (part.PartName[1:] for part in reader.package.Override if "sharedStrings" in part.ContentType)
            self._strings = [text for part in parts for text in self._read_strings(part)]
            self._shown_as, self._struck = self._read_styles()

    def sheet(self, tab: Tab) -> Sheet:
        sheet = Sheet(Source("", ""), [], (), title=tab.title, marked={"hidden": set(), "struck out": set()})
        with self._damage_reported(), self._archive.open(tab.path) as file:
            size = 0
            for _, node in iterparse(file):
                if node.tag == _ROW:
                    size += self._add_row(node, sheet)
                    node.clear()
                elif node.tag == _MERGE:
                    size += _add_merge(node.get("ref", ""), sheet)
                if size > _MOST_CELLS:
                    raise self._too_large()
        # Messages quote a row as a line, so that its number is the row's.
        sheet.source = Source(self._name, "\n".join(" | ".join(cells).replace("\n", " ") for cells in sheet.rows))
        sheet.lines = range(len(sheet.rows))
        return sheet

    def _add_row(self, node: Element, sheet: Sheet) -> int:
        row = int(node.get("r") or len(sheet.rows) + 1) - 1
        if not len(sheet.rows) <= row < _LAST_ROW:
            raise ValueError("rows out of order")
        cells: list[str] = []
        column = -1
        for cell in node:
            address = cell.get("r")
            column = _column(address.rstrip(_DIGITS)) if address else column + 1
            if len(cell) and (value := self._value(cell)):
                if column < len(cells):
                    raise ValueError("cells out of order")
                cells += [""] * (column - len(cells))
                cells.append(value)
                if cell.get("s") in self._struck:
                    sheet.marked["struck out"].add(row)
        sheet.rows += [[] for _ in range(row - len(sheet.rows))]
        sheet.rows.append(cells)
        if node.get("hidden") in ("1", "true"):
            sheet.marked["hidden"].add(row)
        return len(cells)

    def _value(self, cell: Element) -> str:
        kind, value = cell.get("t", "n"), cell.findtext(_VALUE) or ""
        if value in self._no_value and (formula := cell.find(_FORMULA)) is not None and kind != "str":
            return Uncomputed(f"={formula.text or '…'}")
        if kind == "inlineStr":
            return _text(cell[-1])
        if kind == "s" and value:
            return self._strings[int(value)]
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        if kind != "n" or not value:
            return value.strip()
        shown_as = self._shown_as.get(cell.get("s", "0"))
        if shown_as == "duration":
            minutes, seconds = divmod(round(float(value) * 86400), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        # Excel takes a typed 1.5 for the first of May in some locales.
        if shown_as == "date" or not math.isfinite(float(value)):
            return f"{shown_as or 'number'} {value}"
        return Percentage(value) if shown_as else Stored(value)

    def _read_strings(self, part: str) -> Iterator[str]:
        with self._archive.open(part) as file:
            for _, node in iterparse(file):
                if node.tag == f"{_MAIN}si":
                    yield _text(node)
                    node.clear()

    def _read_styles(self) -> tuple[dict[str, str], set[str]]:
        """By the number of a style: what it shows a number as, if not as itself; and the styles that strike out."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

        if "xl/styles.xml" not in self._archive.namelist():
            return {}, set()
        with self._archive.open("xl/styles.xml") as file:
            root = list(iterparse(file))[-1][1]
        own = {int(one.get("numFmtId", 0)): one.get("formatCode", "") for one in root.findall("{*}numFmts/*")}
        strikes = [font.find("{*}strike") for font in root.findall("{*}fonts/*")]
        fonts = {str(at) for at, one in enumerate(strikes) if one is not None and one.get("val") not in ("0", "false")}
        shown_as, struck = {}, set()
        for place, style in enumerate(root.findall("{*}cellXfs/*")):
            number = int(style.get("numFmtId", 0))
            code = re.sub(r'"[^"]*"|\\.', "", own.get(number) or BUILTIN_FORMATS.get(number) or "")
            if is_date_format(code):
                shown_as[str(place)] = "duration" if ":" in code and not re.search("[dy]", code.lower()) else "date"
            elif "%" in code:
                shown_as[str(place)] = "percentage"
            if style.get("fontId") in fonts:
                struck.add(str(place))
        return shown_as, struck

    def _too_large(self) -> ModelError:
        return error(f"{self._name} is too large when unpacked", self._options.span, "save the list alone, as CSV")

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except (ModelError, MemoryError):
            raise
        # A damaged file can raise nearly anything in the ZIP, XML and openpyxl layers.
        except Exception:
            hint = "open it in a spreadsheet program, and save it as an Excel workbook (.xlsx) or as CSV"
            raise error(f"{self._name} is damaged, or is not an XLSX workbook", self._options.span, hint) from None


def _text(node: Element) -> str:
    text = node.findtext(_TEXT) or "".join(map(_run, node.findall(_RUN)))
    return text.replace("_x000D_", "").strip()


def _run(run: Element) -> str:
    """The exponent of 10⁻⁶ is often plain digits, raised by their format."""
    text = run.findtext(_TEXT) or ""
    is_raised = run.find(f"{_MAIN}rPr/{_MAIN}vertAlign[@val='superscript']") is not None
    return f"^{text}" if is_raised and re.fullmatch(r"[-−–+]?\d+\s*", text) else text


def _column(letters: str) -> int:
    if len(letters) == 1:
        return ord(letters) - ord("A")
    if not 1 < len(letters) <= 3:
        raise ValueError("no such column")
    return 26 * (_column(letters[:-1]) + 1) + _column(letters[-1])


def _add_merge(reference: str, sheet: Sheet) -> int:
    corners = re.findall(r"([A-Z]+)(\d+)", reference)
    column, top = _column(corners[0][0]), int(corners[0][1]) - 1
    below = range(top + 1, min(int(corners[-1][1]), len(sheet.rows)))
    sheet.merged.update({(row, column): top for row in below})
    return len(below)
