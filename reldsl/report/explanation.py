"""`reldsl explain`: each measure's plan in words."""

import textwrap
from collections.abc import Iterator, Sequence

from reldsl.compiler import Program
from reldsl.diagnostics import counted, printable
from reldsl.fuzzy.formula import Unknown
from reldsl.measures.queries import Query, refusals_at
from reldsl.measures.question import Cells
from reldsl.measures.study import Sampling, Study
from reldsl.model.graph import quantities_in
from reldsl.numeric.plan import Plan
from reldsl.simulation.campaign import PRECISION

_MOST_LISTED, _MOST_STUDIES = 12, 4


def explain_program(program: Program, width: int | None = None) -> str:
    titled = {query: f"{name} = {query.study.text}" for name, query in program.queries().items()}
    for requirement in program.requirements:
        titled.setdefault(requirement.query, f"require {requirement.text}")
    paragraphs = [
        "\n".join(_fitted(printable(line), width) for line in [title, *_explain(query)])
        for query, title in titled.items()
    ]
    for listing in program.graph.listings:
        lines = [listing.block.span.text, *_labelled("list", listing.account)]
        paragraphs.append("\n".join(_fitted(printable(line), width) for line in lines))
    return "\n\n".join(paragraphs) or "The model asks for nothing: add a `system`, a `compute` or a `require`."


def _fitted(line: str, width: int | None) -> str:
    return textwrap.fill(line, max(width, 40), subsequent_indent=" " * 12, break_on_hyphens=False) if width else line


def _explain(query: Query) -> list[str]:
    with refusals_at(query.span):
        lines = dict.fromkeys(tuple(_explain_study(study)) for study in query.study.studies)
    return [line for own in list(lines)[:_MOST_STUDIES] for line in own] + [
        f"  and {len(lines) - _MOST_STUDIES:,} more plans"
    ] * (len(lines) > _MOST_STUDIES)


def _explain_simulation(study: Study, sampling: Sampling) -> Iterator[str]:
    yield f"  method  simulation: {sampling.reason or '`method = simulate` asks for it'}"
    runs = counted(sampling.runs, "run") if sampling.runs else f"runs until the 95% interval is within {PRECISION:.0%}"
    elements = counted(sum(quantities_in(study.target).values()), "element")
    yield f"  size    {elements}, {runs}, seed {sampling.seed}" + f", steps of {sampling.step:g} h" * bool(
        sampling.step
    )
    if study.is_fuzzy:
        yield "  fuzzy   every unknown is searched, with the same random numbers at each of its values"


def _explain_study(study: Study) -> Iterator[str]:
    if study.options.sampling:
        yield from _explain_simulation(study, study.options.sampling)
        return
    question, plans = study.question, [term.plan for term in study.terms]
    why = question.method(study.plan)[1]
    yield f"  method  {study.method}" + (f": {why}" if why else "")
    sizes = [
        counted(sum(quantities_in(study.target).values()), "element"),
        counted(sum(len(plan.steps) for plan in plans), "step"),
    ]
    points = counted(len(question.points), "figure" if isinstance(question, Cells) else "time")
    yield f"  size    {', '.join(sizes + [points] * question.is_curve)}"
    yield from _labelled("steps", _steps(plans))
    if study.is_fuzzy:
        yield from _labelled("fuzzy", list(_fuzzy(study)))


def _steps(plans: Sequence[Plan]) -> list[str]:
    return _shortened(list(dict.fromkeys(step.describe() for plan in plans for step in plan.steps)))


def _fuzzy(study: Study) -> Iterator[str]:
    roles: dict[str, dict[Unknown, None]] = {}
    for term in study.terms:
        for column, unknown in enumerate(term.plan.unknowns):
            if not term.helps[column]:
                role = "searched, inside the cut too, because the graph does not tell which way it moves the result"
            elif column in term.turns_apart:
                role = "sent to an end, but searched at times when the elements that share it pull opposite ways"
            elif term.turns[column]:
                role = "sent to one end before the law's turning age and to the other after it"
            else:
                role = "sent straight to an end, because the result moves one way with it"
            roles.setdefault(role, {})[unknown] = None
    count = len({unknown for unknowns in roles.values() for unknown in unknowns})
    yield f"{counted(count, 'unknown')}, {study.options.levels} levels, defuzzified by {study.options.defuzzify}"
    if study.options.bounds == "vertex":
        yield f"all {2**count:,} corners are tried at each level, as `bounds = vertex` asks"
        return
    if study.options.bounds == "envelope":
        yield "the lowest and highest R curves are integrated, as `bounds = envelope` asks; for those curves:"
    if len(study.terms) > 1:
        yield f"the series splits into {len(study.terms):,} independent terms, each bounded on its own"
    for role, unknowns in roles.items():
        yield f"{role}:"
        in_order = sorted((unknown.span for unknown in unknowns), key=lambda span: span.start)
        yield from (f"  {line}" for line in _shortened([f"line {span.line}: {span.text}" for span in in_order]))


def _labelled(label: str, lines: Sequence[str]) -> Iterator[str]:
    return (f"  {'' if place else label:<8}{line}" for place, line in enumerate(lines))


def _shortened(lines: list[str]) -> list[str]:
    return (
        lines if len(lines) <= _MOST_LISTED + 1 else [*lines[:_MOST_LISTED], f"and {len(lines) - _MOST_LISTED:,} more"]
    )
