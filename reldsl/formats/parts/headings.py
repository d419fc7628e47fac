"""What one header says: the role of its column, and its unit."""

import re
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from reldsl.formats.parts import vocabulary as known
from reldsl.formats.parts.folding import tokens, words
from reldsl.formats.parts.units import Scale, hints_at_size, unit_of
from reldsl.formats.parts.vocabulary import Phrase

# How sure a reading is. A loose one has words that are not understood.
PLAIN, WEAK, LOOSE = 0, 1000, 2000
KINDS = {"rate": "rate", "min_rate": "rate", "max_rate": "rate", "total": "rate", "mtbf": "time", "repair": "time"}

_LONGEST = 200
_PER = words("/ per pro je par por на")
_ZONE = words("zone зона zona")
_LABELS = {phrase: (role, rank) for role in ("zone", "name") for rank, phrase in enumerate(known.HEADERS[role])}
_NUMERIC = sorted(
    ((phrase, role) for role, phrases in known.HEADERS.items() if role not in ("name", "zone") for phrase in phrases),
    key=lambda entry: (entry[1] == "quantity", entry[0] == ("failures",), -len(entry[0])),
)


class Heading(NamedTuple):
    role: str
    rank: int
    # What its numbers are, "rate" or "time"; a least MTBF has the role `max_rate`, and holds times.
    kind: str = ""
    unit: Scale | None = None


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading | None:
    if not text or len(text) > _LONGEST:
        return None
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=MTBF|MTTF|MTTR)(?=[A-Z][a-z])", " ", text)
    spaced = re.sub(r"(?i)\b(gesamt)(?=\w)", r"\1 ", spaced)
    found = tokens(spaced)
    if found in _LABELS:
        return Heading(*_LABELS[found])
    if found in known.MAYBE_QUANTITY:
        return Heading("quantity", WEAK)
    for phrase, role in _NUMERIC:
        if (rest := _without(found, phrase)) is not None and (reading := _numeric(role, rest, spaced)):
            return reading
    unit = unit_of(_plain(_without_extremes(found)))
    if unit and unit.kind == "rate":
        return _numeric("rate", found, spaced)
    if len(found) == 1 and found[0] in known.LEAST | known.MOST:
        return Heading("min_rate" if found[0] in known.LEAST else "max_rate", WEAK)
    if found[:1] in known.MAYBE_QUANTITY and found[1:] in known.HEADERS["quantity"]:
        return Heading("quantity", PLAIN)
    if _ZONE.intersection(found[:1] + found[-1:]):
        return Heading("zone", LOOSE)
    role, rank = _LABELS.get(found[:1]) or _LABELS.get(found[-1:]) or ("", 0)
    return Heading(role, LOOSE + rank) if role == "name" else None


def chosen_heading(text: str, role: str) -> Heading:
    """Of a column that the model gave this role, whatever it is called."""
    kind, usual = KINDS.get(role, ""), heading(text)
    if usual and usual.unit and (usual.kind == kind or role == usual.role):
        return Heading(role, PLAIN, usual.kind, usual.unit)
    return Heading(role, PLAIN, kind, _unit_among(text, kind) if kind else None)


def _numeric(role: str, rest: Phrase, text: str) -> Heading | None:
    if known.OTHER_SUBJECT.intersection(rest) - set(known.HEADERS["repair"][0] * (role == "repair")):
        return None
    kind = KINDS.get(role, "")
    if role in ("rate", "mtbf"):
        extremes, rest = set(rest), _without_extremes(rest)
        extremes -= set(rest)
        if known.SUMMED.intersection(rest):
            role = "total"
        elif extremes & (known.BEST | known.WORST):
            role = "min_rate" if extremes & known.BEST else "max_rate"
        elif extremes:
            role = "min_rate" if bool(extremes & known.LEAST) == (role == "rate") else "max_rate"
    rest = _plain(rest)
    if role == "quantity":
        rest = tuple(word for word in rest if (word,) not in known.HEADERS[role] + known.MAYBE_QUANTITY)
        return Heading(role, LOOSE if rest else PLAIN, "", unit_of(rest) if rest else None)
    if role == "stress":
        percent = Scale("", Fraction(1, 100)) if "%" in rest else None
        return Heading(role, PLAIN, "", percent) if rest in ((), ("%",), ("x",)) else None
    # A header may say it twice: `Failure rate λ`.
    for phrase in known.HEADERS["repair" if role == "repair" else "rate" if kind == "rate" else "mtbf"]:
        rest = rest if (shorter := _without(rest, phrase)) is None else shorter
    unit = unit_of(rest, kind)
    return Heading(role, PLAIN, kind, unit) if unit or not rest else Heading(role, LOOSE, kind, _unit_among(text, kind))


def _without_extremes(found: Phrase) -> Phrase:
    """The `min` of `1/min` stays."""
    extremes = known.LEAST | known.MOST | known.BEST | known.WORST
    return tuple(word for before, word in pairwise(("", *found)) if word not in extremes or before in _PER)


def _plain(found: Phrase) -> Phrase:
    """Without the words that change nothing, such as `predicted` and `per unit`."""
    idle = known.NEUTRAL | known.SUMMED
    following = (*found[1:], "")
    return tuple(
        word
        for word, after in zip(found, following, strict=False)
        if word not in idle and not (word in _PER and after in known.NEUTRAL)
    )


def _unit_among(text: str, kind: str) -> Scale | None:
    """The unit that ends a header or fills its brackets, if none of the other words could change its size."""
    found = tokens(text)
    pieces = [found[start:] for start in range(len(found))] + [
        tokens(one) for one in re.findall(r"[(\[](.*?)[)\]]", text)
    ]
    for piece in pieces:
        if unit := unit_of(piece, kind):
            others = _plain(_without(found, piece) or ())
            is_lone_letter = len(piece) == 1 and piece[0] in "acdjsyгс" and not re.search(r"[(\[,]", text)
            return None if is_lone_letter or any(map(hints_at_size, others)) else unit
    return None


def _without(found: Phrase, phrase: Phrase) -> Phrase | None:
    if phrase[0] in found:
        for start in range(len(found)):
            if found[start : start + len(phrase)] == phrase:
                return found[:start] + found[start + len(phrase) :]
    return None
