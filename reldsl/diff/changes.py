"""What was added, removed or changed in the declarations and in the rows of the parts lists."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from typing import Literal, NamedTuple, TypeVar

from reldsl.diff.inventory import Reading, Said, plain
from reldsl.model.graph import Block, Element, Listing, ModelGraph
from reldsl.syntax import tree
from reldsl.syntax.formatter import one_line

Status = Literal["added", "removed", "changed"]
Thing = TypeVar("Thing")

# Of a call or a list that is longer, only the arguments that differ are shown.
_SHOWN_WHOLE = 80


class Change(NamedTuple):
    status: Status
    kind: str
    name: str
    attribute: str
    # None where the declaration or the attribute is absent.
    old: str | None
    new: str | None


class _Row(NamedTuple):
    name: str
    # As sorted pairs, so that rows can be matched by them.
    attributes: tuple[tuple[str, str], ...]


def paired(
    old: Sequence[Thing], new: Sequence[Thing], *keys: Callable[[Thing], Hashable]
) -> list[tuple[Thing | None, Thing | None]]:
    """Matches by the first key, then what is left by the next. In the order of `new`, with the removed ones last."""
    partners: dict[int, int] = {}
    for key in keys:
        waiting, taken = defaultdict(list), set(partners.values())
        for place in reversed(range(len(old))):
            if place not in taken:
                waiting[key(old[place])].append(place)
        for place, thing in enumerate(new):
            if place not in partners and (candidates := waiting[key(thing)]):
                partners[place] = candidates.pop()
    taken = set(partners.values())
    kept = [(old[partners[place]] if place in partners else None, thing) for place, thing in enumerate(new)]
    return [*kept, *((thing, None) for place, thing in enumerate(old) if place not in taken)]


def declaration_changes(old: Reading, new: Reading) -> Iterator[Change]:
    for kind, name in new.inventory | old.inventory:
        yield from _changes(kind, name, old.inventory.get((kind, name)), new.inventory.get((kind, name)))


def row_changes(old: ModelGraph, new: ModelGraph) -> Iterator[Change]:
    """A list that only one side has shows as the change of its block."""
    keys = (lambda one: (one.file, one.block.name), lambda one: one.file, lambda one: one.block.name)
    found: dict[Change, int] = {}
    for before, after in paired(old.listings, new.listings, *keys):
        if before and after:
            # A template may read one list many times.
            for change, count in Counter(_row_changes(before, after)).items():
                found[change] = max(count, found.get(change, 0))
    yield from Counter(found).elements()


def _row_changes(old: Listing, new: Listing) -> Iterator[Change]:
    def without_number(row: _Row) -> Hashable:
        """A row without a name is called after its number, which moves when another is put above it."""
        return re.sub(r"^row \d+$", "", row.name), row.attributes

    def in_its_zone(row: _Row) -> Hashable:
        return row.name, dict(row.attributes).get("zone")

    for rows in paired(_rows(old.block), _rows(new.block), without_number, in_its_zone, lambda row: row.name):
        if not (rows[0] and rows[1] and rows[0].attributes == rows[1].attributes):
            name = next(row.name for row in reversed(rows) if row)
            before, after = (row and {word: plain(text) for word, text in row.attributes} for row in rows)
            yield from _changes("part", f"{name} in {new.file}", before or None, after or None)


def _rows(block: Block, zone: str = "") -> list[_Row]:
    rows = []
    for member in block.members:
        if isinstance(part := member.part, Block):
            rows += _rows(part, part.name)
        elif isinstance(part, Element):
            spelt = {word: span.text for word, span in part.written.spans.items()}
            rate = spelt.pop("life").removeprefix("exponential(rate = ").removesuffix(")")
            attributes = {"quantity": str(part.size), "rate": rate, **spelt} | ({"zone": zone} if zone else {})
            rows.append(_Row(part.name, tuple(attributes.items())))
    return rows


def _changes(kind: str, name: str, old: Mapping[str, Said] | None, new: Mapping[str, Said] | None) -> Iterator[Change]:
    if old is None or new is None:
        yield Change("added" if old is None else "removed", kind, name, "", _whole(old), _whole(new))
        return
    for attribute in {**new, **old}:
        before, after = old.get(attribute), new.get(attribute)
        if not (before and after):
            yield Change(
                "changed", kind, name, attribute, before.text() if before else None, after.text() if after else None
            )
        elif before.raw != after.raw and before.key() != after.key():
            yield Change("changed", kind, name, attribute, *_differing(before, after))


def _whole(attributes: Mapping[str, Said] | None) -> str | None:
    if attributes is None:
        return None
    return ", ".join(f"{name} = {said.text()}" if name else said.text() for name, said in attributes.items())


def _differing(old: Said, new: Said) -> tuple[str, str]:
    texts = old.text(), new.text()
    if max(map(len, texts)) <= _SHOWN_WHOLE or not (
        isinstance(old.node, tree.Call) and isinstance(new.node, tree.Call)
    ):
        return texts
    before, after = ([one_line(one.span) for one in call.arguments] for call in (old.node, new.node))
    steps = SequenceMatcher(None, before, after).get_opcodes()
    gone = (one for tag, start, end, _, _ in steps for one in (["…"] if tag == "equal" else before[start:end]))
    come = (one for tag, _, _, start, end in steps for one in (["…"] if tag == "equal" else after[start:end]))
    return _call(old.node, gone), _call(new.node, come)


def _call(call: tree.Call, arguments: Iterator[str]) -> str:
    return re.sub(r"…(, …)+", "…", f"{call.function.word}({', '.join(arguments)})")
