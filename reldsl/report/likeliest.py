"""Values with every unknown at the middle of its kernel."""

from collections.abc import Sequence

import numpy as np

from reldsl.fuzzy.formula import Scalar, Unknown
from reldsl.fuzzy.tape import Tape
from reldsl.logspace import Array
from reldsl.numeric.plan import Lifetime, Plan


def likeliest(value: Scalar) -> float:
    tape = Tape([value])
    return float(tape.evaluate(middles(tape.unknowns))[tape.slots([value])[0], 0])


def bind_likeliest(plan: Plan) -> Lifetime:
    with np.errstate(all="ignore"):
        return plan.bind(middles(plan.unknowns))


def middles(unknowns: Sequence[Unknown]) -> Array:
    return np.array([[(one.number.kernel_low + one.number.kernel_high) / 2 for one in unknowns]])
