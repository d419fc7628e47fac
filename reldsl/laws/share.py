"""A share of another law: what a common cause takes of it, or leaves."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from reldsl.fuzzy.formula import Scalar, apply, complement, product
from reldsl.laws.base import Effect, Law, Life
from reldsl.laws.exponential import EXPONENTIAL
from reldsl.laws.fixed import FIXED
from reldsl.logspace import Array, Survival, from_cumulative_hazard


class Share(Law):
    """The inner law's cumulative hazard, times a last parameter."""

    def __init__(self, inner: Law) -> None:
        self._inner, self.title = inner, f"shared {inner.title}"
        self.on_reliability, self.on_hazard = (*inner.on_reliability, Effect.HARMS), (*inner.on_hazard, Effect.HARMS)
        self.may_start_failed, self.stress_raises_hazard = inner.may_start_failed, inner.stress_raises_hazard
        self.has_one_age_for_each_r = inner.has_one_age_for_each_r

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        whole, log_share = self._inner.survival(age, parameters[:-1], hazard), np.log(parameters[-1])
        log_h = None if whole.log_h is None else np.where(parameters[-1] > 0, whole.log_h + log_share, -np.inf)
        return from_cumulative_hazard(whole.log_cumulative + log_share, log_h)

    def turning_age(self, parameters: Array | Sequence[Array]) -> Array:
        return self._inner.turning_age(parameters[:-1])

    def age_at(self, log_cumulative: Array, parameters: Array) -> Array:
        return self._inner.age_at(log_cumulative - np.log(parameters[-1]), parameters[:-1])

    def without_scale(self, parameters: tuple[Scalar, ...]) -> tuple[tuple[Scalar, ...], Scalar]:
        own, speed = self._inner.without_scale(parameters[:-1])
        return (*own, parameters[-1]), speed

    def starts_with_infinite_hazard(self, parameters: tuple[Scalar, ...]) -> bool:
        return self._inner.starts_with_infinite_hazard(parameters[:-1])


_share_of = cache(Share)


def share_of(life: Life, share: Scalar) -> Life:
    """Of its cumulative hazard; for a `fixed` law, of its probability of failure."""
    if life.law is FIXED:
        works, fails = life.parameters
        return Life(FIXED, (apply("+", works, product(complement(share), fails)), product(share, fails)))
    if life.delay == 0 and (rate := life.law.constant_rate(life.parameters)) is not None:
        return Life(EXPONENTIAL, (product(rate, share),))
    return Life(_share_of(life.law), (*life.parameters, share), life.delay)
