"""Builds the Markov chains that a model writes out state by state."""

from reldsl.diagnostics import Log, did_you_mean, error
from reldsl.model.elements import array_sizes
from reldsl.model.expressions import argument
from reldsl.model.graph import Markov, Member, Passage
from reldsl.model.scope import Scope, declared_twice, unknown_word
from reldsl.signature import FAILURE_RATE, Parameter
from reldsl.syntax import tree

Arrows = dict[tuple[str, str], tree.Transition]

ATTRIBUTES = {"up": "the states in which it works: `up = [both, one]`", "start": "the state at t = 0: `start = both`"}


def add_chains(record: tree.Record, names: list[tree.Name | tree.Index], scope: Scope) -> None:
    sizes = array_sizes(names, scope)
    written, arrows, passages = _read_entries(record, scope)
    states = tuple(dict.fromkeys(state for arrow in arrows for state in arrow))
    listed = written["up"].value
    up = [_state(node, states) for node in (listed.items if isinstance(listed, tree.List) else [listed])]
    start = _state(written["start"].value, states)
    if not up:
        raise error("`up` lists no state", listed.span, f"name {ATTRIBUTES['up']}")
    _refuse_unreachable(start, arrows)
    for name, size in sizes.items():
        chain = Markov(
            scope.prefix + name.word,
            name.span,
            record.description,
            size or 1,
            size is not None,
            states,
            frozenset(up),
            start,
            tuple(passages),
        )
        scope.parts[name.word] = [Member(chain, name.span)]
        scope.graph.add(chain)


def _read_entries(record: tree.Record, scope: Scope) -> tuple[dict[str, tree.Attribute], Arrows, list[Passage]]:
    faults = Log()
    written: dict[str, tree.Attribute] = {}
    arrows: Arrows = {}
    passages = []
    for entry in record.entries:
        with faults:
            if isinstance(entry, tree.Transition):
                _check_arrow(entry, arrows)
                passages.append(_passage(entry, scope))
            elif entry.name.word not in ATTRIBUTES:
                hint = "it takes `up`, `start`, and transitions such as `both -> one = 2 fpmh`"
                raise unknown_word(entry.name, ATTRIBUTES, f"`markov` takes no `{entry.name.word}`", hint)
            elif written.setdefault(entry.name.word, entry) is not entry:
                raise declared_twice(entry.name, written[entry.name.word].name.span)
    faults.raise_errors()
    head = record.keyword.span.through(record.names[-1].span)
    for word, meaning in ATTRIBUTES.items():
        if word not in written:
            faults.error(f"`markov` needs `{word}`", head, f"add {meaning}")
    if not arrows:
        faults.error("this chain has no transitions", head, "add one such as `both -> one = 2 fpmh`")
    faults.raise_errors()
    return written, arrows, passages


def _passage(arrow: tree.Transition, scope: Scope) -> Passage:
    source, target = arrow.source.word, arrow.target.word
    rate = Parameter(f"{source} -> {target}", FAILURE_RATE, "how often the transition is taken")
    return Passage(source, target, argument(rate, arrow.value, scope), arrow.value.span)


def _check_arrow(arrow: tree.Transition, arrows: Arrows) -> None:
    key = arrow.source.word, arrow.target.word
    span = arrow.source.span.through(arrow.target.span)
    if key[0] == key[1]:
        raise error("a transition from a state to itself changes nothing", span, "remove it")
    if arrows.setdefault(key, arrow) is not arrow:
        raise declared_twice(
            tree.Name(span, " -> ".join(key)), arrows[key].span, "write one transition with the sum of the rates"
        )


def _state(node: tree.Node, states: tuple[str, ...]) -> str:
    if not isinstance(node, tree.Name):
        raise error("the name of a state is needed here", node.span, f"write one such as `{states[0]}`")
    if node.word not in states:
        hint = did_you_mean(node.word, states, "a state exists by being in a transition")
        raise error(f"no transition has a state `{node.word}`", node.span, hint)
    return node.word


def _refuse_unreachable(start: str, arrows: Arrows) -> None:
    """States are declared by use, so a misspelt one shows only as a state that nothing leads to, or leads from."""
    targets = {start, *(target for _, target in arrows)}
    for (source, _), arrow in arrows.items():
        if source not in targets:
            hint = did_you_mean(source, targets, "add a transition to it, or remove it")
            raise error(f"no transition leads to the state `{source}`", arrow.source.span, hint)
