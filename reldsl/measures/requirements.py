"""`require`: checks it, and judges a fuzzy result against its limit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reldsl.diagnostics import Log, Span, already_reported, did_you_mean, error
from reldsl.fuzzy.formula import complement
from reldsl.logspace import EPSILON, Array, Indices
from reldsl.measures.queries import SIGNATURES, Query, compile_query, refusals_at
from reldsl.measures.results import Verdict
from reldsl.measures.searches import Solution, Solved
from reldsl.measures.study import Study, nested
from reldsl.model.expressions import argument
from reldsl.model.scope import Scope
from reldsl.numeric.roots import find_roots
from reldsl.plan.planner import Planner
from reldsl.signature import Number, Parameter
from reldsl.syntax import tree
from reldsl.units import PLAIN

_MIRRORED = {">=": "<=", "<=": ">=", ">": "<", "<": ">"}
_NECESSITY = Parameter("necessity", Number(high=1.0, ends="[]", may_be_fuzzy=False), "how certain it must be")
_UNDECIDED = (
    "It is undecided, and so does not hold: the limit is within the simulation's error. "
    "`method = simulate` with more `runs` may decide it."
)
_TIE = "The result equals the limit to within its numerical error, and is judged as equal to it."


@dataclass(frozen=True, eq=False)
class Requirement:
    span: Span
    text: str
    description: str
    query: Query
    operator: str
    limit: float
    necessity: float

    @cached_property
    def study(self) -> Study:
        """Not to be read before the query is answered, which may turn it into a simulation."""
        return _judged(self.query, self.span)

    def judge(self) -> Verdict:
        result = self.query.answer()
        alpha = complement(self.necessity)
        with refusals_at(self.span), np.errstate(all="ignore"):
            holds = self._margin(alpha, worst=True) >= 0
            is_tie = holds != (self._margin(alpha, worst=True, doubt=-1) >= 0)
            necessity = round(1 - self._crossing(worst=True), 5)
            possibility = round(self._crossing(worst=False), 5)
        return Verdict(
            line=self.span.line,
            text=self.text,
            holds=holds,
            necessity=necessity,
            possibility=possibility,
            result=result,
            notes=(_UNDECIDED if self.study.options.sampling else _TIE,) * is_tie,
        )

    def _margin(self, alpha: float, worst: bool, doubt: int = 1) -> float:
        """By how much the cut's worst or best end meets the limit, at the point where it does so least."""
        study = self.study
        study.cuts(np.array([alpha]))
        known = study.known_cuts
        level, sign = np.searchsorted(known.alphas, alpha), 1 if self.operator[0] == ">" else -1
        end = int((sign < 0) == worst)
        value, slack = nested(known.value)[end, level], known.error[end, level]
        margin = np.where(value == self.limit, 0.0, sign * (value - self.limit))
        slack = slack + (2 * EPSILON * abs(self.limit) if np.isfinite(self.limit) else 0.0) + 5e-324
        # Sampling error counts against what is necessary and for what is possible; numerical error makes a tie.
        is_lenient = not worst if study.options.sampling else self.operator.endswith("=")
        return float((margin + doubt * (slack if is_lenient else -slack)).min())

    def _crossing(self, worst: bool) -> float:
        """The level from which the worst end meets the limit, or up to which the best end does."""

        def rising(alpha: float) -> float:
            margin = self._margin(alpha, worst)
            return margin if worst else -margin - 5e-324

        if rising(0.0) >= 0:
            return 0.0
        if rising(1.0) < 0:
            return 1.0
        alphas = self.study.levels
        values = np.array([rising(alpha) for alpha in alphas])
        bracket = (values >= 0).argmax() - np.array([[1], [0]])

        def at(problems: Indices, alpha: Array) -> Array:
            return np.array([rising(float(alpha[0]))])

        return float(find_roots(at, alphas[bracket], values[bracket], 2e-6)[0])


def compile_requirement(
    declaration: tree.Comparison, computes: Mapping[str, Query | None], scope: Scope, planner: Planner
) -> Requirement:
    """A compute that is None had an error of its own."""

    def is_measure(node: tree.Node) -> bool:
        if isinstance(node, tree.Name):
            return node.word in computes
        return isinstance(node, tree.Call) and node.function.word in SIGNATURES

    measured, operator, limit = declaration.left, declaration.operator, declaration.right
    if is_measure(limit) and not (
        isinstance(limit, tree.Name) and limit.word in scope.origins and is_measure(measured)
    ):
        if is_measure(measured):
            raise error("a measure is compared with a value, not with another measure", limit.span, "write the value")
        measured, operator, limit = limit, _MIRRORED[operator], measured
    faults, necessity = Log(), 1.0
    with faults:
        query = _measured(measured, computes, scope, planner)
        study = _judged(query, measured.span)
        dimension = study.question.dimension
        kind = Number(dimension, high=1.0 if dimension == PLAIN else np.inf, ends="[]", may_be_fuzzy=False)
        kind = replace(kind, low=-np.inf, high=np.inf) if isinstance(study, Solved) else kind
        value = argument(Parameter(query.measure, kind, "the limit"), limit, scope)
    with faults:
        if declaration.necessity:
            necessity = argument(_NECESSITY, declaration.necessity, scope)
    faults.raise_errors()
    text = declaration.left.span.through(declaration.span).text
    return Requirement(declaration.span, text, declaration.description, query, operator, value, necessity)


def _judged(query: Query, span: Span) -> Study:
    if isinstance(query.study, Solution):
        return Solved(query.study)
    if not isinstance(query.study, Study):
        hint = "require a measure of the system itself, such as `availability`"
        raise error(f"`{query.measure}` cannot be held to a limit", span, hint)
    return query.study


def _measured(node: tree.Node, computes: Mapping[str, Query | None], scope: Scope, planner: Planner) -> Query:
    if not isinstance(node, tree.Name):
        return compile_query(node, scope, planner)
    if node.word not in computes:
        hint = did_you_mean(node.word, computes, "write a measure, such as `mttf(station)`, or the name of a `compute`")
        raise error(f"there is no `compute` named `{node.word}`", node.span, hint)
    if query := computes[node.word]:
        return query
    raise already_reported()
