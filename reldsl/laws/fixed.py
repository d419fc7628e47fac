import numpy as np

from reldsl.fuzzy.formula import complement
from reldsl.laws.base import Effect, Law, LawEntry, Life
from reldsl.logspace import Array, Survival, balanced
from reldsl.signature import PROBABILITY, Arguments, Parameter, Signature


class Fixed(Law):
    """Failed from the start, or never. It has both R and Q as parameters, so that a tiny one of either is exact."""

    title = "fixed"
    on_reliability = (Effect.HELPS, Effect.HARMS)
    # The hazard is 0 whatever they are, so any claim is true; this one agrees with their effect on R.
    on_hazard = on_reliability
    may_start_failed = True
    has_one_age_for_each_r = False

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        log_r, log_q = np.log(parameters)
        return balanced(log_r, log_q, np.full_like(log_r, -np.inf) if hazard else None)


FIXED = Fixed()


def _build(arguments: Arguments) -> Life:
    if arguments.given("reliability"):
        return Life(FIXED, (arguments["reliability"], complement(arguments["reliability"])))
    return Life(FIXED, (complement(arguments["failure"]), arguments["failure"]))


ENTRY = LawEntry(
    Signature(
        "fixed",
        "R is the same at every time.",
        (
            Parameter("reliability", PROBABILITY, "the probability that it works"),
            Parameter("failure", PROBABILITY, "the probability that it does not"),
        ),
        one_of=("reliability", "failure"),
    ),
    _build,
)
