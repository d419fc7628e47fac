"""The whole way: bytes → sheet → header → columns → rows."""

from typing import NamedTuple

from reldsl.diagnostics import Log, counted, did_you_mean, error
from reldsl.formats.parts.columns import Columns
from reldsl.formats.parts.delimited import read_delimited
from reldsl.formats.parts.folding import fold
from reldsl.formats.parts.header import Header, find_header
from reldsl.formats.parts.rows import Row, RowReader
from reldsl.formats.parts.sheet import Options, Sheet, as_string, quoted, rows_named
from reldsl.formats.parts.sorting import Sorting
from reldsl.formats.parts.workbook import Workbook

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class PartsList(NamedTuple):
    rows: list[Row]
    # Sentences: what was read, what was not, and what was assumed.
    account: tuple[str, ...]


def read_parts(data: bytes, name: str, options: Options, log: Log) -> PartsList:
    """Raises a ModelError with all that is wrong. Warnings go to the log."""
    remarks: list[str] = []
    sheet, header = _find_table(data, name, options, remarks)
    columns = Columns(sheet, header, options, log)
    sorting = Sorting(columns, log)
    rows = RowReader(columns, sorting, log, remarks).read()
    if not rows:
        hint = "list them under the header, each with a quantity of 1 or more"
        raise error(f"{name} has no parts under its header in {sheet.place(header.first)}", options.span, hint)
    for look, marked in sheet.marked.items():
        if found := sorted(marked.intersection(sorting.parts)):
            hint = "to leave a part out, delete its row or make its quantity 0"
            log.warn(f"counted, although {look}: {rows_named(found)}", sheet.span(found[0]), hint)
    left_out = [f"left out as {kind}: {rows_named(where)}" for kind, where in sorting.left_out.items()]
    return PartsList(rows, (*_columns_read(columns, rows), *left_out, *remarks))


def _columns_read(columns: Columns, rows: list[Row]) -> list[str]:
    read = ", ".join(
        f"{quoted(column.title)} as {role}" + (f" in {column.unit}" if column.unit and column.unit.kind else "")
        for role, column in sorted(columns.by_role.items(), key=lambda entry: entry[1].place)
    )
    where = f" of sheet {quoted(columns.sheet.title)}" if columns.sheet.title else ""
    size = f"{counted(sum(row.quantity for row in rows), 'part')} in {counted(len(rows), 'row')}{where}"
    unused = ", ".join(map(columns.title, columns.unused())) or "none"
    single = ["there is no quantity column, so each row is one part"] * ("quantity" not in columns.by_role)
    return [size, f"columns read: {read}", f"columns not used: {unused}", *single]


def _find_table(data: bytes, name: str, options: Options, remarks: list[str]) -> tuple[Sheet, Header]:
    if data.startswith(_OLD_EXCEL):
        hint = "save it as an Excel workbook (.xlsx) without a password, or as CSV"
        raise error(f"{name} is an old .xls workbook, or has a password", options.span, hint)
    is_workbook = data.startswith(_ZIP)
    if (options.encoding if is_workbook else options.sheet) is not None:
        option, kind = ("encoding", "a workbook") if is_workbook else ("sheet", "a text file")
        raise error(f"`{option}` does not apply, as {name} is {kind}", options.span, "remove it")
    if is_workbook:
        sheets = _open_sheets(Workbook(data, name, options), name, options, remarks)
    else:
        sheets = [read_delimited(data, name, options, remarks)]
    tables = [(sheet, header) for sheet in sheets if (header := find_header(sheet.rows, options.columns))]
    if not tables:
        hint = "; ".join(remarks) if is_workbook else ""
        raise error(f"{name} is empty", options.span, hint or "it needs a row of headers, and a row for each part")
    tables.sort(key=lambda table: table[1].merit, reverse=True)
    lists = [table for table in tables if _is_list(*table)] or tables[:1]
    if len(lists) > 1:
        titles = [sheet.title for sheet, _ in lists]
        hint = f"pick one, as in `sheet = {as_string(titles[0])}`; to use several, call `parts` for each"
        raise error(f"{name} has lists on several sheets: {', '.join(map(quoted, titles))}", options.span, hint)
    if others := [quoted(sheet.title) for sheet, _ in tables if sheet is not lists[0][0]]:
        remarks.append(f"sheets not used: {', '.join(others)}")
    return lists[0]


def _is_list(sheet: Sheet, header: Header) -> bool:
    return header.has_rates and header.merit[1] > 2 and any(map(any, sheet.rows[header.last + 1 :]))


def _open_sheets(book: Workbook, name: str, options: Options, remarks: list[str]) -> list[Sheet]:
    if options.sheet is None:
        if hidden := [quoted(tab.title) for tab in book.tabs if tab.is_hidden]:
            remarks.append(f'hidden sheets are read only if `sheet = "…"` names them: {", ".join(hidden)}')
        return [book.sheet(tab) for tab in book.tabs if not tab.is_hidden]
    named = [tab for tab in book.tabs if tab.title == options.sheet]
    named += [tab for tab in book.tabs if fold(tab.title) == fold(options.sheet)]
    if not named:
        titles = [tab.title for tab in book.tabs]
        hint = did_you_mean(options.sheet, titles, f"it has {', '.join(map(quoted, titles))}")
        raise error(f"{name} has no sheet {quoted(options.sheet)}", options.span, hint)
    return [book.sheet(named[0])]
