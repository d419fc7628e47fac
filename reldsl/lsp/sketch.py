"""What a text declares, and what surrounds the cursor. Read from tokens alone, since half-typed text does not parse."""

import re
from dataclasses import dataclass, field, replace

from reldsl.diagnostics import Source, Span
from reldsl.model.declarations import FORMS
from reldsl.model.templates import IN_A_BODY
from reldsl.syntax import tree

_TOKEN = re.compile(
    r"""(?P<comment>\#[^\n]*) | (?P<string>"(?:[^"\\\n]|\\.)*+"?|[“„][^“”\n]*[”“]?)
      | (?P<number>[0-9][0-9_]*(?:\.(?!\.)[0-9_]*)?(?:[eE][-+−]?[0-9]+)?) | (?P<word>[^\W\d]\w*)
      | ->|\.\.|[<>]=|\n|\S""",
    re.VERBOSE,
)
_NAME_FOLLOWS = re.compile(r'[^\S\n]+[\w"“„]')
_OPENERS = {")": "(", "]": "[", "}": "{"}
_UNNAMED = ("model", "include", "require", "return")


@dataclass(eq=False)
class Symbol:
    keyword: str
    name: Span
    # Where its declaration starts.
    start: int
    # The first word of its value: the template that it calls, or the block that it is another name for.
    made_by: str = ""
    # Of a template, its parameters and declarations; of a chain, its states; of a duty, its modes.
    inside: list["Symbol"] = field(default_factory=list)

    @property
    def description(self) -> str:
        place = self.name._replace(start=self.start)
        return tree.Declaration(place, tree.Name(place, self.keyword)).description


@dataclass
class Bracket:
    opener: str
    # The function that is called, or the keyword of the declaration whose body this is.
    owner: str
    # The name before the `=` of the current item, those of all the items, and how many items came before.
    attribute: str = ""
    given: set[str] = field(default_factory=set)
    place: int = 0


@dataclass
class Context:
    """`word` is under the cursor, and may be empty. `before` has the last token before it, and its kind."""

    word: Span
    before: tuple[str, str]
    keyword: str
    brackets: list[Bracket]
    # The names before the dots in `lane[1].cpu.`, and the declarations that the cursor is in.
    path: list[str]
    declaration: Symbol | None
    template: Symbol | None
    # Whether it is where a declaration's own name goes.
    is_naming: bool
    # A comment or a string that holds the cursor.
    prose: Span | None


class Sketch:
    def __init__(self, source: Source, cursor: int = -1) -> None:
        self.symbols: list[Symbol] = []
        self.includes: list[Span] = []
        self._brackets: list[Bracket] = []
        self._paths: dict[int, list[str]] = {}
        self._template: Symbol | None = None
        self._declaration: Symbol | None = None
        self._keyword, self._start, self._is_naming, self._before = "", 0, False, ("\n", "")
        context = None
        for token in _TOKEN.finditer(source.text):
            span, kind = Span(source, *token.span()), token.lastgroup or ""
            if kind == "word" and token[0] in FORMS and self._starts_afresh(span):
                self._end_declaration()
                self._template = self._template if token[0] in IN_A_BODY else None
            if not context and (cursor < span.end or (cursor == span.end and kind in ("word", "comment"))):
                context = self._context(span, kind, cursor)
            if kind != "comment":
                self._take(token[0], kind, span)
        self.context = context or self._context(Span(source, cursor, cursor), "", cursor)

    def _starts_afresh(self, word: Span) -> bool:
        """A declaration below a bracket that was left open."""
        return self._before[0] == "\n" and bool(_NAME_FOLLOWS.match(word.source.text, word.end))

    def _context(self, token: Span, kind: str, cursor: int) -> Context:
        word = token if kind == "word" and token.start <= cursor else Span(token.source, cursor, cursor)
        return Context(
            word,
            self._before,
            self._keyword,
            [replace(bracket) for bracket in self._brackets],
            list(self._paths.get(len(self._brackets), ())) if self._before[0] == "." else [],
            self._declaration,
            self._template,
            self._is_naming and not self._brackets,
            token if kind in ("comment", "string") and token.start < cursor else None,
        )

    def _end_declaration(self) -> None:
        self._brackets, self._keyword, self._declaration, self._is_naming = [], "", None, False

    def _take(self, text: str, kind: str, span: Span) -> None:
        inner = self._brackets[-1] if self._brackets else None
        if kind == "word":
            self._take_word(text, span, inner)
        elif kind == "string" and self._keyword == "include":
            self.includes.append(span)
        elif text == "{" and self._keyword == "template" and not inner:
            self._template = self._declaration
            self._end_declaration()
            text = "\n"
        elif text in _OPENERS.values():
            owner = self._keyword if text == "{" and not inner and self._is_naming else self._before[0]
            self._brackets.append(Bracket(text, "" if text == "[" or owner == "=" else owner))
        elif text in _OPENERS:
            self._close(_OPENERS[text])
        elif text == "=" and inner:
            inner.attribute = self._before[0]
            inner.given.add(inner.attribute)
        elif text == "=":
            self._is_naming = False
        elif inner and (text == "," or (text == "\n" and inner.opener == "{")):
            inner.attribute, inner.place = "", inner.place + 1
        elif text == "\n" and not inner:
            self._end_declaration()
        self._before = text, kind

    def _close(self, opener: str) -> None:
        if any(bracket.opener == opener for bracket in self._brackets):
            while self._brackets.pop().opener != opener:
                pass
        elif opener == "{":
            self._end_declaration()
            self._template = None

    def _take_word(self, word: str, span: Span, inner: Bracket | None) -> None:
        depth, declaration = len(self._brackets), self._declaration
        if self._before[0] != ".":
            self._paths[depth] = []
        self._paths.setdefault(depth, []).append(word)
        if not self._keyword:
            self._keyword, self._start, self._is_naming = word, span.start, word in FORMS and word not in _UNNAMED
        elif self._is_naming and not inner:
            self._declaration = Symbol(self._keyword, span, self._start)
            (self._template.inside if self._template else self.symbols).append(self._declaration)
        elif declaration and not inner and self._before[0] == "=":
            declaration.made_by = word
        elif declaration and inner and depth == 1 and inner.opener != "[" and not inner.attribute:
            kind = {"template": "parameter", "markov": "state", "duty": "mode"}.get(self._keyword)
            if kind and not (kind == "state" and word in ("up", "start")):
                declaration.inside.append(Symbol(kind, span, span.start))
