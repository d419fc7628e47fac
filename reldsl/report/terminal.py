"""Results as tables in the terminal. A figure is never cut or wrapped: a table that does not fit changes shape."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from reldsl.diagnostics import printable
from reldsl.measures.results import Result, Results, Verdict
from reldsl.numeric.thinning import evenly_apart
from reldsl.report.numbers import entry, found, number, summary
from reldsl.report.tables import is_table, table_of

_MOST_ROWS, _MOST_TABLE_ROWS, _ROWS_OF_MANY = 26, 50, 11
_MOST_COLUMNS, _WIDEST_BLOCK = 8, 120
_FIGURES = ("value", "kernel", "support")
_WORDS = ("result", "method", "name", "elements", "verdict")
_GAP = "  "

# Cells by the name of their column.
Row = Mapping[str, str]


@contextmanager
def printing() -> Iterator[Console]:
    """A console whose lines reach standard output at the end, without trailing blanks."""
    # In a pipe or a CI log there is no width to fit, and wrapped lines would only hinder `grep`.
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 1000)
    with console.capture() as captured:
        yield console
    sys.stdout.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))
    sys.stdout.flush()


def print_results(results: Results, limits: Sequence[float] = ()) -> None:
    """With the `limits` of the requirements, a near miss is not rounded onto its limit."""
    with printing() as console:
        console.print(_text(results.model, "bold"))
        if scalars := {name: result for name, result in results.items() if result.at is None and not is_table(result)}:
            _print_scalars(console, scalars)
        for name, result in results.items():
            if is_table(result):
                _print_sheet(console, name, result)
            elif result.at is not None:
                _print_curve(console, name, result)
        if results.requirements:
            console.print()
        for verdict, limit in zip_longest(results.requirements, limits):
            _print_verdict(console, verdict, math.inf if limit is None else limit)


def _print_scalars(console: Console, results: Mapping[str, Result]) -> None:
    rows = [{"result": name, **_figures(result)} for name, result in results.items()]
    with_method = [row | {"method": _method(result)} for row, result in zip(rows, results.values(), strict=True)]
    console.print()
    if _fits(console, with_method):
        print_table(console, with_method, [[_brief(one.text), *one.notes] for one in results.values()])
    else:
        print_table(console, rows, [[f"{_brief(one.text)}  ({_method(one)})", *one.notes] for one in results.values()])


def _print_curve(console: Console, name: str, result: Result) -> None:
    assert result.at is not None
    count = len(result.at)
    shown = range(count) if count <= _MOST_ROWS else evenly_apart(count, _ROWS_OF_MANY)
    _print_heading(console, name, result)
    # A `let` may be called `value`, as a column is.
    heading = f"at {result.varies}" if result.varies in _FIGURES else result.varies or "at"
    print_table(
        console, [{heading: number(result.at[point], result.at_unit), **_figures(result, point)} for point in shown]
    )
    print_remarks(console, result.notes)
    if len(shown) < count:
        print_remarks(console, [f"{len(shown)} of {count:,} points; --json gives all."])


def _print_heading(console: Console, name: str, result: Result) -> None:
    console.print()
    console.print(_text(name, "bold") + _text(f" = {_brief(result.text)}  ({_method(result)})"))


def _print_sheet(console: Console, name: str, result: Result) -> None:
    _print_heading(console, name, result)
    table = table_of(result)
    if table.rows:
        shown, columns = table.rows[:_MOST_TABLE_ROWS], table.columns
        if result.at is not None and len(table.rows) > _MOST_ROWS:
            shown = [table.rows[point] for point in evenly_apart(len(table.rows), _ROWS_OF_MANY)]
        rows = [{key: entry(row.get(key), table.units.get(key, "")) for key in columns} for row in shown]
        (_print_on_its_side if len(columns) > _MOST_COLUMNS else print_table)(console, rows)
        if len(shown) < len(table.rows):
            print_remarks(console, [f"{len(shown)} of {len(table.rows):,} rows; --json gives all."])
    width = max(map(len, table.fields), default=0)
    fields = (f"{key:<{width}}{_GAP}{entry(one, table.units.get(key, ''))}" for key, one in table.fields.items())
    print_remarks(console, fields, style="")
    print_remarks(console, result.notes)


def _print_verdict(console: Console, verdict: Verdict, limit: float) -> None:
    outcome = _text("holds", "green") if verdict.holds else _text("FAILS", "bold red")
    console.print(outcome + _text(f"  line {verdict.line}: {_brief(verdict.text)}"))
    print_remarks(console, [found(verdict, limit)], indent=7, style="")
    print_remarks(console, [*verdict.result.notes, *verdict.notes], indent=7)


def print_table(console: Console, rows: Sequence[Row], remarks: Sequence[Sequence[str]] = ()) -> None:
    """Each row's remarks run under it across all the columns, which Rich's own tables cannot do."""
    widths, fits = _widths(rows), _fits(console, rows)
    if fits:
        _print_header(console, _aligned({name: name for name in widths}, widths))
    for row, own in zip(rows, remarks or [()] * len(rows), strict=True):
        for line in [_aligned(row, widths)] if fits else _stacked(row):
            console.print(_text(line))
        print_remarks(console, own)


def _print_on_its_side(console: Console, rows: Sequence[Row]) -> None:
    """Each row becomes a column, and as many of those as fit stand side by side."""
    names = ["", *list(rows[0])[1:]]
    margin = max(map(len, names))
    blocks: list[list[str]] = []
    for row in rows:
        width = max(map(cell_len, row.values()))
        column = [_GAP + " " * (width - cell_len(cell)) + cell for cell in row.values()]
        if not blocks or cell_len(blocks[-1][0] + column[0]) > min(console.width, _WIDEST_BLOCK):
            blocks.append([name.ljust(margin) for name in names])
        blocks[-1] = [line + cell for line, cell in zip(blocks[-1], column, strict=True)]
    if any(cell_len(header) > console.width for header, *_ in blocks):
        return print_table(console, rows)
    for header, *lines in blocks:
        _print_header(console, header)
        for line in lines:
            console.print(_text(line))


def _print_header(console: Console, header: str) -> None:
    console.print(_text(header, "bold"))
    console.print(_text(("-" if console.options.ascii_only else "─") * cell_len(header), "dim"))


def _widths(rows: Sequence[Row]) -> dict[str, int]:
    """Columns that are empty throughout are left out."""
    widest = {name: max(cell_len(row[name]) for row in rows) for name in rows[0]}
    return {name: max(width, len(name)) for name, width in widest.items() if width}


def _fits(console: Console, rows: Sequence[Row]) -> bool:
    return sum(width + len(_GAP) for width in _widths(rows).values()) - len(_GAP) <= console.width


def _aligned(row: Row, widths: Mapping[str, int]) -> str:
    padding = {name: " " * (width - cell_len(row[name])) for name, width in widths.items()}
    return _GAP.join(row[name] + pad if name in _WORDS else pad + row[name] for name, pad in padding.items())


def _stacked(row: Row) -> Iterator[str]:
    (_, title), *cells = row.items()
    yield title
    width = max(7, *(len(name) for name, _ in cells))
    yield from (f"  {name:<{width}}{_GAP}{cell}" for name, cell in cells if cell)


def print_remarks(console: Console, remarks: Iterable[str], indent: int = 2, style: str = "dim") -> None:
    for remark in remarks:
        console.print(Padding.indent(_text(remark, style), indent))


def _figures(result: Result, point: int | None = None) -> dict[str, str]:
    return dict(zip(_FIGURES, summary(result, point), strict=True))


def _method(result: Result) -> str:
    return f"{result.method}, {result.bounds}" if result.bounds else result.method


def _brief(text: str, width: int = 120) -> str:
    """The end stays, because that is where a time or a limit is written."""
    return text if len(text) <= width else f"{text[: width // 2]}…{text[1 - width // 2 :]}"


def _text(text: str, style: str = "") -> Text:
    """As Text, so that brackets in a name are not taken for Rich's markup."""
    return Text(printable(text), style)
