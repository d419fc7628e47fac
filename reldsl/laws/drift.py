"""A parameter that is normal at every age and must stay within limits. Its mean and spread are formulas in the age."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from reldsl.diagnostics import Source, Span
from reldsl.fuzzy.formula import Formula, Scalar, Unknown
from reldsl.fuzzy.intervals import OPERATIONS
from reldsl.fuzzy.number import FuzzyNumber
from reldsl.laws.base import Effect, Law, Life
from reldsl.laws.normal import standard_normal
from reldsl.logspace import LARGEST, Array, Mask, Survival, balanced, log_complement

OLDEST = 1e12
_MOST_RETREATS = 80
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
# Stands for `t` while the formulas are evaluated, so that they are checked like any others.
AGE = Unknown(FuzzyNumber(0.0, 0.0, OLDEST, OLDEST), Span(Source("", ""), 0, 0))

# Each line is an operation on earlier lines, or reads the age or a parameter.
Listing = tuple[tuple[str, tuple[int, ...]], ...]

_PARTIALS: dict[str, Callable[..., tuple[Array | float, ...]]] = {
    "+": lambda value, a, b: (1.0, 1.0),
    "-": lambda value, a, b: (1.0, -1.0),
    "*": lambda value, a, b: (b, a),
    "/": lambda value, a, b: (1 / b, -value / b),
    "^": lambda value, a, b: (b * a ** (b - 1), value * np.log(a)),
    "exp": lambda value, a: (value,),
    "ln": lambda value, a: (1 / a,),
    "log10": lambda value, a: (math.log10(math.e) / a,),
    # At a corner these take the slope on the later side.
    "abs": lambda value, a: (np.where(a < 0, -1.0, 1.0),),
    "min": lambda value, a, b: (1.0 * (a < b), 1.0 * (a >= b)),
    "max": lambda value, a, b: (1.0 * (a >= b), 1.0 * (a < b)),
}


class Drift(Law):
    """Its parameters are the two limits, and then whatever in the formulas does not depend on the age."""

    title = "drift"
    may_start_failed = True
    stress_raises_hazard = False
    has_one_age_for_each_r = False

    def __init__(self, listing: Listing, mean: int, sd: int) -> None:
        self._listing, self._mean, self._sd = self.formulas = listing, mean, sd
        others = (Effect.EITHER,) * sum(operation == "parameter" for operation, _ in listing)
        self.on_reliability = (Effect.HARMS, Effect.HELPS, *others)
        self.on_hazard = (Effect.EITHER, Effect.EITHER, *others)

    def _run(self, age: Array, parameters: Array) -> tuple[list[Array], list[Array | None]]:
        """Each line's value and its derivative by age, which is None where that is 0 throughout."""
        values, slopes = list[Array](), list[Array | None]()
        for operation, operands in self._listing:
            if operation in ("age", "parameter"):
                values.append(age if operation == "age" else parameters[2 + operands[0]])
                slopes.append(np.ones_like(age) if operation == "age" else None)
                continue
            arguments = [values[line] for line in operands]
            values.append(OPERATIONS[operation].compute(*arguments))
            partials = _PARTIALS[operation](values[-1], *arguments)
            terms = zip(partials, (slopes[line] for line in operands), strict=True)
            slopes.append(np.asarray(sum(partial * slope for partial, slope in terms if slope is not None)))
        return values, slopes

    def spread(self, age: Array, parameters: Array) -> Array:
        return self._run(age, parameters)[0][self._sd]

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        """At infinity, and once the formulas overflow, R stays at the level that it has settled at, or else is 0."""
        found, is_lost = self._at(age, parameters, hazard)
        if not is_lost.any():
            return found
        last = np.minimum(age, 1e150)
        for _ in range(_MOST_RETREATS):
            late, is_beyond = self._at(last, parameters, hazard=False)
            if not is_beyond.any():
                break
            last = np.where(is_beyond, np.where(last > 1e18, last**0.7, last / 2), last)
        sooner = self._at(last / 2, parameters, hazard=False)[0]
        is_level = ~is_beyond & (late.log_r > -1e9) & (abs(late.log_r - sooner.log_r) < 1e-9)
        return Survival(
            np.where(is_lost, np.where(is_level, late.log_r, -LARGEST), found.log_r),
            np.where(is_lost, np.where(is_level, late.log_q, 0.0), found.log_q),
            None if found.log_h is None else np.where(is_lost & is_level, -np.inf, found.log_h),
        )

    def _at(self, age: Array, parameters: Array, hazard: bool) -> tuple[Survival, Mask]:
        """And where the formulas are beyond the range of a float."""
        values, slopes = self._run(age, parameters)
        mean, sd = values[self._mean], np.maximum(values[self._sd], 0.0)
        rates = [0.0 if (slope := slopes[line]) is None else slope for line in (self._mean, self._sd)]
        found = _within(parameters[0], parameters[1], mean, sd, rates if hazard else None)
        return found, np.isinf(age) | ((age > 0) & (np.isnan(found.log_r) | ~np.isfinite(mean + sd)))


def _within(low: Array, high: Array, mean: Array, sd: Array, slopes: Sequence[Array | float] | None) -> Survival:
    """The hazard is found if there are `slopes`: those of the mean and of sd."""
    # Mirrored so that the nearer limit is the lower one, `near` standard deviations above the mean.
    is_mirrored = high - mean < mean - low
    near = np.where(is_mirrored, mean - high, low - mean) / sd
    far, width = np.where(is_mirrored, mean - low, high - mean) / sd, (high - low) / sd
    inner, outer = standard_normal(near, bool(slopes)), standard_normal(far, bool(slopes))
    log_beyond = np.where(np.isinf(far), -np.inf, np.minimum(outer.log_r - inner.log_r, 0.0))
    log_r = inner.log_r + log_complement(log_beyond)
    # Between limits this close the difference above cancels, but the density hardly bends.
    is_narrow = width * (1 + abs(near)) < 0.1
    steps = np.multiply.outer((_NODES + 1) / 2, np.where(is_narrow, width, 0.0))
    masses = np.einsum("n,n...->n...", _WEIGHTS / 2, np.exp(-steps * (near + steps / 2)))
    log_r = np.where(is_narrow, np.log(width * masses.sum(axis=0)) - near**2 / 2 - math.log(2 * math.pi) / 2, log_r)
    log_q = np.logaddexp(inner.log_q, np.where(np.isinf(far), -np.inf, outer.log_r))
    found = balanced(np.maximum(log_r, -LARGEST), log_q)
    if not slopes:
        return found
    mean_slope, sd_slope = np.where(is_mirrored, -slopes[0], slopes[0]), slopes[1]

    def speed(z: Array) -> Array:
        """At which a fixed value, z deviations above the mean, moves further above it."""
        return -(mean_slope + z * sd_slope) / sd

    inward = np.where(np.isinf(far), 0.0, speed(far) * np.exp(outer.log_hazard + log_beyond - inner.log_hazard))
    wide = inner.log_hazard + np.log(np.maximum(speed(near) - inward, 0.0)) - log_complement(log_beyond)
    pull = (masses * (near + steps) * speed(near + steps)).sum(axis=0) / masses.sum(axis=0)
    narrow = np.log(np.maximum(sd_slope / sd + pull, 0.0))
    # With no spread left, it is certainly inside or certainly outside.
    return found._replace(log_h=np.where(is_narrow, narrow, np.where(np.isinf(near), near, wide)))


_drift_of = cache(Drift)


def make_drift(mean: Scalar, sd: Scalar, low: Scalar, high: Scalar) -> Life:
    """Elements whose formulas differ only in their numbers get the same law, and so share a step."""
    listing, parameters, lines = list[tuple[str, tuple[int, ...]]](), list[Scalar](), dict[Formula, int]()

    def line_of(value: Scalar) -> int:
        if not isinstance(value, Formula) or AGE not in value.slopes:
            listing.append(("parameter", (len(parameters),)))
            parameters.append(value)
            return len(listing) - 1
        if value not in lines:
            listing.append(("age", ()) if value is AGE else (value.operation, tuple(map(line_of, value.operands))))
            lines[value] = len(listing) - 1
        return lines[value]

    ends = line_of(mean), line_of(sd)
    return Life(_drift_of(tuple(listing), *ends), (low, high, *parameters))
