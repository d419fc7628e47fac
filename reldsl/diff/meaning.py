"""Tells whether two expressions say the same. Where that is not certain, they differ."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from reldsl.compiler import Program
from reldsl.diagnostics import Log, ModelError
from reldsl.fuzzy.formula import Formula, Unknown
from reldsl.laws import LAWS
from reldsl.laws.base import Law
from reldsl.measures.queries import SIGNATURES
from reldsl.model.block_kinds import BLOCKS
from reldsl.model.expressions import evaluate
from reldsl.model.literals import Literals
from reldsl.model.values import Quantity
from reldsl.signature import REQUIRED, Signature
from reldsl.syntax import tree

_SIGNATURES = {word: entry.signature for table in (LAWS, BLOCKS) for word, entry in table.items()} | SIGNATURES
_ANY_ORDER = ("series", "parallel", "vote")


class Meanings:
    """Gives an expression a key. A name stays a name, so a changed `let` is one change however often it is used."""

    def __init__(self, program: Program, overrides: Iterable[tree.Node]) -> None:
        declarations = list(_within(program.declarations.all()))
        self._scope = program.scope
        self._names = {name.word for one in declarations for name in _declared(one)}
        self._templates = set(program.scope.names("template"))
        # After `±`, 20% is a share and 0.2 is not. A name there may have got its value anywhere.
        written = [*overrides, *(node for one in declarations for node in _expressions(one))]
        spreads = (node for node in descendants(written) if isinstance(node, tree.Binary) and node.operator == "±")
        self._may_be_spread = any(tree.names_in(spread.right) for spread in spreads)

    def key(self, node: tree.Node, is_set: bool = False) -> Hashable:
        """With `is_set`, the order of a list does not count."""
        try:
            if is_set:
                return _bag(map(self._key, node.items if isinstance(node, tree.List) else [node]))
            return self._key(node)
        except RecursionError:
            return "".join(node.span.text.split())

    def is_default(self, attribute: tree.Attribute, signature: Signature | None) -> bool:
        parameter = signature.by_name.get(attribute.name.word) if signature else None
        if not parameter or parameter.default is REQUIRED:
            return False
        default = parameter.default
        if isinstance(attribute.value, tree.Number):
            amount = getattr(self._value(attribute.value), "amount", None)
            return isinstance(default, int | float) and amount == default
        word = attribute.value.word if isinstance(attribute.value, tree.Name) else None
        # In `parts`, `none` turns a column off, which leaving it out does not.
        is_column = signature is BLOCKS["parts"].signature
        return word == str(default).lower() and word not in self._names and not is_column

    def _key(self, node: tree.Node, is_spread: bool = False) -> Hashable:
        if not isinstance(node, tree.List | tree.Range) and (value := self._value(node)) is not None:
            try:
                return "value", _fingerprint(value, is_spread or self._may_be_spread)
            except TypeError:
                pass
        match node:
            case tree.Name():
                return node.word
            case tree.Call():
                return self._call(node)
            case tree.Binary():
                # In arithmetic, 25 degC and 298.15 K are not alike.
                right = self._key(node.right, node.operator == "±")
                return node.operator, self._key(node.left), right, *map(_is_celsius, tree.children(node))
            case tree.ByMode():
                return "by mode", _bag(map(self._key, node.cases))
            case tree.Attribute(name=name) | tree.Access(name=name):
                return type(node).__name__, name.word, self._key(tree.children(node)[0])
            case tree.Number() | tree.String():
                return node.span.text
        return type(node), *map(self._key, tree.children(node))

    def _call(self, call: tree.Call) -> Hashable:
        word = call.function.word
        signature = None if word in self._templates else _SIGNATURES.get(word)
        word = signature.name if signature else word
        named = _bag(self._key(one) for one in call.named if not self.is_default(one, signature))
        if signature and word == "network":
            return word, frozenset(link for route in call.positional for link in self._links(route)), named
        members = tuple(map(self._key, call.positional))
        return word, _bag(members) if signature and word in _ANY_ORDER else members, named

    def _links(self, route: tree.Node) -> Iterator[Hashable]:
        if not isinstance(route, tree.Route):
            yield self._key(route)
            return
        # A block written in place is a new one each time, so its links cannot be told by its text.
        if any(isinstance(stop, tree.Call) for stop in route.stops):
            yield tuple(map(self._key, route.stops)), tuple(arrow.word for arrow in route.arrows)
            return
        for (source, target), arrow in zip(pairwise(map(self._key, route.stops)), route.arrows, strict=True):
            yield from [(source, target), (target, source)][: 2 if arrow.word == "--" else 1]

    def _value(self, node: tree.Node) -> object:
        """None unless it can be evaluated without the model."""
        if isinstance(node, tree.Attribute | tree.Route | tree.ByMode | tree.Name):
            return None
        for one in descendants([node]):
            if isinstance(one, tree.Name) and one.word in self._names:
                return None
            if isinstance(one, tree.Call) and one.function.word in self._templates:
                return None
        try:
            return evaluate(node, replace(self._scope, log=Log(), literals=Literals(), modes_named={}))
        except ModelError:
            return None


def descendants(nodes: Iterable[tree.Node]) -> Iterator[tree.Node]:
    pending = list(nodes)
    while pending:
        yield (node := pending.pop())
        pending += tree.children(node)


def _is_celsius(node: tree.Node) -> bool:
    return isinstance(node, tree.Number) and node.unit is not None and node.unit.word == "degC"


def _bag(keys: Iterable[Hashable]) -> Hashable:
    return frozenset(Counter(keys).items())


def _fingerprint(value: object, is_spread: bool, unknowns: dict[Unknown, int] | None = None) -> Hashable:
    """Raises TypeError for a value that cannot be compared."""
    unknowns = {} if unknowns is None else unknowns
    match value:
        case float():
            # Two ways of writing one number may round differently in the last place. Near 1, that place counts.
            return value if 0.999 < value < 1 else float(f"{value:.14g}")
        case Quantity():
            return _fingerprint(value.amount, False, unknowns), value.dimension, is_spread and value.percent
        case Unknown():
            return unknowns.setdefault(value, len(unknowns)), _fingerprint(value.number, False)
        case Formula():
            return value.operation, _fingerprint(value.operands, False, unknowns)
        case tuple():
            return type(value), *(_fingerprint(one, False, unknowns) for one in value)
        case Law() if not vars(value):
            return type(value)
        case str() | int() | None:
            return value
    raise TypeError


def _within(declarations: Iterable[tree.Declaration]) -> Iterator[tree.Declaration]:
    for declaration in declarations:
        yield declaration
        if isinstance(declaration, tree.Template):
            yield from _within(declaration.body)


def _declared(declaration: tree.Declaration) -> Iterator[tree.Name]:
    parameters = declaration.parameters if isinstance(declaration, tree.Template) else []
    for node in (*tree.declared_names(declaration), *parameters):
        yield from [node.name] if isinstance(node, tree.Attribute) else tree.names_in(node)[:1]


def _expressions(declaration: tree.Declaration) -> list[tree.Node]:
    match declaration:
        case tree.Definition(value=value) | tree.Bare(value=value) | tree.Template(head=value):
            return [value]
        case tree.Record():
            return [entry.value for entry in declaration.entries]
    return []
