"""The block `parts("file")`: a series of the rows of a parts list, or of its zones."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from reldsl.diagnostics import Source, Span, error
from reldsl.formats.parts.reader import read_parts
from reldsl.formats.parts.rows import Row
from reldsl.formats.parts.sheet import Options, quoted
from reldsl.formats.parts.units import Scale, unit_in
from reldsl.fuzzy.formula import Scalar, Unknown
from reldsl.fuzzy.number import FuzzyNumber
from reldsl.laws.base import Life
from reldsl.laws.exponential import EXPONENTIAL
from reldsl.model.block_kinds import COLUMN_ROLES, PARTS
from reldsl.model.elements import ELEMENT
from reldsl.model.expressions import argument, bind
from reldsl.model.graph import Block, Element, Listing, Member, ModelGraph
from reldsl.model.inputs import read_input
from reldsl.model.scope import Scope
from reldsl.model.upkeep import exponential_repair
from reldsl.model.values import Quantity
from reldsl.signature import Arguments, Parameter, Text
from reldsl.syntax import tree
from reldsl.units import RATE, TIME, show

_FILE = Parameter("parts", Text(), "the path of the list")
_DEFAULTS = {one.name: one.default for one in ELEMENT.parameters}


class _Spelt(Mapping[str, Span]):
    """A row's attributes as a model would have them written. Few are ever shown, so they are spelt on demand."""

    __slots__ = ("_row",)

    def __init__(self, row: Row) -> None:
        self._row = row

    def __iter__(self) -> Iterator[str]:
        row = self._row
        return iter(["life", *["stress"] * (row.stress != 1), *["repair"] * (row.repair is not None)])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, attribute: object) -> bool:
        return any(attribute == own for own in self)

    def __getitem__(self, attribute: str) -> Span:
        if attribute not in self:
            raise KeyError(attribute)
        row = self._row
        low, rate, high = (show(1e6 * one) + " fpmh" for one in (row.min_rate, row.rate, row.max_rate))
        text = {
            "life": f"exponential(rate = {rate if low == high else f'fuzzy({low}, {rate}, {high})'})",
            "stress": show(row.stress),
            "repair": show(row.repair or 0.0, TIME),
        }[attribute]
        return Span(Source(f"{row.span.source.name} (line {row.span.line})", text), 0, len(text))


def parts_block(call: tree.Call, scope: Scope) -> Block:
    """Each call makes its own elements, even of a file that another call has read."""
    nodes = call.positional
    is_path = len(nodes) == 1 and not (isinstance(nodes[0], tree.Name) and nodes[0].word not in scope.origins)
    written = argument(_FILE, nodes[0], scope) if is_path else None
    if not written:
        raise error("`parts` takes the path of one file", call.span, 'write it in double quotes: `parts("list.csv")`')
    given = bind(PARTS.signature, call.named, call.span, scope)
    options = _options(given, call.span)
    path, data = read_input(written, nodes[0].span, scope.graph.inputs)
    rows, account = read_parts(data, str(path), options, scope.log)
    members: defaultdict[str, list[Member]] = defaultdict(list)
    for row in rows:
        members[row.zone].append(_element(row, scope.graph, scope.prefix))
    direct = members.get("") or [
        Member(_series(own, call.span, Arguments(), scope.graph, scope.prefix + zone), own[0].span)
        for zone, own in members.items()
    ]
    crews = Arguments({"crews": given["crews"]}, {word: at for word, at in given.spans.items() if word == "crews"})
    block = _series(direct, call.span, crews, scope.graph)
    scope.graph.listings.append(Listing(written, block, account))
    scope.log.note(f"{written}: {'; '.join(account)}", call.span)
    return block


def _element(row: Row, graph: ModelGraph, prefix: str) -> Member:
    rate: Scalar = row.rate
    if row.min_rate < row.max_rate:
        rate = Unknown(FuzzyNumber(row.min_rate, row.rate, row.rate, row.max_rate), row.span)
    repair = None if row.repair is None else exponential_repair(row.repair)
    values = _DEFAULTS | {"life": Life(EXPONENTIAL, (rate,)), "stress": row.stress, "repair": repair}
    element = Element(prefix + row.name, row.span, "", row.quantity, row.quantity > 1, Arguments(values, _Spelt(row)))
    graph.add(element)
    return Member(element, row.span)


def _series(members: list[Member], span: Span, options: Arguments, graph: ModelGraph, name: str = "") -> Block:
    block = Block("series", span, tuple(members), sum(member.quantity for member in members), options, name)
    graph.add(block)
    return block


def _options(given: Arguments, span: Span) -> Options:
    if given["decimal"] not in (None, ".", ","):
        raise error('`decimal` is "." or ","', given.spans["decimal"], "give the mark that stands before a fraction")
    columns = {role: given[role] for role in COLUMN_ROLES if given.given(role)}
    units = _unit(given, "unit"), _unit(given, "repair_unit")
    return Options(span, columns, *units, given["sheet"], given["decimal"], given["encoding"])


def _unit(given: Arguments, option: str) -> Scale | None:
    value = given[option]
    if not given.given(option):
        return None
    if isinstance(value, str) and (unit := unit_in(value)) and unit.kind:
        return unit
    is_unit = isinstance(value, Quantity) and value.dimension in (RATE, TIME)
    if is_unit and isinstance(value.amount, float) and 1e-30 < value.amount < 1e30:
        exact = Fraction(repr(value.amount))
        # 1 /y is 1/8760 per hour, which no float is.
        simple = exact.limit_denominator(10**12)
        factor = simple if float(simple) == value.amount else exact
        return Scale("rate" if value.dimension == RATE else "time", factor)
    span = given.spans[option]
    hint = "write one such as `FIT`, `fpmh`, `/h` or `1e-6 /h` for a rate, and `h` or `y` for a time"
    raise error(f"{quoted(span.text)} is not a unit of rate or time", span, hint)
