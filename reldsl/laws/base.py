"""What every life law provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from reldsl.fuzzy.formula import Scalar, apply
from reldsl.logspace import Array, Survival
from reldsl.signature import Arguments, Signature


class Effect(Enum):
    """What raising a parameter does to the thing that has it."""

    HELPS = "helps"
    HARMS = "harms"
    # The effect reverses at the law's `turning_age`.
    HELPS_EARLY = "helps early"
    HARMS_EARLY = "harms early"
    EITHER = "either"


class Law(ABC):
    """A formula, and which way each parameter moves it. Instances hold no state."""

    title: str
    # Per parameter, at every age: does raising it raise R, and does it lower the hazard?
    on_reliability: tuple[Effect, ...]
    on_hazard: tuple[Effect, ...]
    may_start_failed = False
    # Whether t·h(t) rises with t, and whether `age_at` exists.
    stress_raises_hazard = True
    has_one_age_for_each_r = True

    @abstractmethod
    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        """For ages from 0 to inf. `parameters` unpacks into arrays that broadcast against `age`."""

    def reliability(self, age: Array, parameters: Sequence[Array]) -> Array:
        """R alone, at finite ages, for a law that has a quicker way to it."""
        return np.exp(self.survival(age, np.array(np.broadcast_arrays(*parameters)), hazard=False).log_r)

    def turning_age(self, parameters: Array | Sequence[Array]) -> Array:
        """The age at which an effect that holds only early reverses. It must not depend on that parameter."""
        raise NotImplementedError

    def age_at(self, log_cumulative: Array, parameters: Array) -> Array:
        """The age at which −log R has this logarithm."""
        raise NotImplementedError

    def without_scale(self, parameters: tuple[Scalar, ...]) -> tuple[tuple[Scalar, ...], Scalar]:
        """Parameters with the time scale taken out, and the speed of ageing that puts it back."""
        return parameters, 1.0

    def polished(self, age: Array, log_cumulative: Array, parameters: Array) -> Array:
        """Newton's steps in log age, for an `age_at` that is rough at either end."""
        for _ in range(3):
            found = self.survival(age, parameters, hazard=True)
            step = (log_cumulative - found.log_cumulative) * np.exp(found.log_cumulative - found.log_hazard) / age
            age = age * np.exp(np.nan_to_num(step, posinf=0, neginf=0))
        return age

    def constant_rate(self, parameters: tuple[Scalar, ...]) -> Scalar | None:
        """The hazard, if it is the same at every age."""
        return None

    def starts_with_infinite_hazard(self, parameters: tuple[Scalar, ...]) -> bool:
        """Whether it does for any value of the unknowns."""
        return False


class ShapeAndScale(Law):
    """A law of these two parameters that is exponential at a shape of 1."""

    def without_scale(self, parameters: tuple[Scalar, ...]) -> tuple[tuple[Scalar, ...], Scalar]:
        shape, scale = parameters
        return (shape, 1.0), apply("/", 1.0, scale)

    def constant_rate(self, parameters: tuple[Scalar, ...]) -> Scalar | None:
        shape, scale = parameters
        return apply("/", 1.0, scale) if shape == 1 else None


class Life(NamedTuple):
    """A law with its parameters. Nothing happens before the age `delay`."""

    law: Law
    parameters: tuple[Scalar, ...]
    delay: Scalar = 0.0


class LawEntry(NamedTuple):
    """A law as it is written in a model."""

    signature: Signature
    build: Callable[[Arguments], Life]
