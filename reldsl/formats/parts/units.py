"""Units of rate and time as spreadsheets spell them: `FIT`, `10^-6 1/ч`, `per million hours`, `years`."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from reldsl.formats.parts.folding import tokens, words

_TIMES = {
    word: Fraction(hours)
    for hours, spellings in {
        "1/3600": "s sec secs second seconds с сек секунд sekunden secondes segundos",
        "1/60": "min mins minute minutes мин минут минуты минуту minuten minuto minutos",
        "1": "h hr hrs hour hours ч час часа часов часы часах std stunde stunden heure heures hora horas",
        "24": "d day days сут сутки суток дн день дня дней дни tag tage tagen j jour jours día días",
        "168": "wk week weeks нед недель неделю недели woche wochen semaine semaines semana semanas",
        "730": "mo month months мес месяц месяца месяцев monat monate monaten mois mes meses",
        "8760": "y yr yrs year years annum a г год года годы годах лет jahr jahre jahren an ans année années año años",
    }.items()
    for word in words(spellings)
}
_POWERS = {
    word: power
    for power, spellings in {
        3: "k thousand thousands тыс тысяч тысячу тысячи tsd tausend mille milliers miles",
        6: "m mln million millions млн миллион миллионов mio millionen millón millones ppm",
        9: "bn billion млрд миллиард mrd milliarde milliarden milliard",
    }.items()
    for word in words(spellings)
}
_NAMED = {word: power for power, names in {9: "fit fits фит fpbh", 6: "fpmh fpm"}.items() for word in words(names)}
_JOINED = {
    "kh": "k h",
    "khr": "k h",
    "khrs": "k h",
    "mh": "m h",
    "mhr": "m h",
    "mhrs": "m h",
    "fph": "/ h",
    "fpy": "/ y",
    "annual": "/ y",
}
_PER = words("/ per pro je par por на за")
_FILLERS = words(
    "1 x х in of en de d' в one f fail fails failure failures faults operating отк отказ отказов отказа отказы "
    "ausfall ausfälle fehler défaillance défaillances panne pannes fallo fallos falla fallas"
)


class Scale(NamedTuple):
    """What a number is multiplied by to be per hour, or in hours. A bare power of ten has no `kind`."""

    kind: str
    factor: Fraction

    def __str__(self) -> str:
        return _SYMBOLS.get(self) or f"{float(self.factor):g} {'/h' if self.kind == 'rate' else 'h'}"


_SYMBOLS = {
    **{Scale("time", _TIMES[word]): word for word in ("s", "min", "h", "d", "wk", "y")},
    **{Scale("rate", 1 / _TIMES[word]): f"/{word}" for word in ("s", "min", "h", "d", "wk", "y")},
    Scale("rate", Fraction(1, 10**9)): "FIT",
    Scale("rate", Fraction(1, 10**6)): "fpmh",
}


def unit_in(text: str, wanted: str = "") -> Scale | None:
    return unit_of(tokens(text), wanted)


def unit_of(found: Sequence[str], wanted: str = "") -> Scale | None:
    """None unless every token is understood. `wanted` says what a bare power of ten belongs to."""
    said: dict[str, list[int | Fraction]] = {"time": [], "power": [], "named": [], "per": [], "percent": []}
    for token in (one for word in found for one in _JOINED.get(word, word).split()):
        if (power := _power(token)) is not None:
            said["power"].append(power)
        elif token in _TIMES:
            said["time"].append(_TIMES[token])
        elif token in _NAMED:
            said["named"].append(_NAMED[token])
        elif token in _PER or token in ("-1", "^-1") or (token == "в" and wanted == "rate"):
            said["per"].append(1)
        elif token == "%":
            said["percent"].append(1)
        elif token not in _FILLERS:
            return None
    if any(len(set(said[what])) > 1 for what in ("time", "named")) or len(said["power"]) > 1:
        return None
    # `λ·10^6` and `λ, 10^-6` mean the same, for nothing fails a million times an hour.
    size = Fraction(10) ** abs(int(sum(said["power"]))) * (100 if said["percent"] else 1)
    if said["named"]:
        named = Scale("rate", Fraction(10) ** -int(said["named"][0]))
        restated = size * (said["time"] or [1])[0]
        return named if (restated == 1 and not said["time"]) or 1 / restated == named.factor else None
    if not said["time"]:
        return Scale("", 1 / size if wanted == "rate" else size) if said["power"] and not said["percent"] else None
    if said["per"] or (wanted == "rate" and said["power"]):
        return Scale("rate", 1 / (size * said["time"][0]))
    return None if said["percent"] else Scale("time", size * said["time"][0])


def _power(token: str) -> int | None:
    # Not `10E-6`, which is 1e-5 to a program and 1e-6 to most who write it.
    if found := re.fullmatch(r"(?:10 ?(?:\^|\*\*) ?\(?|1?e|10(?=-))([-+]?\d{1,2})", token):
        return int(found[1])
    return len(token) - 1 if re.fullmatch("10{2,12}", token) else _POWERS.get(token)


def hints_at_size(token: str) -> bool:
    """Whether leaving this token out of a unit could change a number."""
    return token in _PER or token in _POWERS or token in _NAMED or token == "%" or bool(re.match(r"10|\d*e-?\d", token))
