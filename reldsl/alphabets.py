"""Letters of other alphabets that look like Latin ones."""

import re
import unicodedata

_LOOKALIKES = str.maketrans(
    "АВЕКМНОРСТУХІЈЅаеорсухіјѕ" + "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο",
    "ABEKMHOPCTYXIJSaeopcyxijs" + "ABEZHIKMNOPTYXo",
)


def as_seen(word: str) -> str:
    """The same for two words that a reader cannot tell apart."""
    return word if word.isascii() else unicodedata.normalize("NFKC", word).translate(_LOOKALIKES)


def intruder(word: str) -> str:
    """Names a letter that passes for a Latin one among Latin ones, if there is one. `блок_PSU` has none."""
    for letters in () if word.isascii() else re.findall(r"[^\W\d_]+", word):
        foreign = [letter for letter in letters if ord(letter) in _LOOKALIKES]
        if 0 < len(foreign) < len(letters) and letters.translate(_LOOKALIKES).isascii():
            return f"the `{foreign[0]}` in it is a {_alphabet(foreign[0])} letter among Latin ones"
    return ""


def difference(written: str, meant: str) -> str:
    """Between two words that look the same."""
    mine, theirs = next((pair for pair in zip(written, meant, strict=False) if pair[0] != pair[1]), ("?", "?"))
    if _alphabet(mine) == _alphabet(theirs):
        return f"`{mine}` is U+{ord(mine):04X}, and that name has U+{ord(theirs):04X}"
    return f"the `{mine}` here is a {_alphabet(mine)} letter, and the `{theirs}` there is {_alphabet(theirs)}"


def _alphabet(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0].capitalize()
