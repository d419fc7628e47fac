"""Writing a file so that it is either whole or untouched."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from reldsl.diagnostics import error


def refuse_overwriting(
    output: Path, what: str, model: Path | None, inputs: Iterable[Path] = (), hint: str = ""
) -> None:
    """`what` names the output in the message, as "the report" does. Links are seen through."""
    for read in (model, *inputs):
        with suppress(OSError, ValueError, RuntimeError):
            if read and output.resolve().samefile(read):
                which = "the model" if read is model else "the model's input"
                raise error(f"{what} would overwrite {which} {output}", None, hint or f"give {what} another name")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as problem:
        reason = "a file has that name" if isinstance(problem, FileExistsError) else getattr(problem, "strerror", None)
        raise error(f"cannot make the folder {folder}: {reason or problem}", None, "name another one") from None


def write_output(path: Path, text: str) -> None:
    """Atomically, and with a plain error if it cannot be done."""
    try:
        # Replacing a file asks only its folder for permission, so a read-only file would not be spared.
        if path.is_file() and not os.access(path, os.W_OK):
            raise error(f"cannot write {path}: it is read-only", None, "make it writable, or name another file")
        write_atomically(path, text)
    except (OSError, ValueError, RuntimeError) as problem:
        hint = "name a file in a folder that exists and that you may write to"
        raise error(f"cannot write {path}: {getattr(problem, 'strerror', None) or problem}", None, hint) from None


def write_atomically(path: Path, text: str) -> None:
    if path.exists() and not path.is_file():
        # A device or a pipe must be written to, not replaced; a folder fails here with its own error.
        path.write_text(text, encoding="utf-8", newline="\n")
        return
    target = path.resolve()
    draft = target.with_name(f".reldsl-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
