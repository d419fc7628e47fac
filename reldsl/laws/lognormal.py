import math
from collections.abc import Sequence

import numpy as np

from reldsl.fuzzy.formula import Scalar, apply, product
from reldsl.laws.base import Effect, Law, LawEntry, Life
from reldsl.laws.normal import standard_normal, standard_normal_at
from reldsl.logspace import Array, Survival
from reldsl.signature import POSITIVE, POSITIVE_DURATION, Arguments, Parameter, Signature


class Lognormal(Law):
    title = "lognormal"
    on_reliability = (Effect.HELPS, Effect.HARMS_EARLY)
    on_hazard = (Effect.HELPS, Effect.EITHER)

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        median, sigma = parameters
        log_r, log_q, log_h = standard_normal(np.log(age / median) / sigma, hazard)
        if log_h is not None:
            log_h = np.where(age > 0, log_h - np.log(sigma * age), -np.inf)
        return Survival(log_r, log_q, log_h)

    def turning_age(self, parameters: Array | Sequence[Array]) -> Array:
        median: Array = parameters[0]
        return median

    def age_at(self, log_cumulative: Array, parameters: Array) -> Array:
        median, sigma = parameters
        age: Array = median * np.exp(sigma * standard_normal_at(log_cumulative))
        return age

    def without_scale(self, parameters: tuple[Scalar, ...]) -> tuple[tuple[Scalar, ...], Scalar]:
        median, sigma = parameters
        return (1.0, sigma), apply("/", 1.0, median)


LOGNORMAL = Lognormal()


def _build(arguments: Arguments) -> Life:
    sigma = arguments["sigma"] if arguments.given("sigma") else product(arguments["sigma10"], math.log(10))
    return Life(LOGNORMAL, (arguments["median"], sigma))


ENTRY = LawEntry(
    Signature(
        "lognormal",
        "R = 1 − Φ(ln(t/median)/sigma).",
        (
            Parameter("median", POSITIVE_DURATION, "the age by which half have failed"),
            Parameter("sigma", POSITIVE, "the standard deviation of the life's natural logarithm"),
            Parameter("sigma10", POSITIVE, "the standard deviation of the life's decimal logarithm"),
        ),
        one_of=("sigma", "sigma10"),
    ),
    _build,
)
