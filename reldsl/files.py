"""Writing a file so that it is either whole or untouched."""

import os
import secrets
from pathlib import Path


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
