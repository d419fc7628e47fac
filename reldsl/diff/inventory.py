"""A model's declarations as flat lists of what each one says, for matching them with another version's."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from reldsl.compiler import Program
from reldsl.diff.meaning import Meanings, descendants
from reldsl.model.elements import ELEMENT
from reldsl.model.upkeep import CONTROL
from reldsl.syntax import tree
from reldsl.syntax.formatter import one_line
from reldsl.syntax.parser import parse_expression
from reldsl.syntax.reading import source_of

_SIGNATURES = {"element": ELEMENT, "control": CONTROL}
_SETS = ("up", "members", "wear")
_MOST_SHARERS = 8


class Said(NamedTuple):
    """One value. Its key and its tidy text are worked out only if the raw texts of two versions differ."""

    raw: str
    key: Callable[[], Hashable]
    text: Callable[[], str]
    node: tree.Node | None = None


# By kind and name, and then by attribute. A declaration with one value has the attribute "".
Inventory = dict[tuple[str, str], dict[str, Said]]


def plain(text: str) -> Said:
    return Said(text, lambda: text, lambda: text)


class Reading:
    def __init__(self, program: Program) -> None:
        overrides = {
            source_of(name, "").text: parse_expression(source_of(text, name))
            for name, text in program.overrides.items()
        }
        self.meanings = Meanings(program, overrides.values())
        self.inventory: Inventory = {}
        self._add_all((one for one in program.declarations.all() if _counts(one, program)), "")
        for name, node in overrides.items():
            self.inventory["let", name] = {"": self._said(node)}

    def _said(self, node: tree.Node, is_set: bool = False) -> Said:
        raw = node.span.source.text[node.span.start : node.span.end]
        return Said(raw, partial(self.meanings.key, node, is_set), partial(one_line, node.span), node)

    def _add_all(self, declarations: Iterable[tree.Declaration], prefix: str) -> None:
        for declaration in declarations:
            kind = declaration.keyword.word
            match declaration:
                case tree.Template():
                    name = prefix + declaration.name.word
                    self.inventory[kind, name] = dict(self._template(declaration))
                    self._add_all((one for one in declaration.body if one.keyword.word != "return"), f"{name}.")
                case tree.Bare():
                    self.inventory[kind, ""] = {"": self._said(declaration.value)}
                case tree.Definition() | tree.Record():
                    own = dict(self._attributes(declaration))
                    for node in tree.declared_names(declaration):
                        size = {"count": self._said(node.index)} if isinstance(node, tree.Index) else {}
                        self.inventory[kind, prefix + _word(node)] = size | own

    def _template(self, template: tree.Template) -> Iterator[tuple[str, Said]]:
        nodes = template.parameters
        yield "parameters", plain(", ".join(_word(one) for one in nodes) or "none")
        yield from (
            (f"default {one.name.word}", self._said(one.value)) for one in nodes if isinstance(one, tree.Attribute)
        )
        yield from (("return", self._said(one.value)) for one in template.body if isinstance(one, tree.Bare))

    def _attributes(self, declaration: tree.Definition | tree.Record) -> Iterator[tuple[str, Said]]:
        kind = declaration.keyword.word
        if isinstance(declaration, tree.Definition):
            yield "", self._said(declaration.value)
            return
        if kind == "duty":
            yield "", self._phases(declaration.attributes)
            return
        seen: set[str] = set()
        for entry in declaration.entries:
            if isinstance(entry, tree.Transition):
                name = f"{entry.source.word} -> {entry.target.word}"
            elif self.meanings.is_default(entry, _SIGNATURES.get(kind)) and (kind, entry.name.word) != (
                "control",
                "repair",
            ):
                continue
            else:
                name = entry.name.word
            while name in seen:
                name += " (again)"
            seen.add(name)
            yield name, self._said(entry.value, name in _SETS)
        # Declared together, they have one unknown for each fuzzy literal; declared apart, one each.
        if len(declaration.names) > 1 and any(map(_is_fuzzy, descendants(one.value for one in declaration.entries))):
            names = sorted(map(_word, declaration.names))
            text = ", ".join(names[:_MOST_SHARERS]) + ", …" * (len(names) > _MOST_SHARERS)
            yield "fuzzy values shared by", Said(whole := " ".join(names), lambda: whole, lambda: text)

    def _phases(self, phases: list[tree.Attribute]) -> Said:
        """Their order counts, and a mode may come twice."""
        parts = [self._said(phase) for phase in phases]
        return Said(
            ", ".join(part.raw for part in parts),
            lambda: tuple(part.key() for part in parts),
            lambda: ", ".join(part.text() for part in parts),
        )


def _counts(declaration: tree.Declaration, program: Program) -> bool:
    """Which file a declaration stands in makes no difference, and requirements are compared with their verdicts."""
    kind = declaration.keyword.word
    return kind not in ("include", "require") and (kind != "model" or declaration.span.source is program.source)


def _word(node: tree.Node) -> str:
    return node.name.word if isinstance(node, tree.Attribute) else tree.names_in(node)[0].word


def _is_fuzzy(node: tree.Node) -> bool:
    is_call = isinstance(node, tree.Call) and node.function.word in ("fuzzy", "interval")
    return is_call or (isinstance(node, tree.Binary) and node.operator == "±")
