from collections.abc import Sequence

import numpy as np

from reldsl.fuzzy.formula import Scalar, apply
from reldsl.laws.base import Effect, Law, LawEntry, Life
from reldsl.logspace import Array, Survival, from_cumulative_hazard
from reldsl.signature import FAILURE_RATE, Arguments, Number, Parameter, Signature
from reldsl.units import TIME


class Exponential(Law):
    title = "exponential"
    on_reliability = on_hazard = (Effect.HARMS,)

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        (rate,) = parameters
        # A rate of 0 never fails, even at an infinite age.
        log_cumulative = np.log(np.where(rate > 0, rate * age, 0.0))
        return from_cumulative_hazard(log_cumulative, np.log(rate) if hazard else None)

    def reliability(self, age: Array, parameters: Sequence[Array]) -> Array:
        return np.exp(age * -parameters[0])

    def age_at(self, log_cumulative: Array, parameters: Array) -> Array:
        age: Array = np.exp(log_cumulative) / parameters[0]
        return age

    def without_scale(self, parameters: tuple[Scalar, ...]) -> tuple[tuple[Scalar, ...], Scalar]:
        return (1.0,), parameters[0]

    def constant_rate(self, parameters: tuple[Scalar, ...]) -> Scalar:
        return parameters[0]


EXPONENTIAL = Exponential()
_MEANS = ("mttf", "mtbf", "mean")


def _build(arguments: Arguments) -> Life:
    means = [arguments[name] for name in _MEANS if arguments.given(name)]
    return Life(EXPONENTIAL, (apply("/", 1.0, means[0]) if means else arguments["rate"],))


ENTRY = LawEntry(
    Signature(
        "exponential",
        "A constant failure rate: R = exp(−rate·t).",
        (
            Parameter("rate", FAILURE_RATE, "failures per unit of time"),
            *(Parameter(name, Number(TIME, ends="(]"), "the mean life, 1/rate") for name in _MEANS),
        ),
        one_of=("rate", *_MEANS),
    ),
    _build,
)
