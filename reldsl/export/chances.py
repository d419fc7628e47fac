"""What a basic event is given: a law that MEF has, or else its probability at the time of the export."""

import math

from reldsl.diagnostics import Diagnostic, ModelError, error
from reldsl.export.subject import Subject
from reldsl.formats.openpsa.writing import Chance
from reldsl.fuzzy.formula import Formula
from reldsl.laws.fixed import FIXED
from reldsl.laws.weibull import WEIBULL
from reldsl.measures.lifetime import Unreliability
from reldsl.measures.queries import refusals_at
from reldsl.measures.study import Options, Study
from reldsl.model.graph import Element, Member
from reldsl.plan.ageing import courses
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting


def own_law(element: Element, setting: Setting) -> Chance | None:
    """If it has one law, that is crisp and that MEF has."""
    course, *others = courses(element, setting)
    if others or not course.is_steady or (life := course.only_life) is None:
        return None
    values = (course.speeds[0], life.delay, *life.parameters)
    speed, delay, *parameters = (math.nan if isinstance(one, Formula) else one for one in values)
    if life.law is FIXED:
        found = Chance("", (parameters[1],))
    elif delay == 0 and isinstance(rate := life.law.constant_rate(life.parameters), float):
        found = Chance("exponential", (rate * speed,))
    elif life.law is WEIBULL and speed > 0:
        found = Chance("Weibull", (parameters[1] / speed, parameters[0], delay / speed))
    else:
        return None
    return found if all(map(math.isfinite, found.numbers)) else None


def needed_time(subject: Subject) -> float:
    if subject.hours is None:
        title = f"`{subject.target.name}` changes with time, and a fault tree is of one time"
        raise error(title, subject.target.span, "give it, as in --at '1 y'")
    return subject.hours


def probability_of(member: Member, subject: Subject, planner: Planner) -> Chance:
    with refusals_at(member.span):
        study = Study(Unreliability(subject.hours or 0.0), member, planner, Options(setting=subject.setting))
        if study.is_fuzzy:
            hint = "give it one value: with --set if it is a `let`, else in a copy of the model"
            spans = (unknown.span for unknown in study.plan.unknowns)
            raise ModelError(Diagnostic("Open-PSA has no fuzzy numbers", span, hint) for span in spans)
        needed_time(subject)
        return Chance("", (float(study.result.value),))
