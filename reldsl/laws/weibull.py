from collections.abc import Sequence

import numpy as np

from reldsl.diagnostics import error
from reldsl.fuzzy.formula import Scalar, apply, bounds
from reldsl.laws.base import Effect, Law, LawEntry, Life, ShapeAndScale
from reldsl.logspace import Array, Survival, from_cumulative_hazard, log_power
from reldsl.signature import DURATION, POSITIVE, POSITIVE_DURATION, Arguments, Parameter, Signature


class Weibull(ShapeAndScale):
    title = "Weibull"
    on_reliability = (Effect.HELPS_EARLY, Effect.HELPS)
    on_hazard = (Effect.EITHER, Effect.HELPS)

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        shape, scale = parameters
        log_age = np.log(age / scale)
        log_h = np.log(shape / scale) + log_power(log_age, shape - 1) if hazard else None
        return from_cumulative_hazard(shape * log_age, log_h)

    def reliability(self, age: Array, parameters: Sequence[Array]) -> Array:
        shape, scale = parameters
        found: Array = np.log(age) - np.log(scale)
        found *= shape
        return np.exp(np.negative(np.exp(found, out=found), out=found), out=found)

    def turning_age(self, parameters: Array | Sequence[Array]) -> Array:
        scale: Array = parameters[1]
        return scale

    def age_at(self, log_cumulative: Array, parameters: Array) -> Array:
        shape, scale = parameters
        age: Array = scale * np.exp(log_cumulative / shape)
        return age

    def starts_with_infinite_hazard(self, parameters: tuple[Scalar, ...]) -> bool:
        return bounds(parameters[0])[0] < 1


class PowerLaw(Law):
    """The Weibull law by `lambda0`. It is a law of its own because its shape turns at 1 h, not at the scale."""

    title = "Weibull (lambda0)"
    on_reliability = (Effect.HELPS_EARLY, Effect.HARMS)
    on_hazard = (Effect.EITHER, Effect.HARMS)

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        shape, lambda0 = parameters
        log_age = np.log(age)
        log_h = np.log(shape * lambda0) + log_power(log_age, shape - 1) if hazard else None
        return from_cumulative_hazard(np.log(lambda0) + shape * log_age, log_h)

    def turning_age(self, parameters: Array | Sequence[Array]) -> Array:
        return np.ones(np.shape(parameters[1]))

    def age_at(self, log_cumulative: Array, parameters: Array) -> Array:
        shape, lambda0 = parameters
        age: Array = np.exp((log_cumulative - np.log(lambda0)) / shape)
        return age

    def without_scale(self, parameters: tuple[Scalar, ...]) -> tuple[tuple[Scalar, ...], Scalar]:
        shape, lambda0 = parameters
        return (shape, 1.0), apply("^", lambda0, apply("/", 1.0, shape))

    def constant_rate(self, parameters: tuple[Scalar, ...]) -> Scalar | None:
        shape, lambda0 = parameters
        return lambda0 if shape == 1 else None


WEIBULL = Weibull()
POWER_LAW = PowerLaw()


def _build(arguments: Arguments) -> Life:
    if arguments.given("scale"):
        return Life(WEIBULL, (arguments["shape"], arguments["scale"]), arguments["location"])
    if arguments.given("location"):
        hint = "give `scale` instead of `lambda0`: scale = lambda0 ^ (-1 / shape) * 1 h"
        raise error("`location` does not go with `lambda0`", arguments.spans["location"], hint)
    return Life(POWER_LAW, (arguments["shape"], arguments["lambda0"]))


_SCALE = Parameter("scale", POSITIVE_DURATION, "the age by which 63% have failed")

ENTRY = LawEntry(
    Signature(
        "weibull",
        "R = exp(−((t − location)/scale)^shape), or exp(−lambda0·t^shape) with t in hours.",
        (
            Parameter("shape", POSITIVE, "under 1 for early failures, over 1 for wear"),
            _SCALE,
            Parameter("lambda0", POSITIVE, "the factor of t^shape, with t in hours"),
            Parameter("location", DURATION, "the age before which nothing fails", 0.0),
        ),
        one_of=("scale", "lambda0"),
    ),
    _build,
)

RAYLEIGH_ENTRY = LawEntry(
    Signature("rayleigh", "R = exp(−(t/scale)²).", (_SCALE,)),
    lambda arguments: Life(WEIBULL, (2.0, arguments["scale"])),
)
