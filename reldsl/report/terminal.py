"""Results as tables in the terminal."""

import sys
from collections.abc import Iterable, Sequence

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from reldsl.diagnostics import printable
from reldsl.measures.results import Result, Results, Verdict
from reldsl.report.numbers import extent, number, summary

_MOST_ROWS = 26


def print_results(results: Results) -> None:
    # In a pipe or a CI log there is no width to fit, and wrapped cells would only hinder `grep`.
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 1000)
    with console.capture() as captured:
        console.print(_text(results.model, "bold"))
        scalars = {name: result for name, result in results.items() if result.at is None}
        if scalars:
            _print_scalars(console, scalars)
        for name, result in results.items():
            if result.at is not None:
                _print_curve(console, name, result)
        if results.requirements:
            _print_verdicts(console, results.requirements)
    sys.stdout.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))


def _print_scalars(console: Console, results: dict[str, Result]) -> None:
    rows: list[list[str | Text]] = [
        [_text(name, "bold") + _text(f"\n{_brief(result.text)}", "dim", keep="\n"), *summary(result), _method(result)]
        for name, result in results.items()
    ]
    _print_table(console, ("result", "value", "kernel", "support", "method"), rows)
    _print_notes(console, (f"{name}: {note}" for name, result in results.items() for note in result.notes))


def _print_curve(console: Console, name: str, result: Result) -> None:
    assert result.at is not None
    count = len(result.at)
    shown = range(count) if count <= _MOST_ROWS else np.linspace(0, count - 1, 11).round().astype(int).tolist()
    console.print()
    console.print(_text(name, "bold") + _text(f" = {_brief(result.text)}  ({_method(result)})"))
    rows = [[number(result.at[point], "h"), *summary(result, point)] for point in shown]
    _print_table(console, ("at", "value", "kernel", "support"), rows, gap=False)
    _print_notes(
        console, [*result.notes, *[f"{len(shown)} of {count:,} points; --json gives all."] * (len(shown) < count)]
    )


def _print_verdicts(console: Console, verdicts: Sequence[Verdict]) -> None:
    rows: list[list[str | Text]] = []
    for verdict in verdicts:
        outcome = _text("holds", "green") if verdict.holds else _text("FAILS", "bold red")
        degrees = [
            f"{degree:.3g}" if verdict.result.cuts else "" for degree in (verdict.necessity, verdict.possibility)
        ]
        rows.append([outcome, f"{verdict.line}: {_brief(verdict.text, 100)}", extent(verdict.result), *degrees])
    _print_table(console, ("verdict", "requirement", "found", "necessity", "possibility"), rows)
    notes = (f"line {verdict.line}: {note}" for verdict in verdicts for note in (*verdict.result.notes, *verdict.notes))
    _print_notes(console, notes)


def _print_table(
    console: Console, headers: Sequence[str], rows: Sequence[Sequence[str | Text]], gap: bool = True
) -> None:
    """Columns that are empty throughout are left out."""
    used = [place for place in range(len(headers)) if any(row[place] for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for place in used:
        is_figure = headers[place] in ("at", "value", "kernel", "support", "found", "necessity", "possibility")
        table.add_column(headers[place], justify="right" if is_figure else "left", no_wrap=is_figure, overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell := row[place], Text) else _text(cell) for place in used))
    if gap:
        console.print()
    console.print(table)


def _print_notes(console: Console, notes: Iterable[str]) -> None:
    for note in notes:
        console.print(_text(note, "dim"))


def _method(result: Result) -> str:
    return f"{result.method}, {result.bounds}" if result.bounds else result.method


def _brief(text: str, width: int = 60) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def _text(text: str, style: str = "", keep: str = "") -> Text:
    """As Text, so that brackets in a name are not taken for Rich's markup."""
    return Text(keep + printable(text.removeprefix(keep)), style)
