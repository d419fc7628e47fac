"""Decides which column has which role, and in what unit. Where two readings would differ, it asks."""

from dataclasses import dataclass
from itertools import islice

from reldsl.diagnostics import Log, ModelError, did_you_mean, error
from reldsl.formats.parts import vocabulary as known
from reldsl.formats.parts.folding import tokens
from reldsl.formats.parts.header import Header
from reldsl.formats.parts.headings import LOOSE, PLAIN, WEAK, Heading
from reldsl.formats.parts.numerals import numeral
from reldsl.formats.parts.sheet import Options, Sheet, as_string, letter, quoted
from reldsl.formats.parts.units import Scale, unit_in

NUMERIC = ("quantity", "rate", "mtbf", "min_rate", "max_rate", "stress", "repair")
_SAMPLE = 200


@dataclass
class Column:
    place: int
    title: str
    kind: str = ""
    unit: Scale | None = None


class Columns:
    def __init__(self, sheet: Sheet, header: Header, options: Options, log: Log) -> None:
        self.sheet, self.header, self.options, self._log = sheet, header, options, log
        self.by_role: dict[str, Column] = {}
        self._headings = dict(enumerate(header.headings))
        self._check_chosen()
        self._read_contents()
        for role in ("name", "zone", *NUMERIC):
            self._assign(role)
        self._find_rates()
        self._find_name()
        self._check_quantity()
        for role in ("rate", "mtbf", "min_rate", "max_rate", "repair"):
            if role in self.by_role:
                self._settle_unit(role, self.by_role[role])

    def title(self, place: int) -> str:
        title = self.header.titles[place] if place < len(self.header.titles) else ""
        return quoted(title) if title else f"column {letter(place)}"

    def unused(self) -> list[int]:
        filled = {place for place, title in enumerate(self.header.titles) if title}
        width = len(self.header.titles)
        for cells in self.sheet.rows[self.header.last + 1 :]:
            if len(cells) > width or len(filled) < width:
                filled.update(place for place, cell in enumerate(cells) if cell)
        return sorted(filled - {column.place for column in self.by_role.values()})

    def fault(self, place: int | None, complaint: str, hint: str) -> ModelError:
        return self.sheet.fault(self.header.first, place, complaint, hint)

    def _sample(self, place: int) -> list[str]:
        """The top cells of a column, from rows that look like parts."""
        rows = islice(self.sheet.rows, self.header.last + 1, self.header.last + _SAMPLE)
        parts = (cells for cells in rows if not any(known.TOTALS.intersection(tokens(cell)[:1]) for cell in cells))
        return [cells[place] for cells in parts if place < len(cells) and cells[place] and sum(map(bool, cells)) > 1]

    def _is_numeric(self, place: int) -> bool:
        sample = self._sample(place)
        return 2 * sum(numeral(cell) is not None for cell in sample) > len(sample)

    def _check_chosen(self) -> None:
        titles = [" ".join(title.split()) for title in self.header.titles if title]
        for role, name in self.options.columns.items():
            if name is not None and role not in self.header.roles:
                hint = f"row {self.header.first + 1} has {', '.join(map(quoted, titles[:20]))}; each can have one role"
                title = f"{self.sheet.source.name} has no column {quoted(name)} for `{role}`"
                raise error(title, self.options.span, did_you_mean(name, set(titles) - {name}, hint))

    def _read_contents(self) -> None:
        """Some headers are told apart by what is under them: `Units`, `Nombre`."""
        for place, title in enumerate(self.header.titles):
            found, own = tokens(title), self._headings[place]
            if own and own.role in self.options.columns:
                continue
            if found in known.UNIT_HEADERS and any(unit_in(cell) for cell in self._sample(place) if not numeral(cell)):
                self.by_role.setdefault("unit", Column(place, title))
                self._headings[place] = None
            elif found in known.MAYBE_QUANTITY and "quantity" not in self.options.columns:
                named = own if own and own.role == "name" else None
                self._headings[place] = Heading("quantity", WEAK) if self._is_numeric(place) else named
            elif own and own.role == "name" and self._is_numeric(place):
                self._headings[place] = own._replace(rank=own.rank + 2 * LOOSE)
            elif own and own.role in NUMERIC and own.rank >= LOOSE and not self._is_numeric(place):
                self._headings[place] = None

    def _assign(self, role: str) -> None:
        found = sorted((one.rank, place, one) for place, one in self._headings.items() if one and one.role == role)
        found = [entry for entry in found if self._sample(entry[1])] or found * (role != "name")
        if not found:
            return
        rank, place, best = found[0]
        title = self.header.titles[place]
        if role in NUMERIC and len(found) > 1 and found[1][0] == rank:
            other = found[1][1]
            hint = f"pick one, as in `{role} = {as_string(title)}`"
            hint = "rename one of the two" if title == self.header.titles[other] else hint
            raise self.fault(other, f"both {self.title(place)} and {self.title(other)} could be the {role}", hint)
        if role == "quantity" and best.unit:
            raise self.fault(place, f"{quoted(title)} is not a plain count", "give the quantities in pieces")
        self.by_role[role] = Column(place, title, best.kind, best.unit)
        if role in NUMERIC and rank >= LOOSE:
            hint = f"confirm it with `{role} = {as_string(title)}`, or leave it out with `{role} = none`"
            self._log.warn(f"{quoted(title)} is taken as the {role}", self.sheet.span(self.header.first, place), hint)

    def _find_rates(self) -> None:
        roles, chosen = self.by_role, self.options.columns
        for role, other in (("rate", "mtbf"), ("mtbf", "rate")):
            if chosen.get(role) and not chosen.get(other):
                roles.pop(other, None)
        if "rate" not in roles and "mtbf" not in roles:
            self._assign("total")
            total = roles.pop("total", None)
            if total is None or "rate" in chosen:
                hint = 'name its column with `rate = "…"` or `mtbf = "…"`; the list needs a row of headers'
                if not all(map(str.isascii, self.header.titles)) and self.sheet.separator:
                    hint += '; if they look garbled, add `encoding = "…"`'
                raise self.fault(None, "no header names a failure rate or an MTBF", hint)
            role = "rate" if total.kind == "rate" else "mtbf"
            if "quantity" in roles:
                hint = f"if it is for one, add `{role} = {as_string(total.title)}`; if for all, add `quantity = none`"
                raise self.fault(total.place, f"{quoted(total.title)} may be for one part or for the whole row", hint)
            roles[role] = total
        # A bare `Min` and `Max` are of the column that they stand beside.
        base = roles.get("rate") or roles["mtbf"]
        bare = {role: roles.pop(role) for role in ("min_rate", "max_rate") if role in roles and not roles[role].kind}
        for role, column in bare.items():
            if abs(column.place - base.place) <= 2:
                column.kind = base.kind
                roles[role if base.kind == "rate" else "min_rate" if role == "max_rate" else "max_rate"] = column

    def _find_name(self) -> None:
        if "name" not in self.by_role and "name" not in self.options.columns:
            for place in self.unused():
                if self._sample(place) and not self._is_numeric(place):
                    self.by_role["name"] = Column(place, self.title(place).strip("`"))
                    return

    def _check_quantity(self) -> None:
        """Without a quantity each row is one part, which must not come of a header that was not understood."""
        if "quantity" in self.options.columns:
            return
        if column := self.by_role.get("quantity"):
            own = self._headings[column.place]
            suspects = [column.place] if own and own.rank != PLAIN and self._counts_rows(column.place) else []
            complaint = "may be a quantity, or may number the rows"
        else:
            suspects = [place for place in self.unused() if self._may_be_quantity(place)]
            complaint = "holds whole numbers, and no header names a quantity"
        for place in suspects[:1]:
            title = self.header.titles[place] if place < len(self.header.titles) else ""
            fix = f"add `quantity = {as_string(title)}`" if title else "head it `quantity`"
            hint = f"if it is the quantity, {fix}; if each row is one part, add `quantity = none`"
            raise self.fault(place, f"{self.title(place)} {complaint}", hint)

    def _counts_rows(self, place: int) -> bool:
        sample = self._sample(place)
        return len(sample) > 2 and sample in ([str(at + first) for at in range(len(sample))] for first in (0, 1))

    def _may_be_quantity(self, place: int) -> bool:
        found = tokens(self.header.titles[place]) if place < len(self.header.titles) else ()
        own = self._headings.get(place)
        if (own and own.rank < LOOSE) or known.IDENTIFIERS.intersection(found[:1] + found[-1:]):
            return False
        values = [one for one in map(numeral, self._sample(place)) if one]
        are_whole = all(any(value is not None and value.is_integer() for value in one[:2]) for one in values)
        return (
            self._is_numeric(place)
            and are_whole
            and any(one.point != 1 for one in values)
            and not self._counts_rows(place)
        )

    def _settle_unit(self, role: str, column: Column) -> None:
        option = "repair_unit" if role == "repair" else "unit"
        given: Scale | None = getattr(self.options, option)
        own = column.unit
        if own and own.kind not in ("", column.kind):
            complaint = f"{quoted(column.title)} must hold a {column.kind}, but its unit is that of a {own.kind}"
            raise self.fault(column.place, complaint, "correct the header, or name the column with `rate` or `mtbf`")
        if given and given.kind != column.kind:
            if role == "repair" or not any(
                one.kind == given.kind for name, one in self.by_role.items() if name != "repair"
            ):
                hint = f"write one such as `{option} = {'/h' if column.kind == 'rate' else 'h'}`"
                title = f"`{option}` is a {given.kind}, but {quoted(column.title)} holds a {column.kind}"
                raise error(title, self.options.span, hint)
            given = None
        if own and not own.kind:
            # The header has only the power of ten, which `unit` may repeat.
            is_repeated = given is not None and given.factor == own.factor
            column.unit = given if is_repeated else Scale(given.kind, given.factor * own.factor) if given else own
        elif own and given and own != given and role not in ("min_rate", "max_rate"):
            complaint = f"{quoted(column.title)} is in {own}, but `{option}` says {given}"
            raise self.fault(column.place, complaint, f"remove `{option}`, or correct the header")
        elif not own:
            base = self.by_role.get("rate" if column.kind == "rate" else "mtbf")
            is_plain = (heading := self._headings[column.place]) is not None and heading.rank < LOOSE
            column.unit = given or (base.unit if base and is_plain and role in ("min_rate", "max_rate") else None)
