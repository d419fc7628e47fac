"""Finds the header among the top rows of a sheet. It may stand under a title, and may take two rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from reldsl.formats.parts import vocabulary as known
from reldsl.formats.parts.folding import fold, tokens
from reldsl.formats.parts.headings import LOOSE, Heading, chosen_heading, heading
from reldsl.formats.parts.units import unit_in

TOP_ROWS = 100
_WIDEST = 500
_NUMBER = re.compile(r"[-+]?\d[\d.,\s]*([eE][-+]?\d+)?")


class Header(NamedTuple):
    first: int
    last: int
    titles: list[str]
    headings: list[Heading | None]

    @property
    def roles(self) -> set[str]:
        return {one.role for one in self.headings if one}

    @property
    def has_rates(self) -> bool:
        return bool(self.roles & {"rate", "mtbf", "total"})

    @property
    def merit(self) -> tuple[int, ...]:
        sure = {one.role for one in self.headings if one and one.rank < LOOSE}
        # A row of facts above the table, `Name | Site A | MTBF | 5000`, has numbers in it.
        has_numbers = any(map(_NUMBER.fullmatch, self.titles))
        units = sum(bool(one and one.unit and one.unit.kind) for one in self.headings)
        return self.has_rates, len(sure) + len(self.roles) - 3 * has_numbers, units, self.last - self.first


def find_header(rows: Sequence[list[str]], chosen: Mapping[str, str | None]) -> Header | None:
    """The likeliest, even if it names no rate; None if there is nothing in the rows."""
    return max(_candidates(rows, chosen), key=lambda header: header.merit, default=None)


def is_called(title: str, name: str) -> bool:
    """The name may leave out the unit."""
    return fold(name) in (fold(title), fold(re.split(r"[(\[,]", title)[0]))


def _candidates(rows: Sequence[list[str]], chosen: Mapping[str, str | None]) -> Iterator[Header]:
    for at in islice((at for at, cells in enumerate(rows) if any(cells)), TOP_ROWS):
        upper = rows[at][:_WIDEST]
        yield (single := Header(at, at, upper, _headings(upper, chosen)))
        lower = rows[at + 1][:_WIDEST] if at + 1 < len(rows) else []
        if _continues(single, lower) and (titles := _joined(upper, lower, chosen)):
            yield Header(at, at + 1, titles, _headings(titles, chosen))


def _headings(titles: list[str], chosen: Mapping[str, str | None]) -> list[Heading | None]:
    found = [one if one and one.role not in chosen else None for one in map(heading, titles)]
    for role, name in chosen.items():
        if name is not None:
            exact = [place for place, title in enumerate(titles) if title and fold(title) == fold(name)]
            for place in exact or [place for place, title in enumerate(titles) if title and is_called(title, name)]:
                found[place] = chosen_heading(titles[place], role)
    return found


def _continues(upper: Header, lower: list[str]) -> bool:
    """Whether the row below is more of the header, rather than a part."""
    for above, cell in zip(upper.headings, lower, strict=False):
        is_label = not tokens(cell) or tokens(cell) in [*known.UNIT_HEADERS, ("text",)]
        if above and above.role == "name" and not is_label and not _is_header(lower):
            return False
    has_names = "name" in upper.roles
    return any(lower) and not any(
        _NUMBER.fullmatch(cell) or (_NUMBER.match(cell) and not (unit_in(cell) and (has_names or cell[1] in "/0")))
        for cell in lower
    )


def _is_header(cells: list[str]) -> bool:
    return sum(one is not None and one.rank < LOOSE for one in map(heading, cells)) > 1


def _joined(upper: list[str], lower: list[str], chosen: Mapping[str, str | None]) -> list[str]:
    """Empty unless the two rows say more together. A merged cell above stands over the empty ones to its right."""
    titles, group, says_more = [], "", False
    is_title = sum(map(bool, upper)) == 1 and bool(upper[0])
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = "" if is_title else above or (group if below else "")
        both = f"{group} {below}".strip()
        together, alone = heading(both), heading(below)
        is_named = any(name and is_called(title, name) for name in chosen.values() for title in (both, above))
        if group and below and (is_named or (together and together.rank < LOOSE)):
            titles.append(both)
            says_more = True
        elif above and below and not (alone and alone.rank < LOOSE) and (heading(above) or unit_in(below)):
            titles.append(both if together or unit_in(below) else above)
            says_more |= bool(unit_in(below))
        else:
            titles.append(below or above * (not is_title))
            says_more |= bool(not below and not is_title and heading(above) and _is_header(lower))
    return titles if says_more else []
