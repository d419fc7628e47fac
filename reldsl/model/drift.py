"""Checks a `drift`: its units, and that what it describes is a life."""

import math

import numpy as np

from reldsl.diagnostics import Log, Span, error
from reldsl.fuzzy.formula import Formula
from reldsl.fuzzy.tape import Tape, reach
from reldsl.laws.base import Life
from reldsl.laws.drift import AGE, OLDEST, Drift, make_drift
from reldsl.logspace import Array
from reldsl.model.arithmetic import common_dimension
from reldsl.model.values import Quantity
from reldsl.signature import AnyQuantity, Arguments, Parameter, Signature
from reldsl.units import TIME

# A parameter that starts off-centre often gains a little at first. Past this gain in R, that is no small matter.
_TOLERATED_RISE = 1e-3
_UNNOTICED_RISE = 1e-12
_AGES = np.append(0.0, np.geomspace(1e-4, OLDEST, 800))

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
    life = make_drift(mean.amount, sd.amount, lowest, highest)
    failed, spread = _sample(life)
    # A spread may shrink to nothing, as a share of a falling mean does, once the mean has left its limits.
    if spread.max() <= 0 or ((spread < 0) & (failed < 1)).any():
        hint = "keep it from falling to 0, as with `max(…)`"
        raise error("`sd` must be positive for as long as the mean is within limits", arguments.spans["sd"], hint)
    if np.isnan(failed).any():
        raise error("this `drift` starts exactly on a limit with no spread", span, "give `sd` a value above 0 at t = 0")
    _check_falls(failed, span, log)
    return life


def _sample(life: Life) -> tuple[Array, Array]:
    """Q and sd, as some values of the unknowns × ages."""
    assert isinstance(life.law, Drift)
    tape = Tape(life.parameters)
    low, high = np.array([unknown.bounds for unknown in tape.unknowns]).reshape(-1, 2).T
    shares = np.random.default_rng(0).integers(0, 3, (64 if tape.unknowns else 1, len(low))) / 2
    parameters = tape.evaluate(low + shares * (high - low))[tape.slots(life.parameters)][:, :, None]
    with np.errstate(all="ignore"):
        log_q, spread = life.law.survival(_AGES, parameters, hazard=False).log_q, life.law.spread(_AGES, parameters)
        failed, spread, _ = np.broadcast_arrays(np.exp(log_q), spread, _AGES)
    return failed, spread


def _check_falls(failed: Array, span: Span, log: Log) -> None:
    rise = np.maximum.accumulate(failed, axis=-1) - failed
    worst = np.unravel_index(rise.argmax(), rise.shape)
    if rise[worst] <= _UNNOTICED_RISE:
        return
    earlier = _AGES[failed[worst[0], : worst[1]].argmax()]
    where = f"by {rise[worst]:.2g} between the ages {earlier:.3g} h and {_AGES[worst[1]]:.3g} h"
    if rise[worst] > _TOLERATED_RISE:
        hint = "what has failed cannot come back: make the mean move towards the nearer limit, and `sd` not shrink"
        if failed[worst[0], : worst[1]].max() > 0.5 and earlier > 0:
            hint = f"a growing `sd` brings back what has failed: stop it, with `min(t, {earlier:.2g} h)` for `t`"
        raise error(f"this `drift` is no life law: the probability of being within limits rises, {where}", span, hint)
    hint = "R follows the formula, and the hazard is taken as 0 while R rises"
    log.warn(f"this `drift` is not quite a life law: the probability of being within limits rises, {where}", span, hint)
