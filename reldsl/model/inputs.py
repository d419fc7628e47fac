"""The one way in which a model's text gets at another file."""

import hashlib
import os
from pathlib import Path

from reldsl.diagnostics import Span, did_you_mean, error
from reldsl.model.revisions import revision_of

MAX_INPUT_BYTES = 256 * 2**20


def read_input(written: str, span: Span, inputs: dict[Path, str]) -> tuple[Path, bytes]:
    """`written` is relative to the file that `span` is in. What was read is recorded in `inputs`, with its SHA-256."""
    path = Path(span.source.name).parent / written
    revision = revision_of(span.source)
    try:
        data = revision.read(path, MAX_INPUT_BYTES) if revision else _from_disk(path, span)
    except (OSError, ValueError) as problem:
        reason = getattr(problem, "strerror", None) or problem
        hint = "a revision has only what was committed, and no submodule's files" if revision else _hint(path, written)
        raise error(f"cannot read {path}: {reason}", span, hint) from None
    if len(data) > MAX_INPUT_BYTES:
        raise error(f"{path} is larger than {MAX_INPUT_BYTES >> 20} MB", span, "split it, or drop unused columns")
    inputs[path.resolve()] = hashlib.sha256(data).hexdigest()
    return path, data


def _from_disk(path: Path, span: Span) -> bytes:
    if path.exists() and not path.is_file():
        raise error(f"{path} is not a file", span, "name a file")
    with path.open("rb") as file:
        return file.read(MAX_INPUT_BYTES + 1)


def _hint(path: Path, written: str) -> str:
    if "\\" in written:
        return "write `/` between folders, which works on every system"
    try:
        neighbours = os.listdir(path.parent)  # noqa: PTH208
    except (OSError, ValueError):
        neighbours = []
    others = [name for name in neighbours if name != path.name and name.endswith(".rel") == written.endswith(".rel")]
    return did_you_mean(path.name, others, "the path is relative to the model's folder")
