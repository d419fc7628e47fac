"""Each law's cumulative hazard H, and its inverse: a life ends at the age where H reaches an exponential draw."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from reldsl.fuzzy.intervals import OPERATIONS
from reldsl.logspace import Array, Indices
from reldsl.simulation.plant import Law


def _special() -> Any:
    import scipy.special

    return scipy.special


def _normal_hazard(score: Array | float) -> Any:
    return -_special().log_ndtr(-score)


def _normal_score(hazard: Array) -> Any:
    return -_special().ndtri_exp(-hazard)


def _gamma_age(hazard: Array, shape: Array, scale: Array) -> Any:
    return scale * _special().gammaincinv(shape, -np.expm1(-hazard))


class _Family(NamedTuple):
    hazard: Callable[..., Any]
    age: Callable[..., Any]


_FAMILIES = {
    "exponential": _Family(lambda age: age, lambda hazard: hazard),
    "Weibull": _Family(
        lambda age, shape, scale: (np.maximum(age, 0.0) / scale) ** shape,
        lambda hazard, shape, scale: scale * hazard ** (1 / shape),
    ),
    "Weibull (lambda0)": _Family(
        lambda age, shape, factor: factor * age**shape, lambda hazard, shape, factor: (hazard / factor) ** (1 / shape)
    ),
    "normal": _Family(
        lambda age, mean, sd: _normal_hazard((age - mean) / sd),
        # Its ages go below 0, where a change of mode may find the one that matches.
        lambda hazard, mean, sd: mean + sd * _normal_score(hazard),
    ),
    "truncated normal": _Family(
        lambda age, mean, sd: _normal_hazard((age - mean) / sd) - _normal_hazard(-mean / sd),
        lambda hazard, mean, sd: np.maximum(mean + sd * _normal_score(hazard + _normal_hazard(-mean / sd)), 0.0),
    ),
    "lognormal": _Family(
        lambda age, median, sigma: _normal_hazard(np.log(age / median) / sigma),
        lambda hazard, median, sigma: median * np.exp(sigma * _normal_score(hazard)),
    ),
    "gamma": _Family(lambda age, shape, scale: -np.log(_special().gammaincc(shape, age / scale)), _gamma_age),
    "fixed": _Family(
        lambda age, failure: np.zeros_like(age) - np.log1p(-failure),
        lambda hazard, failure: np.where(hazard <= -np.log1p(-failure), 0.0, np.inf),
    ),
}
# Which parameters are times. The first is taken out as a speed, so that modes which differ in scale share a law.
_TIMES = {"Weibull": (1,), "gamma": (1,), "lognormal": (0,), "normal": (1, 0), "truncated normal": (1, 0)}


def at_unit_scale(law: Law) -> tuple[Law, float]:
    """The same law as one of scale 1, and the speed at which that is aged."""
    if law.family == "exponential":
        return Law(law.family), law.parameters[0] * law.share
    if law.family not in _TIMES or law.delay:
        return law, 1.0
    times = _TIMES[law.family]
    scale = law.parameters[times[0]]
    parameters = tuple(value / scale if place in times else value for place, value in enumerate(law.parameters))
    return law._replace(parameters=parameters), 1 / scale


def _drift_hazard(law: Law, age: Array) -> Array:
    assert law.formulas is not None
    (listing, mean, sd), (low, high, *numbers) = law.formulas, law.parameters
    lines: list[Any] = []
    for operation, operands in listing:
        if operation in ("age", "parameter"):
            lines.append(age if operation == "age" else np.float64(numbers[operands[0]]))
        else:
            lines.append(OPERATIONS[operation].compute(*(lines[line] for line in operands)))
    below = _special().ndtr((low - lines[mean]) / lines[sd]) if low > -np.inf else 0.0
    above = _special().ndtr((lines[mean] - high) / lines[sd]) if high < np.inf else 0.0
    outside = np.minimum(np.nan_to_num(below + above, nan=1.0), 1.0)
    hazard: Array = np.zeros_like(age) - np.log1p(-outside)
    return hazard


@lru_cache(maxsize=256)
def _drift_table(law: Law) -> tuple[Array, Array]:
    """What has left its limits stays failed, so H never falls."""
    ages = np.concatenate([[0.0], np.geomspace(1e-9, 1e12, 20_000), np.geomspace(1.1e12, 1e100, 2000)])
    return ages, np.maximum.accumulate(_drift_hazard(law, ages))


def _drift_age(law: Law, hazard: Array) -> Array:
    ages, hazards = _drift_table(law)
    place = np.searchsorted(hazards, hazard)
    early, late = ages[np.maximum(place - 1, 0)], ages[np.minimum(place, len(ages) - 1)]
    for _ in range(10):
        middle = (early + late) / 2
        is_over = _drift_hazard(law, middle) >= hazard
        early, late = np.where(is_over, early, middle), np.where(is_over, middle, late)
    return np.where(place == len(ages), np.inf, (early + late) / 2)


def _family_of(law: Law) -> _Family:
    if law.formulas is None:
        return _FAMILIES[law.family]
    return _Family(lambda age: _drift_hazard(law, age), lambda hazard: _drift_age(law, hazard))


class Hazards:
    """Many laws, each known by its place. Those of one family are evaluated in one call."""

    def __init__(self, laws: Sequence[Law]) -> None:
        keys = [law if law.formulas else law.family for law in laws]
        groups = {key: place for place, key in enumerate(dict.fromkeys(keys))}
        examples = dict(zip(keys, laws, strict=True))
        self._groups = np.array([groups[key] for key in keys], dtype=np.intp)
        self._families = [
            (_family_of(law), 0 if law.formulas else len(law.parameters)) for law in map(examples.__getitem__, groups)
        ]
        self._parameters = np.array([(*law.parameters, 0.0, 0.0)[:2] for law in laws]).T.copy()
        self._delays, self._shares = np.array([law.delay for law in laws]), np.array([law.share for law in laws])
        self._is_plain = not self._delays.any() and (self._shares == 1).all()

    def _apply(self, formula: str, laws: Indices, values: Array) -> Array:
        found, groups = np.empty(len(laws)), self._groups[laws]
        for group, (family, count) in enumerate(self._families):
            chosen = np.flatnonzero(groups == group) if len(self._families) > 1 else slice(None)
            if len(own := laws[chosen]):
                found[chosen] = getattr(family, formula)(
                    values[chosen], *(row[own] for row in self._parameters[:count])
                )
        return found

    def age(self, laws: Indices, hazards: Array) -> Array:
        """The first age at which H reaches this much; infinite if it never does."""
        if self._is_plain:
            return self._apply("age", laws, hazards)
        shares = self._shares[laws]
        return np.where(shares > 0, self._apply("age", laws, hazards / shares) + self._delays[laws], np.inf)

    def hazard(self, laws: Indices, ages: Array) -> Array:
        whole = self._apply("hazard", laws, ages - self._delays[laws])
        return np.where(self._shares[laws] > 0, whole * self._shares[laws], 0.0)
