"""What every life law provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from reldsl.fuzzy.formula import Scalar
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

    @abstractmethod
    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        """For ages from 0 to inf. `parameters` unpacks into arrays that broadcast against `age`."""

    def turning_age(self, parameters: Array) -> Array:
        """The age at which an effect that holds only early reverses. It must not depend on that parameter."""
        raise NotImplementedError

    def constant_rate(self, parameters: tuple[Scalar, ...]) -> Scalar | None:
        """The hazard, if it is the same at every age."""
        return None

    def starts_with_infinite_hazard(self, parameters: tuple[Scalar, ...]) -> bool:
        """Whether it does for any value of the unknowns."""
        return False


class Life(NamedTuple):
    """A law with its parameters. Nothing happens before the age `delay`."""

    law: Law
    parameters: tuple[Scalar, ...]
    delay: Scalar = 0.0


class LawEntry(NamedTuple):
    """A law as it is written in a model."""

    signature: Signature
    build: Callable[[Arguments], Life]
