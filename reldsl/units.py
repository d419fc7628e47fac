"""Dimensions and units. Inside the compiler times are hours, temperatures kelvins and energies electronvolts."""

from decimal import Decimal
from typing import NamedTuple


class Dimension(NamedTuple):
    time: float = 0
    temperature: float = 0
    energy: float = 0

    def times(self, other: "Dimension") -> "Dimension":
        return Dimension(*(round(mine + theirs, 9) for mine, theirs in zip(self, other, strict=True)))

    def power(self, exponent: float) -> "Dimension":
        return Dimension(*(round(mine * exponent, 9) for mine in self))

    @property
    def symbol(self) -> str:
        if self == RATE:
            return "/h"
        powers = zip(("h", "K", "eV"), self, strict=True)
        return " ".join(unit if power == 1 else f"{unit}^{power:g}" for unit, power in powers if power)

    @property
    def noun(self) -> str:
        return _NOUNS.get(self, f"a quantity in {self.symbol}")


PLAIN = Dimension()
TIME = Dimension(time=1)
RATE = Dimension(time=-1)
TEMPERATURE = Dimension(temperature=1)
ENERGY = Dimension(energy=1)

_NOUNS = {PLAIN: "a bare number", TIME: "a time", RATE: "a rate", TEMPERATURE: "a temperature", ENERGY: "an energy"}


class Unit(NamedTuple):
    """Decimal factors make 99.9% the same number as 0.999, and 60 min the same as 1 h."""

    dimension: Dimension
    factor: Decimal
    zero: Decimal = Decimal(0)

    def convert(self, number: Decimal) -> float:
        return float(number * self.factor + self.zero)


_HOURS = {
    "s": 1 / Decimal(3600),
    "min": 1 / Decimal(60),
    "h": Decimal(1),
    "d": Decimal(24),
    "wk": Decimal(168),
    "y": Decimal(8760),
}

UNITS = {
    **{name: Unit(TIME, hours) for name, hours in _HOURS.items()},
    **{f"/{name}": Unit(RATE, 1 / hours) for name, hours in _HOURS.items()},
    "FIT": Unit(RATE, Decimal("1e-9")),
    "fpmh": Unit(RATE, Decimal("1e-6")),
    "%": Unit(PLAIN, Decimal("0.01")),
    "eV": Unit(ENERGY, Decimal(1)),
    "K": Unit(TEMPERATURE, Decimal(1)),
    "degC": Unit(TEMPERATURE, Decimal(1), Decimal("273.15")),
}

SPELLED_OUT = {
    spelling: unit
    for unit, spellings in {
        "s": "sec secs second seconds с сек",
        "min": "mins minute minutes мин",
        "h": "hr hrs hour hours ч час часов",
        "d": "day days сут",
        "wk": "w week weeks",
        "y": "yr yrs year years год лет",
        "FIT": "fit fits",
        "degC": "c celsius",
        "%": "percent",
    }.items()
    for spelling in spellings.split()
}


def show(number: float, dimension: Dimension = PLAIN) -> str:
    """A value as it could be written in a model."""
    return f"{number:.10g} {dimension.symbol}".rstrip()
