import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from reldsl.laws.base import Effect, Law, LawEntry, Life
from reldsl.logspace import LARGEST, Array, Survival, balanced, from_cumulative_hazard, log_complement
from reldsl.signature import DURATION, POSITIVE_DURATION, Flag, Parameter, Signature

_LOG_SQRT_2PI = math.log(2 * math.pi) / 2


@cache
def _gauss_rule(count: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(count)


def standard_normal(z: Array, hazard: bool) -> Survival:
    from scipy.special import erfcx, log_ndtr

    log_r, log_q = np.maximum(log_ndtr(-z), -LARGEST), log_ndtr(z)
    if not hazard:
        return Survival(log_r, log_q)
    # Past the mean, the density and R share a factor that underflows; erfcx leaves it out.
    late = math.log(2 / math.pi) / 2 - np.log(erfcx(z / math.sqrt(2)))
    return Survival(log_r, log_q, np.where(z > 0, late, -z * z / 2 - _LOG_SQRT_2PI - log_r))


def standard_normal_at(log_cumulative: Array) -> Array:
    """The z at which −log R has this logarithm."""
    from scipy.special import ndtri_exp

    log_r, log_q, _ = from_cumulative_hazard(log_cumulative, None)
    return np.where(log_q < log_r, ndtri_exp(log_q), -ndtri_exp(log_r))


class Normal(Law):
    """What the law puts before t = 0 has failed at the start."""

    title = "normal"
    on_reliability: tuple[Effect, ...] = (Effect.HELPS, Effect.HARMS_EARLY)
    on_hazard = (Effect.HELPS, Effect.EITHER)
    may_start_failed = True

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        mean, sd = parameters
        log_r, log_q, log_h = standard_normal((age - mean) / sd, hazard)
        return Survival(log_r, log_q, None if log_h is None else log_h - np.log(sd))

    def turning_age(self, parameters: Array | Sequence[Array]) -> Array:
        mean: Array = parameters[0]
        return mean

    def age_at(self, log_cumulative: Array, parameters: Array) -> Array:
        mean, sd = parameters
        age: Array = mean + sd * standard_normal_at(log_cumulative)
        return age


class TruncatedNormal(Normal):
    title = "truncated normal"
    on_reliability = (Effect.HELPS, Effect.EITHER)
    may_start_failed = False

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        mean, sd = parameters
        whole = super().survival(age, parameters, hazard)
        start, width = -mean / sd, age / sd
        at_start = standard_normal(start, hazard=False)
        by_difference = whole.log_q + log_complement(np.minimum(at_start.log_q - whole.log_q, 0.0))
        # Over a short stretch the difference cancels, but the density hardly bends and Gauss's rule is exact.
        nodes, weights = _gauss_rule(5)
        steps = [width * (node + 1) / 2 for node in nodes]
        bend = sum(weight / 2 * np.exp(-step * (start + step / 2)) for weight, step in zip(weights, steps, strict=True))
        by_density = np.log(width * bend) - start * start / 2 - _LOG_SQRT_2PI
        log_failed = np.where(width * (1 - start) < 0.1, by_density, by_difference)
        return balanced(whole.log_r - at_start.log_r, log_failed - at_start.log_r, whole.log_h)

    def age_at(self, log_cumulative: Array, parameters: Array) -> Array:
        mean, sd = parameters
        at_start = standard_normal(-mean / sd, hazard=True)
        log_before = at_start.log_cumulative
        whole = super().age_at(np.logaddexp(log_cumulative, log_before), parameters)
        young = sd * np.exp(log_cumulative - at_start.log_hazard)
        return self.polished(np.where(log_cumulative < log_before - 7, young, whole), log_cumulative, parameters)


NORMAL = Normal()
TRUNCATED_NORMAL = TruncatedNormal()

ENTRY = LawEntry(
    Signature(
        "normal",
        "R = Φ((mean − t)/sd), divided by its value at 0 if truncated.",
        (
            Parameter("mean", DURATION, "the mean before any truncation"),
            Parameter("sd", POSITIVE_DURATION, "the standard deviation before any truncation"),
            Parameter("truncated", Flag(), "whether R starts from 1", False),
        ),
    ),
    lambda arguments: Life(
        TRUNCATED_NORMAL if arguments["truncated"] else NORMAL, (arguments["mean"], arguments["sd"])
    ),
)
