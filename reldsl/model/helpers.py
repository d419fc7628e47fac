"""Functions with named parameters that give a value other than a law."""

from collections.abc import Callable
from typing import Any, NamedTuple

from reldsl.fuzzy.formula import apply
from reldsl.model.upkeep import exponential_repair
from reldsl.signature import DURATION, Arguments, Parameter, Signature


class Helper(NamedTuple):
    signature: Signature
    build: Callable[[Arguments], Any]


_RESTORE = Helper(
    Signature(
        "restore",
        "An exponential repair whose mean is the time to find the fault plus the time to fix it.",
        (
            Parameter("detect", DURATION, "the mean time to find the fault"),
            Parameter("fix", DURATION, "the mean time to fix it"),
        ),
    ),
    lambda arguments: exponential_repair(apply("+", arguments["detect"], arguments["fix"]), arguments["detect"]),
)

HELPERS = {helper.signature.name: helper for helper in (_RESTORE,)}
