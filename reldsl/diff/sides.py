"""One side of a comparison: a file, or REVISION:path."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from reldsl.compiler import Program, compile_model
from reldsl.diagnostics import Diagnostic, Log, ModelError, Source, error
from reldsl.model.revisions import StoredSource, find_revision
from reldsl.syntax.reading import MAX_FILE_BYTES, decode_source, read_source

# A colon between braces is part of the revision, as in main@{2025-01-31 12:00}.
_STORED = re.compile(r"((?:[^:{]|\{[^}]*\})*):(.*)", re.DOTALL)
_DRIVE = re.compile(r"[A-Za-z]:[\\/]|\\\\")


class Side(NamedTuple):
    label: str
    program: Program


def open_side(label: str, overrides: Mapping[str, str]) -> Side:
    source = _read(label)
    with errors_in(label):
        return Side(label, compile_model(source, overrides))


def split_revision(label: str) -> tuple[str, Path] | None:
    """None if it names a file. A file that exists wins over a revision."""
    parts = _STORED.fullmatch(label)
    if not parts or os.path.lexists(label) or _DRIVE.match(label) or Path(label).drive:
        return None
    return parts[1], Path(parts[2])


@contextmanager
def errors_in(label: str) -> Iterator[None]:
    """The two sides often share a path, so that a file and a line do not tell which is meant."""
    log = Log()
    with log:
        yield
    if log.failed:
        raise ModelError([Diagnostic(f"in {label}:", None, severity="note"), *log.diagnostics])


def remarks_on(side: Side) -> list[Diagnostic]:
    return [replace(one, title=f"{one.title} (in {side.label})") for one in side.program.warnings]


def _read(label: str) -> Source:
    if not (stored := split_revision(label)):
        return read_source(Path(label))
    name, path = stored
    revision = find_revision(name, path)
    try:
        data = revision.read(path, MAX_FILE_BYTES)
    except OSError as problem:
        hint = "the path is relative to the current folder, and the file must have been committed"
        raise error(f"cannot read {path}: {problem}", None, hint) from None
    with errors_in(label):
        source = decode_source(data, path)
    return StoredSource(source.name, source.text, revision=revision)
