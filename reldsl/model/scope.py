"""The names of a model, and the order in which their definitions can be evaluated."""

from collections import ChainMap, Counter
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import networkx as nx

from reldsl.alphabets import intruder
from reldsl.diagnostics import Label, Log, ModelError, Span, already_reported, did_you_mean, error
from reldsl.model.graph import Block, Member, ModelGraph
from reldsl.model.literals import Literals
from reldsl.model.values import Value
from reldsl.syntax import tree

_MOST_COMPARISONS = 100_000

Entry = TypeVar("Entry")


class Shadowing(ChainMap[str, Entry]):
    """A template's names over the model's. A name that it declares hides the model's even before it has a value."""

    def __init__(self, outer: MutableMapping[str, Entry]) -> None:
        super().__init__({}, outer)
        self._hidden: set[str] = set()

    def hide(self, word: str) -> None:
        self._hidden.add(word)

    def __contains__(self, word: object) -> bool:
        return word in self.maps[0] or (word not in self._hidden and word in self.maps[1])


class Declared(NamedTuple):
    keyword: str
    span: Span


@dataclass
class Scope:
    """A name that is declared but has no value or part had an error in its own definition."""

    graph: ModelGraph
    log: Log
    # The model built again, with one `let` given another value. Raises if that makes it wrong.
    with_value: Callable[[str, Value], "Scope"]
    declared: MutableMapping[str, Declared] = field(default_factory=dict)
    values: MutableMapping[str, Value] = field(default_factory=dict)
    parts: MutableMapping[str, list[Member]] = field(default_factory=dict)
    # Where the value of each `let` is written: in the model, or in an override.
    origins: MutableMapping[str, Span] = field(default_factory=dict)
    # The modes that a `by mode` names, with the first place of each; and those that a duty or a measure names.
    modes_named: dict[str, Span] = field(default_factory=dict)
    modes_met: set[str] = field(default_factory=set)
    computes: dict[str, tree.Node] = field(default_factory=dict)
    broken_duties: set[str] = field(default_factory=set)
    # Each makes a block of that name from a call in a scope.
    templates: dict[str, Callable[[tree.Call, "Scope", str], Block]] = field(default_factory=dict)
    literals: Literals = field(default_factory=Literals)
    # Work that all scopes of a model count together.
    tally: Counter[str] = field(default_factory=Counter)
    # The calls of templates that have failed within the outermost call that is under way.
    failed_calls: set[tree.Call] = field(default_factory=set)
    # In a template's scope: its own names, which hide the model's; what their full names begin with; and how many
    # calls deep it is.
    own: set[str] = field(default_factory=set)
    prefix: str = ""
    depth: int = 0

    @property
    def has_unknown_names(self) -> bool:
        """Whether an included file could not be read, so that any name may have been declared in it."""
        return tree.ANY_NAME in self.declared

    def declare(self, name: tree.Name, keyword: str) -> None:
        if name.word in self.own:
            raise declared_twice(name, self.declared[name.word].span)
        self.own.add(name.word)
        if mixed := intruder(name.word):
            self.log.warn(f"`{name.word}` is not the name that it looks like", name.span, f"{mixed}; retype it")
        if self.depth:
            for outer in (self.values, self.parts, self.origins):
                assert isinstance(outer, Shadowing)
                outer.hide(name.word)
        self.declared[name.word] = Declared(keyword, name.span)

    def names(self, *keywords: str) -> list[str]:
        return [name for name, declared in self.declared.items() if declared.keyword in keywords]

    def provenance(self, node: tree.Node) -> list[Label]:
        """Where a faulty value comes from, when it is not written on the spot."""
        if isinstance(node, tree.Name) and node.word in self.origins:
            return [Label(self.origins[node.word], f"`{node.word}` gets its value here")]
        return []

    def missing(self, name: tree.Name, keywords: Iterable[str], otherwise: str, also: Iterable[str] = ()) -> ModelError:
        """What was meant may be a name declared by one of `keywords`, or one of `also`."""
        if name.word in self.declared or self.has_unknown_names:
            return already_reported()
        # Comparing every unknown name with every known one is quadratic, and nobody reads that many hints.
        hint = otherwise
        if self.tally["comparisons"] < _MOST_COMPARISONS:
            self.tally["comparisons"] += len(self.declared) + 20
            hint = did_you_mean(name.word, [*self.names(*keywords), *also], otherwise)
        return error(f"`{name.word}` is not defined", name.span, hint)


def declared_twice(name: tree.Name, earlier: Span, hint: str = "rename one of the two") -> ModelError:
    related = [Label(earlier, "the first declaration")]
    return error(f"`{name.word}` is already declared", name.span, hint, related)


def unknown_word(name: tree.Name, known: Iterable[str], title: str, otherwise: str) -> ModelError:
    return error(title, name.span, did_you_mean(name.word, known, otherwise))


def in_dependency_order(definitions: Mapping[str, tree.Node], noun: Callable[[str], str], log: Log) -> list[str]:
    """Each name after those that it uses. Names that take part in a cycle are reported and left out."""
    if not definitions:
        return []
    uses: nx.DiGraph[str] = nx.DiGraph()
    uses.add_nodes_from(definitions)
    for user, definition in definitions.items():
        used = (name for name in tree.names_in(definition) if name.word in definitions)
        uses.add_edges_from((name.word, user, {"span": name.span}) for name in used)
    try:
        return list(nx.topological_sort(uses))
    except nx.NetworkXUnfeasible:
        pass
    for knot in list(nx.strongly_connected_components(uses)):
        # In the order of the text: that of a set differs from run to run, and so would the cycle that is shown.
        members = sorted(knot, key=lambda name: (definitions[name].span.start, name))
        first = members[0]
        if len(knot) > 1 or uses.has_edge(first, first):
            links = [(user, used) for user in members for used in uses.predecessors(user) if used in knot]
            cycle = nx.find_cycle(nx.DiGraph(links), first)
            names = [edge[0] for edge in cycle]
            route = " → ".join([*names[:8], *["…"] * (len(names) > 8), names[0]])
            span = uses.edges[cycle[0][1], cycle[0][0]]["span"]
            log.error(
                f"{noun(names[0])} `{names[0]}` is defined in terms of itself: {route}",
                span,
                "remove one link of the cycle",
            )
            uses.remove_nodes_from(knot)
    return list(nx.topological_sort(uses))
