"""From the bytes of a text file to its text."""

import codecs
import re
import unicodedata

from reldsl.diagnostics import error
from reldsl.formats.parts.folding import fold
from reldsl.formats.parts.sheet import Options, as_string
from reldsl.formats.parts.vocabulary import TELLING

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# All agree on ASCII, so on digits and separators. With each, the letters that are common in its languages.
_WESTERN, _RUSSIAN = "àâäáçèéêëíîïñóôöùúûüßãõåøæœ", "оеаинтсрвлкмдпуяыьгзбчйж"
_CODE_PAGES = {
    "windows-1252": _WESTERN,
    "windows-1251": _RUSSIAN,
    "cp866": _RUSSIAN,
    "koi8-r": _RUSSIAN,
    "windows-1250": "áäčćďéěęíłńňóöőřśšťúůüűýźżžą",
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
    "mac-cyrillic": _RUSSIAN,
}
_MOST_WORDS = 2000


def decode(data: bytes, name: str, options: Options, account: list[str]) -> str:
    encoding = options.encoding or _marked(data)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        hint = 'name one such as "utf-8", "windows-1251" or "windows-1252"'
        raise error(f"unknown encoding {as_string(encoding or '')}", options.span, hint) from None
    except ValueError:
        if encoding:
            hint = "correct `encoding`, or leave it out" if options.encoding else "save it again, as CSV in UTF-8"
            raise error(f"{name} is not valid {encoding.upper()}", options.span, hint) from None
    lenient = data.decode(errors="replace")
    damaged = lenient.count("\ufffd")
    if data.startswith(codecs.BOM_UTF8) or len(re.findall("[^\0-\x7f\ufffd]", lenient)) > 2 * damaged:
        account.append("it is UTF-8 with stray bytes, which are shown as \\xNN")
        return data.decode(errors="backslashreplace")
    encoding = _code_page(data)
    account.append(f'it is not UTF-8, so {encoding} was assumed; if names look wrong, add `encoding = "…"`')
    return data.decode(encoding, errors="backslashreplace")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each digit and separator.
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > max(3, len(data[:4000]) // 20, 8 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    found = list(dict.fromkeys(word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data) if not word.isascii()))
    # The header is at the top and the total at the foot.
    sample = found if len(found) <= _MOST_WORDS else found[: _MOST_WORDS // 2] + found[-_MOST_WORDS // 2 :]

    def likelihood(page: str) -> int:
        return sum(_likelihood(word[:60].decode(page, errors="replace"), _CODE_PAGES[page]) for word in sample)

    return max(_CODE_PAGES, key=likelihood)


def _likelihood(word: str, common: str) -> int:
    foreign = [char for char in word if not char.isascii()]
    if fold(word) in TELLING:
        return 100 * len(foreign)
    if not word.isalpha():
        return sum(0 if char.isalpha() else 1 if char in "\u00a0°±·×№–—’“”«»" else -3 for char in foreign)
    is_cyrillic = unicodedata.name(foreign[0], "").startswith("CYRILLIC")
    is_mixed = len(foreign) < len(word) if is_cyrillic else len(foreign) > max(1, 0.6 * len(word))
    if is_mixed or not (word.islower() or word.istitle() or word.isupper()):
        return -2 * len(foreign)
    return sum(2 if char.lower() in common else 0 for char in foreign) - word.isupper()
