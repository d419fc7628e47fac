"""A comparison for a pull request. Whatever comes from the model stands in a code span, where it is only text."""

import re
from collections.abc import Iterable, Sequence

from reldsl.diagnostics import printable
from reldsl.diff.comparison import Comparison
from reldsl.diff.wording import MOST_CHANGES, ResultRow, headline, result_rows, verdict_row


def markdown_text(comparison: Comparison) -> str:
    parts = [f"### {_code(comparison.old.label)} → {_code(comparison.new.label)}", headline(comparison)]
    if comparison.requirements:
        rows = (
            (f"**{row.outcome}**" if row.is_bad or pair.flipped else row.outcome, _cell(row.text), row.old, row.new)
            for pair in comparison.requirements
            for row in [verdict_row(pair)]
        )
        parts.append(_table(("Verdict", "Requirement", "Old", "New"), rows))
    if comparison.results:
        results = (_result(row) for pair in comparison.results for row in result_rows(pair))
        parts.append(_table(("Result", "Old", "New", "Change"), results))
    if changes := comparison.changes:
        edits = (
            (f"{one.status} {one.kind}", *(_cell(text) for text in (one.name, one.attribute, one.old, one.new)))
            for one in changes[:MOST_CHANGES]
        )
        parts.append(_table(("Change", "Name", "Attribute", "Old", "New"), edits))
        if len(changes) > MOST_CHANGES:
            parts.append(f"And {len(changes) - MOST_CHANGES:,} more; `--json` gives all.")
    return "\n\n".join([*parts, *map(_code, comparison.notes)])


def _result(row: ResultRow) -> tuple[str, ...]:
    if row.remark:
        return "", "", "", _cell(row.remark)
    detail = row.detail.strip()
    name = _cell(row.name) or f"&emsp;{detail if detail == 'support' else _cell(detail)}"
    return name, _cell(row.old), _cell(row.new), row.change


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _cell(text: str | None) -> str:
    """A bar ends a cell even inside a code span. Renderers disagree on one after a backslash, so those are parted."""
    return _code(text.replace("\\|", "\\ |").replace("|", "\\|")) if text else ""


def _code(text: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    margin = " " * ("`" in text)
    return f"{fence}{margin}{printable(text)}{margin}{fence}"
