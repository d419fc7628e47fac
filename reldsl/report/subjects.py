"""What a measure is of, for a caption that a reader who has never seen the model can follow."""

from typing import NamedTuple

from reldsl.measures.availability import OverPeriod
from reldsl.measures.lifetime import AtTimes, ReliableLife
from reldsl.measures.request import Inquiry
from reldsl.measures.simulated import Simulated
from reldsl.measures.varying import Sweep
from reldsl.model.graph import Member
from reldsl.model.kinds import TimeRange
from reldsl.plan.setting import Setting


class Subject(NamedTuple):
    # For a sweep or a search, the measure inside it.
    measure: str
    target: Member
    setting: Setting
    time: float | None = None
    period: TimeRange | None = None
    level: float | None = None
    # The 95% interval of one crisp figure that is simulated.
    sampled: tuple[float, float] | None = None

    @property
    def goal(self) -> str:
        """What it assumes of repair; empty for a measure that mixes assumptions."""
        return "" if self.measure in ("spares", "mttr", "readiness") else self.setting.goal.name


def subject_of(inquiry: Inquiry) -> Subject:
    study = inquiry.studies[0]
    study = study.varied.first if isinstance(study, Sweep) else study
    question = study.question
    return Subject(
        _measure(study.text),
        study.target,
        study.setting,
        float(question.points[0]) if isinstance(question, AtTimes) and not question.is_curve else None,
        question.period if isinstance(question, OverPeriod) else None,
        question.level if isinstance(question, ReliableLife) else None,
        _sampled(inquiry),
    )


def _sampled(inquiry: Inquiry) -> tuple[float, float] | None:
    if not isinstance(inquiry, Simulated) or inquiry.is_fuzzy or inquiry.question.is_curve:
        return None
    found = inquiry.campaign.interval()
    return float(found.low[0]), float(found.high[0])


def _measure(call: str) -> str:
    return call.partition("(")[0].strip()
