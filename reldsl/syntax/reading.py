"""From a file's bytes to the text that the parser sees."""

import codecs
import hashlib
import os
import unicodedata
from dataclasses import replace
from pathlib import Path

from reldsl.diagnostics import ModelError, Source, Span, error

MAX_FILE_BYTES = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOCUMENTS = {b"PK\x03\x04": "a zipped document such as DOCX or XLSX", b"{\\rtf": "rich text (RTF)", b"%PDF-": "a PDF"}


def source_of(text: str, name: str, included_at: Span | None = None) -> Source:
    """Evens out what editors vary and readers cannot see: a byte-order mark, line ends, decomposed accents."""
    plain = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return Source(name, unicodedata.normalize("NFC", plain.encode(errors="replace").decode()), included_at)


def read_source(path: Path) -> Source:
    return decode_source(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as problem:
        reason = "it is a folder" if os.path.isdir(path) else getattr(problem, "strerror", None)  # noqa: PTH112
        raise error(f"cannot read {path}: {reason or problem}", None, "give the path of a .rel file") from None


def decode_source(data: bytes, path: Path, included_at: Span | None = None) -> Source:
    source = source_of(decoded(data, path, included_at), str(path), included_at)
    return replace(source, digest=hashlib.sha256(data).hexdigest())


def decoded(data: bytes, path: Path, included_at: Span | None = None) -> str:
    """The text as an editor has it."""
    if len(data) > MAX_FILE_BYTES:
        raise error(
            f"{path} is larger than {MAX_FILE_BYTES >> 20} MB", included_at, "write equal elements as one array"
        )
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8-sig")

    def fault(title: str, before: str, hint: str) -> ModelError:
        at = len(source_of(before, "").text)
        # Only the start is shown, and a binary file has no lines to speak of.
        shown = data[: 4 * len(before) + 1000].decode(encoding, errors="replace")
        return error(title, Span(source_of(shown, str(path), included_at), at, at + 1), hint)

    text = data.decode(encoding, errors="replace")
    if kind := next((kind for start, kind in _DOCUMENTS.items() if data.startswith(start)), None):
        raise fault(f"this file is {kind}, not plain text", "", "save the model as plain text, in UTF-8")
    if (at := text.find("\0")) >= 0:
        hint = "it is binary, or UTF-16 without a byte-order mark; save it as UTF-8"
        raise fault("this file is not UTF-8 text", text[:at], hint)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as problem:
        hint = "it may be in a legacy code page such as Windows-1251 or Windows-1252; save it as UTF-8"
        raise fault(f"this file is not valid {problem.encoding.upper()}", text.partition("\ufffd")[0], hint) from None
