"""Checks a `drift`: its units, and that what it describes is a life."""

import math

import numpy as np

from reldsl.diagnostics import Log, Span, error
from reldsl.fuzzy.formula import Formula
from reldsl.fuzzy.tape import Tape, reach
from reldsl.laws.base import Life
from reldsl.laws.drift import AGE, OLDEST, make_drift
from reldsl.model.arithmetic import common_dimension
from reldsl.model.values import Quantity
from reldsl.signature import AnyQuantity, Arguments, Parameter, Signature
from reldsl.units import TIME

# A parameter that starts off-centre often gains a little at first. Past this gain in R, that is no small matter.
_TOLERATED_RISE = 1e-3

AGE_VALUE = Quantity(AGE, TIME)
SIGNATURE = Signature(
    "drift",
    "R = P(low ≤ y ≤ high) for a normal y whose mean and sd are formulas in the age `t`.",
    (
        Parameter("mean", AnyQuantity(), "the mean of the drifting quantity, a formula in the age `t`"),
        Parameter("sd", AnyQuantity(), "its standard deviation, a formula in the age `t`"),
        Parameter("low", AnyQuantity(), "the lower limit; none if left out", None),
        Parameter("high", AnyQuantity(), "the upper limit; none if left out", None),
    ),
)


def build_drift(arguments: Arguments, span: Span, log: Log) -> Life:
    mean, sd, low, high = (arguments[name] for name in SIGNATURE.by_name)
    if low is None and high is None:
        raise error("`drift` needs `low` or `high`", span, "add the limit that the quantity must stay within")
    common_dimension([one for one in (mean, sd, low, high) if one is not None], span, "this `drift`")
    if sd.celsius:
        raise error("a spread of temperature is a difference", arguments.spans["sd"], "write it in K, not degC")
    for name, limit in (("low", low), ("high", high)):
        if limit and isinstance(limit.amount, Formula) and AGE in limit.amount.slopes:
            raise error("a limit cannot change with the age", arguments.spans[name], "move that change into `mean`")
    lowest, highest = (-math.inf if low is None else low.amount), (math.inf if high is None else high.amount)
    if not reach(lowest)[1] < reach(highest)[0]:
        raise error(
            "`low` must be below `high`",
            arguments.spans["high" if high else "low"],
            "swap them, or narrow their supports",
        )
    least, most = reach(sd.amount)
    if least < 0 or most <= 0:
        raise error(
            "`sd` must be positive at every age", arguments.spans["sd"], "keep it from falling to 0, as with `max(…)`"
        )
    life = make_drift(mean.amount, sd.amount, lowest, highest)
    _check_falls(life, span, log)
    return life


def _check_falls(life: Life, span: Span, log: Log) -> None:
    tape = Tape(life.parameters)
    low, high = np.array([unknown.bounds for unknown in tape.unknowns]).reshape(-1, 2).T
    shares = np.random.default_rng(0).integers(0, 3, (64 if tape.unknowns else 1, len(low))) / 2
    parameters = tape.evaluate(low + shares * (high - low))[tape.slots(life.parameters)][:, :, None]
    ages = np.append(0.0, np.geomspace(1e-4, OLDEST, 800))
    with np.errstate(all="ignore"):
        log_r, log_q, _ = np.broadcast_arrays(*life.law.survival(ages, parameters, hazard=False)[:2], ages)
    if np.isnan(log_r).any():
        raise error("this `drift` starts exactly on a limit with no spread", span, "give `sd` a value above 0 at t = 0")
    failed = np.exp(log_q)
    rise = np.maximum.accumulate(failed, axis=-1) - failed
    worst = np.unravel_index(rise.argmax(), rise.shape)
    if rise[worst] <= 1e-12 * np.maximum.accumulate(failed, axis=-1)[worst] + 1e-300:
        return
    earlier = ages[failed[worst[0], : worst[1]].argmax()]
    where = f"by {rise[worst]:.2g} between the ages {earlier:.3g} h and {ages[worst[1]]:.3g} h"
    if rise[worst] > _TOLERATED_RISE:
        hint = "what has failed cannot come back: make the mean move towards the nearer limit, and `sd` not shrink"
        raise error(f"this `drift` is no life law: the probability of being within limits rises, {where}", span, hint)
    hint = "R follows the formula, and the hazard is taken as 0 while R rises"
    log.warn(f"this `drift` is not quite a life law: the probability of being within limits rises, {where}", span, hint)
