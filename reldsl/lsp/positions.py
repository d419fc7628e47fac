"""Between the compiler's offsets, in composed text with plain line ends, and an editor's positions in its own text."""

import re
import unicodedata
from bisect import bisect_right

from lsprotocol.types import Position, Range

from reldsl.diagnostics import Span
from reldsl.syntax.reading import source_of

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Buffer:
    """A text as the editor has it. `encoding` is what the editor counts columns in."""

    def __init__(self, text: str, name: str, encoding: str = "utf-16") -> None:
        self.text, self.source = text, source_of(text, name)
        self._lines = re.split(r"\r\n|\r|\n", text)
        self._codec, self._unit = _CODECS[encoding]

    def range(self, span: Span) -> Range:
        return Range(self.position(span.start), self.position(span.end))

    def position(self, offset: int) -> Position:
        line = bisect_right(self.source.line_starts, offset) - 1
        own, column = self._lines[line], offset - self.source.line_starts[line]
        if own != self.source.lines[line]:
            column = bisect_right(range(len(own) + 1), column, key=lambda end: self._composed(line, end)) - 1
        return Position(line, self._units(own[:column]))

    def offset(self, position: Position) -> int:
        if (line := position.line) >= len(self._lines):
            return len(self.source.text)
        own = self._lines[line]
        end = bisect_right(range(len(own) + 1), position.character, key=lambda end: self._units(own[:end])) - 1
        return self.source.line_starts[line] + self._composed(line, end)

    def _composed(self, line: int, end: int) -> int:
        start = self._lines[line][:end]
        return len(unicodedata.normalize("NFC", start if line else start.removeprefix("\ufeff")))

    def _units(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit
