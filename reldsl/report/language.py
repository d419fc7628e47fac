"""The report's language: its gettext catalogue, its numbers, and the compiler's own sentences in it."""

import gettext
import io
import re
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

from reldsl.diagnostics import error, listing
from reldsl.measures.results import Result
from reldsl.report import numbers
from reldsl.report.sentences import SENTENCES, STATES

LANGUAGES = ("en", "ru")


class Language:
    def __init__(self, code: str) -> None:
        self.code = code
        self.translations = gettext.NullTranslations() if code == "en" else _compiled(code)
        self.say = self.translations.gettext
        # The decimal mark, and then the one between thousands.
        self.separators = {"en": ".,", "ru": ",\u00a0"}[code]

    @cached_property
    def _patterns(self) -> dict[str, re.Pattern[str]]:
        def blank(found: re.Match[str]) -> str:
            return f"(?P<{found[1]}>{'[0-9,]+' if found[1] in ('count', 'seed') else '.*?'})"

        return {
            one: re.compile(re.sub(r"%\\\((\w+)\\\)s", blank, re.escape(one).replace("%%", "%"))) for one in SENTENCES
        }

    def sentence(self, english: str) -> str:
        """One that the compiler has already filled in. If the catalogue has none like it, it stays in English."""
        if self.code == "en":
            return english
        for template, pattern in self._patterns.items():
            if found := pattern.fullmatch(english):
                blanks = {name: self._blank(name, text) for name, text in found.groupdict().items()}
                return self.say(template) % blanks if blanks else self.say(template)
        return english

    def _blank(self, name: str, text: str) -> str:
        """Its name tells what it holds."""
        if name in ("phrase", "block", "cause"):
            return self.sentence(text)
        if name == "count":
            return text.replace(",", self.separators[1])
        if name == "columns":
            # A role is the word that a model would write for it, so it stays.
            return re.sub(r"(?<=`) as (\w+)( in )?", lambda found: f" → `{found[1]}`" + " " * bool(found[2]), text)
        if name in ("names", "rows"):
            more = re.sub(
                r" and ([\d,]+) more$", lambda found: " " + self.say("and %(count)s more") % {"count": found[1]}, text
            )
            return more.replace("` and `", f"` {self.say('and')} `")
        return self.amount(text) if name in ("value", "other") else text

    def state(self, name: str) -> str:
        """Of a chain, with the words that the compiler gives to an element's states translated."""
        return re.sub(rf"(?<![^ .])({'|'.join(STATES)})(?=,|$)", lambda found: self.say(found[1]), name)

    def amount(self, text: str) -> str:
        """Numbers and their units, as `numbers` writes them."""
        text = re.sub(r"(?<=\d)\.(?=\d)", self.separators[0], text.replace("inf", "∞").replace(" .. ", " – "))
        return re.sub(r" (/?h)\b", lambda found: " " + self.unit(found[1]), text)

    def unit(self, symbol: str) -> str:
        return self.say(symbol) if symbol in ("h", "/h") else symbol

    def count(self, value: int) -> str:
        return (
            f"{value:,}".replace(",", self.separators[1]) if value < 10**15 else self.number(float(min(value, 10**308)))
        )

    def number(self, value: float, unit: str = "", digits: int = numbers.DIGITS) -> str:
        return self.amount(numbers.number(value, unit, digits))

    def percent(self, share: float) -> str:
        """Never rounded to none or to all."""
        if 0 < share < 0.001:
            return self.amount("< 0.1%")
        return self.amount(
            "> 99.9%"
            if 0.9995 <= share < 1 - 1e-12
            else f"{100 * share:.{int(abs(share) < 0.0995 or 0.99 < share < 0.9995)}f}%"
        )

    def entry(self, value: Any, unit: str) -> str:
        """Of a table or a record."""
        if isinstance(value, float | Result):
            return self.amount(numbers.entry(value, unit))
        return self.count(value) if type(value) is int else numbers.entry(value, unit)


@cache
def language_of(code: str) -> Language:
    if code not in LANGUAGES:
        raise error(f"the report has no language `{code}`", None, f"choose {listing(LANGUAGES)}")
    return Language(code)


def _compiled(code: str) -> gettext.GNUTranslations:
    """From the .po file itself, so that there is no compiled copy to go stale."""
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    with (files("reldsl.report") / "locale" / code / "LC_MESSAGES" / "report.po").open("rb") as file:
        mofile.write_mo(compiled, pofile.read_po(file))
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
