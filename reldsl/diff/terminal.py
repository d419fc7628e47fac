"""A comparison as plain lines. Nothing is wrapped or cut, so that a CI log shows what a terminal does."""

from collections.abc import Iterator

import click
from rich.cells import cell_len

from reldsl.diagnostics import printable
from reldsl.diff.changes import Change
from reldsl.diff.comparison import Comparison
from reldsl.diff.wording import MOST_CHANGES, ResultRow, headline, result_rows, verdict_row

_ONE_LINE = 100
_COLOURS = {"added": "green", "removed": "red", "changed": "yellow"}


def terminal_text(comparison: Comparison) -> str:
    """With colours, which Click drops in a pipe."""
    lines = [_bold(f"{comparison.old.label} → {comparison.new.label}"), headline(comparison)]
    if changes := comparison.changes:
        lines += ["", *(line for change in changes[:MOST_CHANGES] for line in _change(change))]
        if len(changes) > MOST_CHANGES:
            lines.append(f"and {len(changes) - MOST_CHANGES:,} more; --json gives all")
    if comparison.results:
        lines += ["", *_results([row for pair in comparison.results for row in result_rows(pair)])]
    if comparison.requirements:
        lines += ["", *_requirements(comparison)]
    if comparison.notes:
        lines += ["", *map(printable, comparison.notes)]
    return "\n".join(line.rstrip() for line in lines)


def _change(change: Change) -> Iterator[str]:
    status = click.style(f"{change.status:<7}", fg=_COLOURS[change.status])
    what = printable(f"{change.kind} {change.name}".rstrip() + f", {change.attribute}" * bool(change.attribute))
    old, new = (printable("(not given)" if text is None else text) for text in (change.old, change.new))
    if change.status != "changed":
        yield f"{status}  {what}: {new if change.status == 'added' else old}"
    elif len(f"{change.status}  {what}: {old} → {new}") <= _ONE_LINE:
        yield f"{status}  {what}: {old} → {new}"
    else:
        yield from (f"{status}  {what}", f"{'':9}old: {old}", f"{'':9}new: {new}")


def _results(rows: list[ResultRow]) -> Iterator[str]:
    rows = [ResultRow("result", "", "old", "new", "change"), *rows]
    cells = [[printable(cell) for cell in (row.name or f"  {row.detail}", row.old, row.new)] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row, (name, *figures) in zip(rows, cells, strict=True):
        padded = (" " * (width - cell_len(cell)) + cell for cell, width in zip(figures, widths[1:], strict=True))
        line = "  ".join([name + " " * (widths[0] - cell_len(name)), *padded, row.change]).rstrip()
        if row.remark:
            line = click.style(f"  {printable(row.remark)}", dim=True)
        yield _bold(line) if row is rows[0] else line


def _requirements(comparison: Comparison) -> Iterator[str]:
    rows = [verdict_row(pair) for pair in comparison.requirements]
    width = max(len(row.outcome) for row in rows)
    for row in rows:
        outcome = click.style(f"{row.outcome:<{width}}", fg="red" if row.is_bad else "green", bold=row.is_bad)
        yield f"{outcome}  {printable(row.text)}"
        figures = {"both": row.new} if row.old == row.new else {"old": row.old, "new": row.new}
        yield from (f"{'':{width}}  {side}: {text}" for side, text in figures.items() if text)


def _bold(text: str) -> str:
    return click.style(printable(text), bold=True)
