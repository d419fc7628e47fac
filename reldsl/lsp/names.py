"""The model's own names, as seen from the cursor: in its template, its file and the files that it includes."""

from collections.abc import Callable, Iterable
from pathlib import Path

from reldsl.diagnostics import Source, Span
from reldsl.lsp.sketch import Sketch, Symbol

# The text of a file, or None if it cannot be read.
Reader = Callable[[Path], Source | None]

PARTS = ("element", "markov", "block", "system", "parameter")
VALUES = ("let", "parameter")


def included_path(string: Span) -> Path:
    return Path(string.source.name).parent / string.text.strip('"“„”')


class Names:
    def __init__(self, source: Source, cursor: int, read: Reader) -> None:
        sketches, seen = [Sketch(source, cursor)], {source.name}
        for sketch in sketches:
            for string in sketch.includes:
                if (included := read(included_path(string))) and included.name not in seen:
                    seen.add(included.name)
                    sketches.append(Sketch(included))
        self.context = sketches[0].context
        self._global = [symbol for sketch in sketches for symbol in sketch.symbols]
        self._local = self.context.template.inside if self.context.template else []

    def visible(self, *keywords: str) -> list[Symbol]:
        """A template's own come first, since they hide the model's."""
        return [symbol for symbol in (*self._local, *self._global) if symbol.keyword in keywords]

    def modes(self) -> list[Symbol]:
        return [mode for duty in self.visible("duty") for mode in duty.inside]

    def parameters_of(self, word: str) -> list[Symbol]:
        template = named(word, self.visible("template"))
        return [symbol for symbol in template.inside if symbol.keyword == "parameter"] if template else []

    def behind_dots(self) -> list[Symbol]:
        """What may follow the path at the cursor."""
        candidates = self.visible(*PARTS)
        for word in self.context.path:
            owner, passed = named(word, candidates), set()
            while owner and owner.keyword != "template" and owner not in passed:
                passed.add(owner)
                owner = named(owner.made_by, [*candidates, *self.visible("template", *PARTS)])
            inside = owner.inside if owner else []
            candidates = [symbol for symbol in inside if symbol.keyword in PARTS and symbol.keyword != "parameter"]
        return candidates


def named(word: str, symbols: Iterable[Symbol]) -> Symbol | None:
    return next((symbol for symbol in symbols if symbol.name.text == word), None)
