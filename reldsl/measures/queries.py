"""Checks a measure as it is written, and compiles it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from reldsl.diagnostics import Log, Refusal, Span, error, listing
from reldsl.fuzzy.defuzzify import DEFUZZIFIERS
from reldsl.measures import availability, life_measures, maintenance, states
from reldsl.measures.regime import read_setting
from reldsl.measures.request import Inquiry, Request
from reldsl.measures.results import Result
from reldsl.measures.study import Options
from reldsl.model.blocks import single
from reldsl.model.expressions import bind
from reldsl.model.scope import Scope, unknown_word
from reldsl.plan.planner import Planner
from reldsl.signature import Choice, Count, Parameter
from reldsl.syntax import tree

MAX_LEVELS = 1001
MAX_LEVELS_TIMES_POINTS = 2_000_000

OPTIONS = (
    Parameter("levels", Count(2, MAX_LEVELS), "how many cuts a fuzzy result lists, from α = 0 to 1", 11),
    Parameter("defuzzify", Choice(tuple(DEFUZZIFIERS)), "how a fuzzy result's one value is chosen", "centroid"),
    Parameter("bounds", Choice(("exact", "vertex", "envelope")), "how a fuzzy result's cuts are found", "exact"),
)

MEASURES = {
    measure.signature.name: measure._replace(
        signature=replace(measure.signature, parameters=measure.signature.parameters + OPTIONS)
    )
    for family in (life_measures, availability, maintenance, states)
    for measure in family.MEASURES
}


@dataclass(frozen=True, eq=False)
class Query:
    """A compiled measure and its place in the text."""

    measure: str
    span: Span
    study: Inquiry
    description: str = ""

    def answer(self) -> Result:
        with refusals_at(self.span):
            return self.study.result


@contextmanager
def refusals_at(span: Span) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise error(f"this cannot be computed: {refusal.reason}", span, refusal.hint, refusal.related) from None


def compile_query(node: tree.Node, scope: Scope, planner: Planner, description: str = "") -> Query:
    if not isinstance(node, tree.Call):
        raise error("a measure is needed here", node.span, "write one such as `reliability(station, at = 1 y)`")
    word = node.function.word
    if word not in MEASURES:
        otherwise = f"the measures are {listing(MEASURES, 'and')}"
        raise unknown_word(node.function, "measure", MEASURES, f"unknown measure `{word}`", otherwise)
    signature, compile_measure = MEASURES[word]
    faults = Log()
    with faults:
        if not node.positional:
            raise error(f"`{word}` needs an element or a block", node.span, f"name it first: `{word}(station, …)`")
        target = single(node.positional[0], scope)
    with faults:
        if len(node.positional) > 1:
            extra, name = node.positional[1], signature.parameters[0].name
            hint = f"pass the rest by name, as in `{name} = …`; join several members with `series(…)` or `parallel(…)`"
            raise error(f"`{word}` takes one target", extra.span, hint)
        arguments = bind(signature, node.named, node.span, scope)
        setting = read_setting(arguments, planner.usual, scope)
        if arguments["bounds"] == "envelope" and word != "mttf":
            raise error("`bounds = envelope` is only for `mttf`", arguments.spans["bounds"], "remove it")
    faults.raise_errors()
    options = Options(arguments["levels"], arguments["defuzzify"], arguments["bounds"], setting=setting)
    with refusals_at(node.span):
        inquiry = compile_measure(Request(arguments, target, planner, options, node.span.text))
    if any(options.levels * len(study.question.points) > MAX_LEVELS_TIMES_POINTS for study in inquiry.studies):
        raise error(f"levels × points may be at most {MAX_LEVELS_TIMES_POINTS:,}", node.span, "ask for fewer")
    return Query(word, node.span, inquiry, description)
