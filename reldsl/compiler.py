"""The whole pipeline: text → tree → graph → plans, and then results."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from reldsl.diagnostics import Diagnostic, Log, NoMethod, Source
from reldsl.measures.horizon import find_horizon
from reldsl.measures.queries import Query, compile_query, refusals_at
from reldsl.measures.requirements import Requirement, compile_requirement
from reldsl.measures.results import Results
from reldsl.measures.study import Sampling
from reldsl.measures.verification import Verification, verify
from reldsl.model.build import build_model
from reldsl.model.declarations import Declarations, defined_name
from reldsl.model.duties import warn_of_unmet_modes
from reldsl.model.graph import Member, ModelGraph, negation_in
from reldsl.model.includes import parse_with_includes
from reldsl.model.scope import Scope, declared_twice
from reldsl.model.unused import warn_of_unused_elements
from reldsl.plan.planner import Planner
from reldsl.startup import collector_paused
from reldsl.syntax import tree
from reldsl.syntax.parser import parse_expression
from reldsl.syntax.reading import source_of

STANDARD_LEVEL = 0.9
_YEAR = 8760.0


@dataclass(frozen=True, eq=False)
class Program:
    """A model that has passed every check, with a plan for each of its measures."""

    source: Source
    overrides: Mapping[str, str]
    scope: Scope
    planner: Planner
    computes: dict[str, Query]
    requirements: list[Requirement]
    warnings: list[Diagnostic]
    let_descriptions: dict[str, str]
    notes: list[Diagnostic]
    declarations: Declarations
    # The model's own text, and that of each included file that declares anything.
    sources: tuple[Source, ...] = ()

    @property
    def graph(self) -> ModelGraph:
        return self.scope.graph

    def query(self, text: str) -> Query:
        return compile_query(parse_expression(source_of(text, "<measure>")), self.scope, self.planner)

    def queries(self) -> dict[str, Query]:
        """The computes; if the model asks for nothing, the standard measures of each system."""
        if self.computes or self.requirements:
            return self.computes
        standard: dict[str, Query] = {}
        for system in self.graph.systems:
            mission = 0.0 if negation_in(system) else self.mission_of(system)
            standard |= {f"{system.name}.{one.measure}": one for one in standard_queries(self, system, mission)}
        return standard

    def mission_of(self, system: Member) -> float:
        with refusals_at(system.span), suppress(NoMethod):
            return find_horizon(self.planner, system).mission
        life = self.query(f"reliable_life({system.name}, reliability = {STANDARD_LEVEL:.0%}, method = simulate)")
        found = replace(life, span=system.span).answer().value
        return float(f"{found:.2g}") if 0 < found < math.inf else _YEAR

    def verify(self, sampling: Sampling | None = None) -> Verification:
        """Each compute, and each measure that only a requirement asks for, against a simulation."""
        queries = dict(self.queries())
        for requirement in self.requirements:
            if requirement.query not in queries.values():
                queries[requirement.query.study.text] = requirement.query
        return verify(self.graph.title, queries, sampling or Sampling())

    def run(self, or_standard: bool = True) -> Results:
        log, results, verdicts = Log(), {}, []
        for name, query in (self.queries() if or_standard else self.computes).items():
            with log:
                results[name] = query.answer()
        for requirement in self.requirements:
            with log:
                verdicts.append(requirement.judge())
        log.raise_errors()
        return Results(self.graph.title, results, tuple(verdicts), [one.limit for one in self.requirements])


def standard_queries(program: Program, system: Member, mission: float) -> list[Query]:
    texts = (
        f"mttf({system.name})",
        f"reliable_life({system.name}, reliability = {STANDARD_LEVEL:.0%})",
        f"reliability({system.name}, at = {mission:g} h)",
    )
    if negation_in(system):
        # It has no life, only a state at each time.
        return [replace(program.query(f"unreliability({system.name}, at = 1 y)"), span=system.span)]
    return [replace(query, span=system.span) for query in map(program.query, texts)]


@collector_paused()
def compile_model(source: Source, overrides: Mapping[str, str]) -> Program:
    """Each pass logs what is wrong and carries on with the rest, so that one run shows all the errors."""
    log = Log()
    included: dict[Path, str] = {}
    parsed = parse_with_includes(source, included, log)
    declarations = Declarations(parsed, log)
    scope = build_model(declarations, source, overrides, log)
    scope.graph.inputs |= included
    warn_of_unused_elements(declarations, source, scope)
    planner = Planner(scope.graph)
    for system in scope.graph.systems:
        with log, refusals_at(system.span), suppress(NoMethod):
            if not declarations.of(tree.Declaration, "compute", "require") and not scope.broken_duties:
                planner.row(system)
    computes = _compile_computes(declarations, scope, planner)
    requirements = []
    for declaration in declarations.of(tree.Comparison, "require"):
        with log:
            requirements.append(compile_requirement(declaration, computes, scope, planner))
    warn_of_unmet_modes(scope)
    log.raise_errors()
    checked = {name: query for name, query in computes.items() if query}
    lets = {defined_name(let).word: let.description for let in declarations.of(tree.Definition, "let")}
    warnings, notes = ([one for one in log.in_order() if one.severity == kind] for kind in ("warning", "note"))
    sources = tuple(dict.fromkeys([source, *(declaration.span.source for declaration in parsed)]))
    return Program(
        source, overrides, scope, planner, checked, requirements, warnings, lets, notes, declarations, sources
    )


def _compile_computes(declarations: Declarations, scope: Scope, planner: Planner) -> dict[str, Query | None]:
    computes: dict[str, Query | None] = dict.fromkeys(declarations.broken)
    names: dict[str, tree.Name] = {}
    for declaration in declarations.of(tree.Definition, "compute"):
        name = defined_name(declaration)
        with scope.log:
            if name.word in names:
                raise declared_twice(name, names[name.word].span)
            names[name.word], computes[name.word] = name, None
            computes[name.word] = compile_query(declaration.value, scope, planner, declaration.description)
    return computes
