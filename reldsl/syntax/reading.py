"""From a file's bytes to the text that the parser sees."""

import codecs
import hashlib
import unicodedata
from dataclasses import replace
from pathlib import Path

from reldsl.diagnostics import Source, Span, error

MAX_FILE_BYTES = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def source_of(text: str, name: str, included_at: Span | None = None) -> Source:
    """Evens out what editors vary and readers cannot see: a byte-order mark, line ends, decomposed accents."""
    plain = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return Source(name, unicodedata.normalize("NFC", plain.encode(errors="replace").decode()), included_at)


def read_source(path: Path) -> Source:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as problem:
        hint = "give the path of a .rel file"
        raise error(f"cannot read {path}: {problem.strerror or problem}", None, hint) from None
    return decode_source(data, path)


def decode_source(data: bytes, path: Path, included_at: Span | None = None) -> Source:
    if len(data) > MAX_FILE_BYTES:
        raise error(
            f"{path} is larger than {MAX_FILE_BYTES >> 20} MB", included_at, "write equal elements as one array"
        )
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    try:
        source = source_of(data.decode(encoding), str(path), included_at)
    except UnicodeDecodeError as problem:
        source = source_of(data.decode(encoding, errors="replace"), str(path), included_at)
        at = max(0, source.text.find("\ufffd"))
        hint = "it may be in a legacy code page such as Windows-1251 or Windows-1252; save it as UTF-8"
        raise error(f"this file is not valid {problem.encoding.upper()}", Span(source, at, at + 1), hint) from None
    if (at := source.text.find("\0")) >= 0:
        hint = "it is binary, or UTF-16 without a byte-order mark; save it as UTF-8"
        raise error("this file is not UTF-8 text", Span(source, at, at + 1), hint)
    return replace(source, digest=hashlib.sha256(data).hexdigest())
