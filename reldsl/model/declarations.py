"""Sorts declarations by their first word, and checks that each has that word's shape."""

from collections import defaultdict
from collections.abc import Collection, Iterable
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
    "common": Form(tree.Record, "common same_batch { members = [pump_a, pump_b], beta = 10% }"),
    "template": Form(tree.Template, "template channel(rate = 10 fpmh) { … return series(a, b) }"),
    "return": Form(tree.Bare, "return series(a, b)"),
    "include": Form(tree.Bare, 'include "library.rel"'),
    "compute": Form(tree.Definition, "compute name = mttf(station)"),
    "require": Form(tree.Comparison, "require mttf(station) >= 4000 h"),
}

_AT_TOP = [word for word in FORMS if word != "return"]

Shape = TypeVar("Shape", bound=tree.Declaration)


class Declarations:
    def __init__(self, declarations: Iterable[tree.Declaration], log: Log, allowed: Collection[str] = _AT_TOP) -> None:
        self._by_keyword: defaultdict[str, list[tuple[int, tree.Declaration]]] = defaultdict(list)
        # Names from declarations that are in error, with the keyword of each.
        self.broken: dict[str, str] = {}
        for place, declaration in enumerate(declarations):
            if not isinstance(declaration, tree.Broken):
                with log:
                    _check_form(declaration, allowed)
                    self._by_keyword[declaration.keyword.word].append((place, declaration))
                    continue
            self.broken |= dict.fromkeys(_names(declaration), declaration.keyword.word)

    def of(self, shape: type[Shape], *keywords: str) -> list[Shape]:
        found = sorted((one for keyword in keywords for one in self._by_keyword[keyword]), key=lambda one: one[0])
        return [one for _, one in found if isinstance(one, shape)]

    def all(self) -> list[tree.Declaration]:
        return self.of(tree.Declaration, *self._by_keyword)


def defined_name(declaration: tree.Declaration) -> tree.Name:
    """Of a declaration whose form has exactly one."""
    (name,) = tree.declared_names(declaration)
    name = name.name if isinstance(name, tree.Index) else name
    assert isinstance(name, tree.Name)
    return name


def _check_form(declaration: tree.Declaration, keywords: Collection[str]) -> None:
    keyword = declaration.keyword
    if keyword.word not in FORMS:
        title = f"unknown declaration `{keyword.word}`"
        raise unknown_word(keyword, keywords, title, f"a line starts with {listing(keywords)}")
    if keyword.word not in keywords:
        where = "only inside a `template`" if keyword.word == "return" else "outside the `template`"
        raise error(f"`{keyword.word}` belongs {where}", keyword.span, "move it")
    form = FORMS[keyword.word]
    hint = f"write it like this: {form.example}"
    if isinstance(declaration, tree.Template) and form.shape is tree.Record:
        word = declaration.body[0].keyword
        raise error(f"`{word.word}` has no `=`", word.span, "write an attribute as `name = value`")
    has_no_head = isinstance(declaration, tree.Template) and not isinstance(declaration.head, tree.Call)
    if has_no_head or not isinstance(declaration, form.shape):
        raise error(f"this is not the form of `{keyword.word}`", declaration.span, hint)
    if (
        isinstance(declaration, tree.Bare)
        and keyword.word != "return"
        and not isinstance(declaration.value, tree.String)
    ):
        raise error(f"`{keyword.word}` takes a string in double quotes", declaration.value.span, hint)
    may_be_array = keyword.word in ("element", "markov", "block")
    if isinstance(declaration, tree.Record):
        if not may_be_array and len(declaration.names) > 1:
            raise error(f"a `{keyword.word}` has one name", declaration.names[1].span, hint)
        for entry in declaration.entries:
            if isinstance(entry, tree.Transition) and keyword.word != "markov":
                raise error("a transition belongs in a `markov`", entry.span, hint)
    for name in tree.declared_names(declaration):
        if not isinstance(name.name if may_be_array and isinstance(name, tree.Index) else name, tree.Name):
            raise error(f"a name is needed after `{keyword.word}`: letters, digits and `_`", name.span, hint)


def _names(declaration: tree.Declaration) -> list[str]:
    if isinstance(declaration, tree.Broken):
        return declaration.names
    nodes = [declaration.value] if isinstance(declaration, tree.Bare) else tree.declared_names(declaration)
    return [name.word for node in nodes for name in tree.names_in(node)]
