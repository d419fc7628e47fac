"""What a report was made from, told without a path of the machine that made it."""

import os
import re
import subprocess
from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import NamedTuple

from markupsafe import Markup, escape

from reldsl.compiler import Program
from reldsl.diagnostics import Source, Span, printable
from reldsl.model.declarations import FORMS

# For all files together, so that the page stays small and opens at once.
_MOST_HIGHLIGHTED, _MOST_LINES, _MOST_CHARACTERS = 3000, 25_000, 2_000_000
_TOKENS = re.compile(
    r'(?P<c>#.*)|(?P<s>"(?:[^"\\]|\\.)*")'
    rf"|(?P<k>^\s*(?:{'|'.join([*FORMS, 'compute', 'require'])})\b(?!\s*[-=,]))"
    r"|(?P<f>[^\W\d]\w*(?=\())|[^\W\d]\w*"
    r"|(?P<n>\d[\d_]*(?:\.\d+)?(?:[eE][-+]?\d+)?(?: ?(?:%|/?(?:s|min|h|d|wk|y|FIT|fpmh|eV|K|degC)\b))?)"
)


class Commit(NamedTuple):
    hash: str
    # Whether every input is as it is in that commit.
    is_clean: bool


class Text(NamedTuple):
    name: str
    # Each with its anchor.
    lines: list[tuple[str, Markup]]
    line_count: int


class Sources:
    """The model's files, and the anchors of the lines that the page lists."""

    def __init__(self, program: Program) -> None:
        self._folder = Path(program.source.name).parent
        self._places = {source: place for place, source in enumerate(program.sources)}
        self._listed: dict[Source, int] = {}
        lines, characters = _MOST_LINES, _MOST_CHARACTERS
        for source in program.sources:
            count = sum(start <= characters for start in [*source.line_starts[1:], len(source.text)][:lines])
            self._listed[source] = count
            lines, characters = lines - count, characters - len(source.text)

    def name(self, path: str | Path) -> str:
        """Relative to the model's folder."""
        folder = self._folder.resolve() if Path(path).is_absolute() else self._folder
        try:
            return PurePath(os.path.relpath(Path(path).resolve() if folder.is_absolute() else path, folder)).as_posix()
        except ValueError:
            return PurePath(path).name  # It is on another drive.

    def without_folder(self, message: str) -> str:
        return message.replace(f"{self._folder}{os.sep}", "") if self._folder.name or self._folder.root else message

    def anchor(self, span: Span) -> str:
        is_listed = span.line <= self._listed.get(span.source, 0)
        return f"L{self._places[span.source]}-{span.line}" if is_listed else ""

    def place(self, span: Span) -> str:
        """A line of the model, or a file and its line."""
        is_own = self._places.get(span.source) == 0
        return str(span.line) if is_own else f"{PurePath(span.source.name).name}:{span.line}"

    def texts(self) -> list[Text]:
        texts, colours_left = [], _MOST_HIGHLIGHTED
        for source, place in self._places.items():
            every = source.text.removesuffix("\n").split("\n")
            lines = [
                (f"L{place}-{number + 1}", highlighted(line) if number < colours_left else escape(printable(line)))
                for number, line in enumerate(every[: self._listed[source]])
            ]
            colours_left -= len(lines)
            texts.append(Text(self.name(source.name), lines, len(every)))
        return texts


def highlighted(line: str) -> Markup:
    line, pieces, done = printable(line), [], 0
    for token in _TOKENS.finditer(line):
        if token.lastgroup:
            pieces += [escape(line[done : token.start()]), Markup('<i class="%s">%s</i>') % (token.lastgroup, token[0])]
            done = token.end()
    return Markup().join([*pieces, escape(line[done:])])


def commit_of(model: Path, inputs: Iterable[Path]) -> Commit | None:
    """None unless git is installed and tracks the model."""

    def git(*arguments: str | Path) -> str | None:
        command = ["git", "--no-optional-locks", "--literal-pathspecs", "-c", "core.fsmonitor=false", *arguments]
        try:
            return subprocess.run(
                command, cwd=model.parent, capture_output=True, check=True, timeout=30, errors="replace"
            ).stdout
        except (OSError, subprocess.SubprocessError):
            return None

    if not git("ls-files", "--", model) or not (head := git("rev-parse", "--verify", "HEAD")):
        return None
    # An input outside the repository makes this fail, and so counts as a difference.
    changes = git("status", "--porcelain", "--ignored", "--untracked-files=all", "--", model, *inputs)
    return Commit(head.strip(), changes == "")
