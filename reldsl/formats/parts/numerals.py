"""Numbers as they are typed, with either decimal mark, thousands separators, and a unit after them."""

import re
from typing import NamedTuple

from reldsl.formats.parts.folding import even
from reldsl.formats.parts.sheet import Stored

_NUMERAL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]{3}(?![0-9])))*)"
    r"(?: ?[eEеЕ](?P<power>[-+]?[0-9]{1,4})| ?[x×х·*] ?10(?: ?\^ ?|(?=-))(?P<raised>[-+]?[0-9]{1,4}))?"
    r"(?![0-9]) ?(?P<unit>.*)",
    re.DOTALL,
)
_READINGS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?:(?:[{group}][0-9]{{2}})*(?:[{group}][0-9]{{3}})+|(?:[ '][0-9]{{3}})+))"
        rf"(?:[{mark}]([0-9]*|(?:[0-9]{{3}} )+[0-9]+))?"
    )
    for mark, group in (".,", ",.")
}
# Most cells are this simple: one mark, which cannot be a thousands separator.
_PLAIN = re.compile(r"(?![1-9][0-9]{0,2}[.,][0-9]{3}$)[0-9]+[.,][0-9]+([eE][-+]?[0-9]{1,4})?")
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9]):([0-5][0-9])")
_LONGEST = 100


class Numeral(NamedTuple):
    """Its value if the decimal mark is a point, and if it is a comma; None where it then is no number."""

    point: float | None
    comma: float | None
    unit: str = ""

    def value(self, mark: str) -> float | None:
        return self.point if mark == "." else self.comma

    @property
    def mark(self) -> str:
        """The decimal mark that it shows, if it shows one."""
        return "." if self.comma is None else "," if self.point is None else ""

    @property
    def is_ambiguous(self) -> bool:
        return self.point != self.comma and not self.mark


def numeral(cell: str) -> Numeral | None:
    if len(cell) > _LONGEST:
        return None
    if isinstance(cell, Stored) or (cell.isascii() and cell.isdigit()):
        return Numeral(value := float(cell), value)
    if _PLAIN.fullmatch(cell):
        value = float(cell.replace(",", "."))
        return Numeral(None, value) if "," in cell else Numeral(value, None)
    # A leading apostrophe, and ="…", keep a spreadsheet from changing what was typed.
    text = even(cell).removeprefix("'")
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text
    if ":" in text and (clock := _CLOCK.fullmatch(text)):
        return Numeral(hours := int(clock[1]) + int(clock[2]) / 60 + int(clock[3]) / 3600, hours, "h")
    found = _NUMERAL.fullmatch(re.sub(r"^10(?=\^)", "1*10", text) if "^" in text else text)
    if not found:
        return None
    power = found["power"] or found["raised"]
    point, comma = (_read(found["sign"], found["digits"], power, mark) for mark in ".,")
    return None if point is None and comma is None else Numeral(point, comma, found["unit"])


def _read(sign: str, digits: str, power: str | None, mark: str) -> float | None:
    found = _READINGS[mark].fullmatch(digits)
    if not found:
        return None
    whole = found[1]
    if whole and not whole.isdigit():
        if power:
            return None
        whole = re.sub(r"\D", "", whole)
    return float(f"{sign}0{whole}.{(found[2] or '').replace(' ', '')}e{power or 0}")
