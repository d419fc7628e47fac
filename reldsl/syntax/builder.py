"""One method for each rule of the grammar, called by Lark as it reduces that rule."""

import re
from contextvars import ContextVar
from decimal import Decimal
from itertools import pairwise
from typing import Any

from lark import Token, Transformer

from reldsl.diagnostics import Source, Span, error
from reldsl.syntax import tree
from reldsl.syntax.tree import Node

# The text being parsed, and where in it the parser started.
WINDOW: ContextVar[tuple[Source, int]] = ContextVar("window")

MAX_NESTING = 100

_MOST_POINTS = {"fuzzy": 4, "interval": 2}
_PLAIN_OPERATORS = {"−": "-", "+/-": "±", "≥": ">=", "≤": "<="}


def span_of(first: Token, last: Token | None = None) -> Span:
    source, offset = WINDOW.get()
    # Every node has one, and this is twice as fast as a named tuple's own constructor.
    return tuple.__new__(Span, (source, offset + (first.start_pos or 0), offset + ((last or first).end_pos or 0)))


def _name(token: Token) -> tree.Name:
    return tree.Name(span_of(token), token.value)


def _operator(token: Token) -> str:
    return _PLAIN_OPERATORS.get(token.value, str(token))


class TreeBuilder(Transformer[Token, Any]):
    def start(self, declarations: list[tree.Declaration]) -> list[tree.Declaration]:
        return declarations

    def lone(self, parts: list[Node]) -> Node:
        return parts[0]

    necessity = lone

    def bare(self, parts: list[Any]) -> Node:
        keyword, value = _name(parts[0]), parts[1]
        return tree.Bare(keyword.span.through(value.span), keyword, value)

    def definition(self, parts: list[Any]) -> Node:
        keyword, name, value = _name(parts[0]), parts[1], parts[2]
        return tree.Definition(keyword.span.through(value.span), keyword, name, value)

    def record(self, parts: list[Any]) -> Node:
        keyword, (_, *attributes, closing) = _name(parts[0]), parts[-1]
        return tree.Record(span_of(parts[0], closing), keyword, parts[1:-1], attributes)

    def comparison(self, parts: list[Any]) -> Node:
        keyword, left, operator, right = _name(parts[0]), parts[1], _operator(parts[2]), parts[3]
        necessity = parts[4] if len(parts) > 4 else None
        return tree.Comparison(keyword.span.through(parts[-1].span), keyword, left, operator, right, necessity)

    def body(self, parts: list[Any]) -> list[Any]:
        return parts

    declarations = body

    def attribute(self, parts: list[Any]) -> Node:
        name, value = _name(parts[0]), parts[1]
        return tree.Attribute(name.span.through(value.span), name, value)

    def transition(self, parts: list[Any]) -> Node:
        source, target, value = _name(parts[0]), _name(parts[2]), parts[3]
        return tree.Transition(source.span.through(value.span), source, target, value)

    def by_mode(self, parts: list[Any]) -> Node:
        _, *cases, closing = parts[1]
        for case in cases:
            if isinstance(case, tree.Transition):
                raise error("a transition belongs in a `markov`", case.span, "write each case as `mode = value`")
        return tree.ByMode(span_of(parts[0], closing), cases)

    def range(self, parts: list[Node]) -> Node:
        start, end = parts
        return tree.Range(start.span.through(end.span), start, end)

    def binary(self, parts: list[Any]) -> Node:
        left, operator, right = parts
        sign = span_of(operator)
        if sign.source.text.startswith(("+-", "+−"), sign.start):
            hint = "write a spread as `±` or `+/-`; to add a negative number, put a space after the `+`"
            raise error("`+-` would subtract, and looks like a spread", sign._replace(end=sign.end + 1), hint)
        node = tree.Binary(left.span.through(right.span), _operator(operator), left, right)
        return _of_bounded_length(node, "signs and powers") if operator == "^" else node

    def sign(self, parts: list[Any]) -> Node:
        operand: Node = parts[1]
        span = span_of(parts[0]).through(operand.span)
        if parts[0] == "+":
            operand.span = span
            return operand
        if isinstance(operand, tree.Number):
            # The sign belongs to the number: -40 degC is not the negative of 313.15 K.
            return tree.Number(span, operand.value.copy_negate(), operand.unit)
        return _of_bounded_length(tree.Negation(span, operand), "signs and powers")

    def number(self, parts: list[Token]) -> Node:
        digits = parts[0].replace("−", "-")
        if len(digits.lower().partition("e")[2]) > 5:
            raise error("this number is out of range", span_of(parts[0]), "numbers run from about 1e-308 to 1e308")
        unit = tree.Name(span_of(parts[1]), "".join(parts[1].split())) if len(parts) > 1 else None
        return tree.Number(span_of(parts[0], parts[-1]), Decimal(digits), unit)

    def string(self, parts: list[Token]) -> Node:
        return tree.String(span_of(parts[0]), re.sub(r'\\(["\\])', r"\1", parts[0][1:-1]))

    def name(self, parts: list[Token]) -> Node:
        return _name(parts[0])

    def per_time(self, parts: list[Token]) -> Node:
        """The unit in `unit = /h` is a name, as that in `unit = h` is."""
        return tree.Name(span_of(parts[0]), "".join(parts[0].split()))

    def index(self, parts: list[Any]) -> Node:
        node = tree.Index(parts[0].span.through(span_of(parts[-1])), parts[0], parts[2])
        return _of_bounded_length(node, "dots and indices")

    def access(self, parts: list[Any]) -> Node:
        name = _name(parts[1])
        return _of_bounded_length(tree.Access(parts[0].span.through(name.span), parts[0], name), "dots and indices")

    def route(self, parts: list[Any]) -> Node:
        arrows = [tree.Name(span_of(arrow), "--" if arrow == "--" else "->") for arrow in parts[1::2]]
        return tree.Route(parts[0].span.through(parts[-1].span), parts[::2], arrows)

    def template(self, parts: list[Any]) -> Node:
        _, *body, closing = parts[2]
        return tree.Template(span_of(parts[0], closing), _name(parts[0]), parts[1], body)

    def call(self, parts: list[Any]) -> Node:
        _refuse_decimal_comma(parts[2:-1], _MOST_POINTS.get(parts[0].value))
        return tree.Call(span_of(parts[0], parts[-1]), _name(parts[0]), parts[2:-1])

    def group(self, parts: list[Any]) -> Node:
        inner: Node = parts[1]
        inner.span = span_of(parts[0], parts[-1])
        return inner

    def items(self, parts: list[Any]) -> Node:
        _refuse_decimal_comma(parts[1:-1])
        return tree.List(span_of(parts[0], parts[-1]), parts[1:-1])


def _of_bounded_length(chain: Node, links: str) -> Node:
    node = chain
    for _ in range(MAX_NESTING + 1):
        match node:
            case (
                tree.Index(name=inner)
                | tree.Access(owner=inner)
                | tree.Negation(operand=inner)
                | tree.Binary(operator="^", right=inner)
            ):
                node = inner
            case _:
                return chain
    raise error(f"more than {MAX_NESTING} {links} follow each other", chain.span, "name a part with `let` or `block`")


def _are_doubtful_points(items: list[Node], most: int) -> bool:
    """Too many, out of order, or as `fuzzy(0,5 h,6 h,7 h)`, which would also do as three points."""
    points = [item for item in items if not isinstance(item, tree.Attribute)]
    numbers = [point for point in points if isinstance(point, tree.Number)]
    has_units = {number.unit is not None for number in numbers}
    falls = any(not before.unit and before.value > after.value for before, after in pairwise(numbers))
    return len(points) > most or falls or (len(points) == 4 and len(has_units) > 1)


def _refuse_decimal_comma(items: list[Node], most_points: int | None = None) -> None:
    """`1,8` is two items only where that is the writer's way with commas, as in `fuzzy(1,2,3)`."""
    tight = [(before, after) for before, after in pairwise(items) if after.span.start == before.span.end + 1]
    is_doubtful = bool(tight) and most_points is not None and _are_doubtful_points(items, most_points)
    for before, after in tight:
        text, comma = before.span.source.text, before.span.end
        whole = re.search(r"(?<![\w.])[0-9]+$", text[max(before.span.start, comma - 40) : comma])
        fraction = re.match(r"[0-9]+(?![0-9]*\.[0-9])", text[comma + 1 : comma + 40])
        if not (whole and fraction):
            continue
        has_unit = isinstance(after, tree.Number) and after.unit is not None and whole[0] != "0"
        if len(tight) < len(items) - 1 or isinstance(before, tree.Attribute) or has_unit or is_doubtful:
            raise decimal_comma(Span(before.span.source, comma - len(whole[0]), comma + 1 + len(fraction[0])))


def decimal_comma(span: Span) -> Exception:
    fixes = f"write {span.text.replace(',', '.')} with a decimal point"
    if len(span.text.partition(",")[2]) == 3 and not span.text.startswith("0"):
        fixes += f", or {span.text.replace(',', '')} if the comma marks thousands"
    return error(
        f"`{span.text}` looks like a decimal comma", span, f"{fixes}; between two values, put a space after it"
    )
