"""Models and results as a notebook shows them: small pieces of HTML with no script, which fetch nothing."""

import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from markupsafe import Markup

from reldsl.compiler import Program
from reldsl.measures.results import Result, Results
from reldsl.model.graph import Block
from reldsl.numeric.thinning import evenly_apart
from reldsl.report import sketches
from reldsl.report.diagram.drawing import Draughtsman
from reldsl.report.language import language_of
from reldsl.report.markup import plain_environment
from reldsl.report.numbers import entry
from reldsl.report.provenance import Sources
from reldsl.report.tables import as_table

_MOST_DRAWINGS, _MOST_ROWS, _POINTS_LISTED = 4, 20, 11
_RULE = re.compile(r"([^{}]+)(\{[^{}]*\})")


class Shown(NamedTuple):
    name: str
    result: Result
    fields: dict[str, str]
    # Each with whether it holds words.
    columns: dict[str, bool]
    rows: list[list[str]]
    row_count: int
    sketch: sketches.Sketch | None


def model_html(program: Program) -> str:
    graph = program.graph
    declared = (member.part for name in program.scope.names("block") for member in program.scope.parts[name])
    named = [part for part in declared if isinstance(part, Block)]
    inner = {member.part for part in graph.parts if isinstance(part, Block) for member in part.members}
    tops = [system.part for system in graph.systems] or [block for block in named if block not in inner] or named
    draughtsman = Draughtsman(graph)
    drawings = [draughtsman.draw(block) for block in tops[:_MOST_DRAWINGS] if isinstance(block, Block)]
    # With no script to fold it, a diagram needs only its most open view.
    drawings = [one._replace(views=[one.shape]) for one in drawings]
    page = _render(
        sources=Sources(program),
        anchors={},
        graph=graph,
        drawings=drawings,
        undrawn=len(tops) - len(drawings),
        warnings=program.warnings,
        style=_diagram_style(),
    )
    # In the report a box links to its element's row, and here there is none.
    return re.sub(r"</?a\b[^>]*>", "", page)


def results_html(results: Results) -> str:
    scalars = {name: one for name, one in results.items() if one.value is not None and one.at is None}
    others = [_shown(name, one) for name, one in results.items() if name not in scalars]
    return _render(
        title=results.model, scalars=scalars, others=others, verdicts=results.requirements, limits=results._limits
    )


def result_html(result: Result) -> str:
    if result.value is not None and result.at is None:
        return _render(scalars={"": result}, membership=sketches.sketch(result))
    return _render(others=[_shown("", result)])


def _shown(name: str, result: Result) -> Shown:
    table = as_table(result)
    rows, columns = table.rows or (), table.columns
    is_thinned = result.at is not None and len(rows) > _MOST_ROWS
    listed = [rows[place] for place in evenly_apart(len(rows), _POINTS_LISTED)] if is_thinned else rows[:_MOST_ROWS]
    cells = [[entry(row.get(key), table.units.get(key, "")) for key in columns] for row in listed]
    fields = {key: entry(one, table.units.get(key, "")) for key, one in table.fields.items()}
    return Shown(name, result, fields, columns, cells, len(rows), sketches.sketch(result))


def _render(**context: object) -> str:
    page = (
        plain_environment(language_of("en"))
        .get_template("reldsl/notebook.html")
        .render(context, width=sketches.WIDTH, height=sketches.HEIGHT)
    )
    return re.sub(r"\n\s*", "\n", page)


@cache
def _diagram_style() -> Markup:
    """The report's rules, kept from the rest of the notebook."""
    sheet = (files("reldsl.report") / "static" / "diagram.css").read_text(encoding="utf-8")
    return Markup("".join(f".reldsl :is({selector.strip()}){rules}" for selector, rules in _RULE.findall(sheet)))
