"""Text reduced to what matters when a header, a unit or a label is compared."""

import re
import unicodedata

_SUPERSCRIPTS = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", "—": "-", "‑": "-", "’": "'", "∙": "·", "⋅": "·", "∑": "Σ"})
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")
# A power of ten, a number, a word, or a sign that means something in a unit.
_TOKEN = re.compile(r"10 ?(?:\^|\*\*) ?\(?[-+]?\d+|10-\d+|(?:\d+|\b)e[-+]?\d+|\^?-1\b|\d+|[^\W\d_]+|[/%#]")


def even(text: str) -> str:
    """Without typographic variety. NFKC alone would make 106 of 10⁶."""
    if text.isascii():
        return text
    raised = _SUPERSCRIPTS.sub(lambda found: f"^{found[0]}", _INVISIBLE.sub("", text))
    return unicodedata.normalize("NFKC", raised).translate(_PLAIN_SIGNS)


def fold(text: str) -> str:
    """Also without case, accents and repeated blanks."""
    if not text.isascii():
        text = "".join(char for char in unicodedata.normalize("NFD", even(text)) if not unicodedata.combining(char))
    return " ".join(text.casefold().split())


def tokens(text: str) -> tuple[str, ...]:
    joined = re.sub(r"(?<=\d)[ ,.'](?=000(?!\d))", "", fold(text))
    return tuple(_TOKEN.findall(re.sub(r"([λσ])", r" \1 ", joined)))


def words(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())
