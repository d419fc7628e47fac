"""Measures of the time to the first failure."""

from collections.abc import Callable

from reldsl.measures.lifetime import Density, Hazard, MeanLife, Reliability, ReliableLife, Unreliability
from reldsl.measures.question import Question
from reldsl.measures.remarks import on_outages
from reldsl.measures.request import AT, FINITE_TIME, POINTS, REGIME, Inquiry, Measure, Request
from reldsl.signature import Choice, Flag, Number, Parameter, Signature, Times
from reldsl.units import TIME


def _study(ask: Callable[[Request], Question]) -> Callable[[Request], Inquiry]:
    def compile_measure(request: Request) -> Inquiry:
        notes = on_outages(request.target, request.setting) if request["repair"] else []
        return request.study(ask(request), notes=notes)

    return compile_measure


GIVEN = Parameter("given", FINITE_TIME, "an age that it has survived to; `at` counts from there", None)
UNREPAIRED = (Parameter("failures", Choice(("sudden", "gradual")), "keeps only `life`, or only `wear`", None), *REGIME)
CONDITIONS = (
    Parameter("repair", Flag(), "whether redundant members are repaired until the first failure of the whole", False),
    *UNREPAIRED,
)
_AT_OR_INF = Parameter("at", Times(Number(TIME, ends="[]", may_be_fuzzy=False)), AT.meaning)
_LEVEL = Parameter("reliability", Number(high=1.0, ends="()", may_be_fuzzy=False), "the level of R, such as 90%")

MEASURES = (
    Measure(
        Signature(
            "reliability", "R, the probability that it has not failed.", (_AT_OR_INF, POINTS, GIVEN, *CONDITIONS)
        ),
        _study(lambda request: Reliability(request.times, request["given"])),
    ),
    Measure(
        Signature("unreliability", "Q, the probability that it has failed.", (_AT_OR_INF, POINTS, GIVEN, *CONDITIONS)),
        _study(lambda request: Unreliability(request.times, request["given"])),
    ),
    Measure(
        Signature("hazard", "f/R, the failure rate of those that still work.", (AT, POINTS, *CONDITIONS)),
        _study(lambda request: Hazard(request.times)),
    ),
    Measure(
        Signature("density", "f, the density of the time to failure.", (AT, POINTS, *CONDITIONS)),
        _study(lambda request: Density(request.times)),
    ),
    Measure(Signature("mttf", "The mean time to failure, ∫R.", CONDITIONS), _study(lambda request: MeanLife())),
    Measure(
        Signature("reliable_life", "The time at which R falls to a level.", (_LEVEL, *CONDITIONS)),
        _study(lambda request: ReliableLife(request["reliability"])),
    ),
)
