"""Sorts declarations by their first word, and checks that each has that word's shape."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from reldsl.diagnostics import Log, error, listing
from reldsl.model.scope import unknown_word
from reldsl.syntax import tree


class Form(NamedTuple):
    shape: type[tree.Declaration]
    example: str


FORMS = {
    "model": Form(tree.Bare, 'model "Pump station"'),
    "let": Form(tree.Definition, "let name = 5000 h"),
    "element": Form(tree.Record, "element pump { life = exponential(mttf = 5000 h) }"),
    "markov": Form(tree.Record, "markov pair { up = [good], start = good, good -> bad = 5 fpmh }"),
    "control": Form(tree.Record, "control proof { kind = test, every = 1 y }"),
    "duty": Form(tree.Record, "duty shift { on = 8 h, off = 16 h }"),
    "block": Form(tree.Definition, "block name = series(a, b)"),
    "system": Form(tree.Definition, "system name = series(a, b)"),
    "compute": Form(tree.Definition, "compute name = mttf(station)"),
    "require": Form(tree.Comparison, "require mttf(station) >= 4000 h"),
}

Shape = TypeVar("Shape", bound=tree.Declaration)


class Declarations:
    def __init__(self, declarations: Iterable[tree.Declaration], log: Log) -> None:
        self._by_keyword: defaultdict[str, list[tree.Declaration]] = defaultdict(list)
        # Names from declarations that are in error, with the keyword of each.
        self.broken: dict[str, str] = {}
        for declaration in declarations:
            if not isinstance(declaration, tree.Broken):
                with log:
                    _check_form(declaration)
                    self._by_keyword[declaration.keyword.word].append(declaration)
                    continue
            self.broken |= dict.fromkeys(_names(declaration), declaration.keyword.word)

    def of(self, shape: type[Shape], *keywords: str) -> list[Shape]:
        found = (one for keyword in keywords for one in self._by_keyword[keyword] if isinstance(one, shape))
        return sorted(found, key=lambda one: one.span.start)


def defined_name(declaration: tree.Declaration) -> tree.Name:
    """Of a declaration whose form has exactly one."""
    (name,) = _name_nodes(declaration)
    assert isinstance(name, tree.Name)
    return name


def _check_form(declaration: tree.Declaration) -> None:
    keyword = declaration.keyword
    if keyword.word not in FORMS:
        title = f"unknown declaration `{keyword.word}`"
        raise unknown_word(keyword, "declaration", FORMS, title, f"a line starts with {listing(FORMS)}")
    form = FORMS[keyword.word]
    hint = f"write it like this: {form.example}"
    if not isinstance(declaration, form.shape):
        raise error(f"this is not the form of `{keyword.word}`", declaration.span, hint)
    if isinstance(declaration, tree.Bare) and not isinstance(declaration.value, tree.String):
        raise error(f"`{keyword.word}` takes a string in double quotes", declaration.value.span, hint)
    allowed = (tree.Name, tree.Index) if keyword.word in ("element", "markov") else (tree.Name,)
    if isinstance(declaration, tree.Record):
        if tree.Index not in allowed and len(declaration.names) > 1:
            raise error(f"a `{keyword.word}` has one name", declaration.names[1].span, hint)
        for entry in declaration.entries:
            if isinstance(entry, tree.Transition) and keyword.word != "markov":
                raise error("a transition belongs in a `markov`", entry.span, hint)
    for name in _name_nodes(declaration):
        if not isinstance(name, allowed):
            raise error(f"a name is needed after `{keyword.word}`: letters, digits and `_`", name.span, hint)


def _name_nodes(declaration: tree.Declaration) -> list[tree.Node]:
    if isinstance(declaration, tree.Record):
        return declaration.names
    return [declaration.name] if isinstance(declaration, tree.Definition) else []


def _names(declaration: tree.Declaration) -> list[str]:
    if isinstance(declaration, tree.Broken):
        return declaration.names
    nodes = [declaration.value] if isinstance(declaration, tree.Bare) else _name_nodes(declaration)
    return [name.word for node in nodes for name in tree.names_in(node)]
