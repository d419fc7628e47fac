"""Checks a measure as it is written, and compiles it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from reldsl.diagnostics import Label, Log, NoMethod, Refusal, Span, error, listing
from reldsl.measures import (
    availability,
    bottleneck,
    breakdown,
    centroids,
    cutsets,
    importance,
    life_measures,
    maintenance,
    replacement,
    search_calls,
    states,
)
from reldsl.measures.regime import read_setting
from reldsl.measures.request import MAX_LEVELS_TIMES_POINTS, OPTIONS, Inquiry, Request
from reldsl.measures.results import Result
from reldsl.measures.sampling import SIMULATED, not_simulated, read_sampling
from reldsl.measures.simulated import Simulated
from reldsl.measures.study import Options, Study
from reldsl.model.blocks import single
from reldsl.model.expressions import bind
from reldsl.model.graph import Member, negation_in
from reldsl.model.scope import Scope, unknown_word
from reldsl.plan.planner import Planner
from reldsl.syntax import tree

_WITH_NOT = ("reliability", "unreliability", "importance")

MEASURES = {
    measure.signature.name: measure._replace(
        signature=replace(measure.signature, parameters=measure.signature.parameters + OPTIONS)
    )
    for family in (
        life_measures,
        availability,
        maintenance,
        states,
        breakdown,
        centroids,
        bottleneck,
        replacement,
        importance,
        cutsets,
    )
    for measure in family.MEASURES
}


SIGNATURES = {word: measure.signature for word, measure in MEASURES.items()} | search_calls.SIGNATURES


@dataclass(eq=False)
class Query:
    """A compiled measure and its place in the text."""

    measure: str
    span: Span
    study: Inquiry
    description: str = ""
    # Compiles it again as a simulation, for when evaluating it shows that there is no numerical method.
    as_simulation: Callable[[NoMethod], Inquiry] | None = None

    def answer(self) -> Result:
        with refusals_at(self.span):
            try:
                return self.study.result
            except NoMethod as lack:
                if not self.as_simulation:
                    raise
                self.study = self.as_simulation(lack)
            return self.study.result


@contextmanager
def refusals_at(span: Span, passing: tuple[type[Refusal], ...] = ()) -> Iterator[None]:
    try:
        yield
    except passing:
        raise
    except Refusal as refusal:
        raise error(f"this cannot be computed: {refusal.reason}", span, refusal.hint, refusal.related) from None


def compile_query(node: tree.Node, scope: Scope, planner: Planner, description: str = "") -> Query:
    def as_simulation(lack: NoMethod) -> Inquiry:
        return _compile(node, scope, planner, lack)

    with refusals_at(node.span):
        try:
            inquiry = _compile(node, scope, planner, None)
        except NoMethod as lack:
            inquiry = as_simulation(lack)
    assert isinstance(node, tree.Call)
    return Query(node.function.word, node.span, inquiry, description, as_simulation)


def _compile(node: tree.Node, scope: Scope, planner: Planner, lack: NoMethod | None) -> Inquiry:
    """As a simulation if `lack` says why there is no other way."""
    if not isinstance(node, tree.Call):
        raise error("a measure is needed here", node.span, "write one such as `reliability(station, at = 1 y)`")
    word = node.function.word
    if word not in SIGNATURES:
        otherwise = f"the measures are {listing(SIGNATURES, 'and')}"
        raise unknown_word(node.function, SIGNATURES, f"unknown measure `{word}`", otherwise)

    def compile_inner(inner: tree.Node, own: Scope) -> Inquiry:
        with refusals_at(inner.span, passing=(NoMethod,)):
            return _compile(inner, own, planner if own is scope else Planner(own.graph), lack)

    if lack and word not in SIMULATED:
        raise not_simulated(word, lack)
    if word in search_calls.SIGNATURES:
        return search_calls.compile_search(node, scope, compile_inner)
    return _of_target(node, scope, planner, lack)


def refuse_negation(target: Member, word: str) -> None:
    if negation := negation_in(target):
        what = "`given` and `repair` have" if word in _WITH_NOT else f"`{word}` has"
        title = f"{what} no meaning for a structure with `not`, which can start working again when something fails"
        raise error(
            title, target.span, f"ask for {listing(_WITH_NOT)} at a time", [Label(negation.span, "this is the `not`")]
        )


def _of_target(node: tree.Call, scope: Scope, planner: Planner, lack: NoMethod | None) -> Inquiry:
    word = node.function.word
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
        sampling = read_sampling(word, arguments, lack)
        if arguments["bounds"] == "envelope" and word != "mttf":
            raise error("`bounds = envelope` is only for `mttf`", arguments.spans["bounds"], "remove it")
    faults.raise_errors()
    if word not in _WITH_NOT or arguments.values.get("given") is not None or arguments.values.get("repair"):
        refuse_negation(target, word)
    options = Options(
        arguments["levels"], arguments["defuzzify"], arguments["bounds"], setting=setting, sampling=sampling
    )
    inquiry: Inquiry = compile_measure(
        Request(arguments, target, planner, options, node.span.text, Simulated if sampling else Study)
    )
    if any(options.levels * len(study.question.points) > MAX_LEVELS_TIMES_POINTS for study in inquiry.studies):
        raise error(f"levels × points may be at most {MAX_LEVELS_TIMES_POINTS:,}", node.span, "ask for fewer")
    return inquiry
