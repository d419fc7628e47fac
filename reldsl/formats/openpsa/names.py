"""Gives everything a name of its own that a model may use."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from reldsl.formats.openpsa.definitions import Definition
from reldsl.units import UNITS

_NOT_FOR_VALUES = {*UNITS, "t", "inf", "true", "false", "none"}


class Names:
    def __init__(self, definitions: Sequence[Definition]) -> None:
        self._taken, self._clashes = set[str](), Counter[str]()
        self._of: dict[Definition, str] = {}
        # Names that are fine as they are go first, so that no changed name takes one of theirs.
        counts = Counter(one.name for one in definitions)
        for one in sorted(definitions, key=lambda one: (_plain(one.name) != one.name, one.is_private)):
            wish = one.path if one.is_private and counts[one.name] > 1 else one.name
            is_reserved = one.kind == "parameter" and _plain(wish) in _NOT_FOR_VALUES
            self._of[one] = self.fresh(f"{wish}_" if is_reserved else wish)

    def __getitem__(self, definition: Definition) -> str:
        return self._of[definition]

    def fresh(self, wish: str) -> str:
        name = stem = _plain(wish)
        while name in self._taken:
            self._clashes[stem] += 1
            name = f"{stem}_{self._clashes[stem] + 1}"
        self._taken.add(name)
        return name


def _plain(name: str) -> str:
    plain = re.sub(r"\W", "_", unicodedata.normalize("NFC", name))
    return f"_{plain}" if re.match(r"\d", plain) else plain
