"""A model's tokens, nested by their brackets, with each comment beside the item that it belongs to."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Literal

from lark import Token

from reldsl.units import UNITS

Kind = Literal["declarations", "body", "items", "index", "group"]

_OPENERS, _CLOSERS = ("LPAR", "LSQB", "LBRACE"), ("RPAR", "RSQB", "RBRACE")
_VALUE_ENDS = ("NAME", "NUMBER", "STRING", "PERCENT", "PER_TIME", *_CLOSERS)
_SIGNS = ("PLUS", "MINUS")


@dataclass(slots=True)
class Piece:
    """A token, or a pair of brackets with what is in them."""

    text: str
    # " " or "": what separates it from the piece before.
    space: str
    # The token's type, or KEYWORD for a declaration's first word, or SIGN for a unary + or -.
    role: str
    inside: "Brackets | None" = None
    # If it must start a line: the comment that ends the line before (or ""), and then whole lines of comments.
    after: Sequence[str] = ()


@dataclass(slots=True)
class Item:
    # Lines of comments, with "" for an empty line.
    above: list[str]
    pieces: list[Piece] = field(default_factory=list)
    beside: str = ""


@dataclass(slots=True)
class Brackets:
    kind: Kind
    closer: str = ""
    # The comment after the opening bracket, and the lines of comments before the closing one.
    beside: str = ""
    below: list[str] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    # The text after the opening bracket if all of it stood on one line; None if it cannot.
    flat: str | None = None


def outline(text: str, tokens: Sequence[Token], keywords: Collection[int]) -> Brackets:
    """`keywords` has the places in the text at which a declaration starts."""
    return _Reader(text, tokens, keywords).read(Brackets("declarations"))


def flat(pieces: Sequence[Piece]) -> str | None:
    parts = []
    for piece in pieces:
        rest = piece.inside.flat if piece.inside else ""
        if rest is None or piece.after:
            return None
        parts.append(piece.space + piece.text + rest)
    return "".join(parts)


class _Reader:
    def __init__(self, text: str, tokens: Sequence[Token], keywords: Collection[int]) -> None:
        self.text, self.keywords = text, keywords
        self.tokens = [*tokens, Token("END", "", len(text), end_pos=len(text))]
        self.place = self.end = 0

    def read(self, brackets: Brackets) -> Brackets:
        """Up to and including the closing bracket."""
        item: Item | None = None
        above: list[str] = []
        while True:
            token, gap = self._next()
            closes = token.type in (*_CLOSERS, "END")
            separates = token == "," and (brackets.kind != "declarations" or self._is_between_declarations())
            if gap and item and not (closes or separates or brackets.kind in ("declarations", "body")):
                item.pieces.append(self._piece(token, item.pieces, gap))
                continue
            if gap:
                owner, item = (brackets.items[-1] if brackets.items else brackets), None
                if owner.beside or any(above):
                    above += gap if gap[0] else gap[1:]
                else:
                    owner.beside = gap[0]
                    above += gap[1:]
            if closes:
                return _closed(brackets, str(token), above)
            if separates:
                item = None
                continue
            if not item:
                brackets.items.append(item := Item(_tidy(above, is_first=not brackets.items)))
                above = []
            item.pieces.append(self._piece(token, item.pieces, ()))

    def _is_between_declarations(self) -> bool:
        following = self.tokens[self.place]
        return following.type == "RBRACE" or following.start_pos in self.keywords

    def _next(self) -> tuple[Token, list[str]]:
        """If a line ends before the token: the comment that ends it, and each line between; "" where there is none."""
        token = self.tokens[self.place]
        between = self.text[self.end : token.start_pos]
        between = "\n" * (self.place == 0) + between + "\n" * (token.type == "END")
        self.place, self.end = self.place + 1, token.end_pos or 0
        return token, [line.strip() for line in between.split("\n")[:-1]] if "\n" in between else []

    def _piece(self, token: Token, before: Sequence[Piece], gap: Sequence[str]) -> Piece:
        previous = before[-1].role if before else ""
        role = "KEYWORD" if token.start_pos in self.keywords else token.type
        if role in _SIGNS and previous not in _VALUE_ENDS:
            role = "SIGN"
        text = str(token) if role == "STRING" else ("" if role == "PER_TIME" else " ").join(token.split())
        piece = Piece(text, " " * _is_spaced(previous, role), role)
        # On one line, 2 / h would be read as a number and its unit.
        stays_apart = previous == "SLASH" and before[-2].role == "NUMBER" and f"/{text}" in UNITS
        if any(gap) or (gap and stays_apart and self.tokens[self.place].type not in _OPENERS):
            piece.after = [gap[0], *filter(None, gap[1:])]
        if role in _OPENERS:
            piece.inside = self.read(Brackets(self._kind(role, previous)))
            piece.role = _CLOSERS[_OPENERS.index(role)]
        return piece

    def _kind(self, opener: str, previous: str) -> Kind:
        if opener == "LBRACE":
            return "declarations" if self.tokens[self.place].start_pos in self.keywords else "body"
        if opener == "LSQB":
            return "index" if previous in ("NAME", "RSQB") else "items"
        return "items" if previous == "NAME" else "group"


def _is_spaced(previous: str, role: str) -> bool:
    if previous == "SIGN":
        return role == "SIGN"
    if role in ("LPAR", "LSQB") and previous in ("NAME", "RSQB"):
        return False
    return previous not in ("", "DOT") and role not in ("COMMA", "DOT", "PERCENT")


def _closed(brackets: Brackets, closer: str, below: list[str]) -> Brackets:
    brackets.closer, brackets.below = closer, _tidy(below, is_first=not brackets.items)
    if brackets.below and not brackets.below[-1]:
        brackets.below.pop()
    items = brackets.items
    has_comments = brackets.beside or brackets.below or any(item.beside or any(item.above) for item in items)
    is_chain = brackets.kind == "body" and any(item.pieces[1].role == "ARROW" for item in items)
    if has_comments or is_chain or brackets.kind == "declarations":
        return brackets
    texts = [text for item in items if (text := flat(item.pieces)) is not None]
    if len(texts) == len(items):
        margin = " " * (brackets.kind == "body" and bool(items))
        brackets.flat = margin + ", ".join(texts) + margin + closer
    return brackets


def _tidy(lines: Sequence[str], is_first: bool) -> list[str]:
    """No two empty lines in a row, and none just after an opening bracket."""
    return [line for place, line in enumerate(lines) if line or (lines[place - 1] if place else not is_first)]
