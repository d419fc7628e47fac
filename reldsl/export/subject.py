"""Which target an export is of, and at what time."""

from typing import NamedTuple

from reldsl.compiler import Program, compile_model
from reldsl.diagnostics import error, listing
from reldsl.measures.lifetime import Reliability
from reldsl.measures.request import FINITE_TIME
from reldsl.measures.study import Study
from reldsl.model.blocks import single
from reldsl.model.expressions import argument
from reldsl.model.graph import Member
from reldsl.plan.setting import Goal, Setting
from reldsl.signature import Parameter
from reldsl.syntax.parser import parse_expression
from reldsl.syntax.reading import source_of

TOP_EVENT = "top_event"


class Subject(NamedTuple):
    target: Member
    setting: Setting
    # None if nothing gives a time, which is fine while no event needs one.
    hours: float | None


def read_hours(text: str, option: str, program: Program | None = None) -> float:
    """A time on the command line. It may use the program's `let`s."""
    node, scope = parse_expression(source_of(text, option)), (program or compile_model(source_of("", ""), {})).scope
    return float(argument(Parameter(option, FINITE_TIME, "a time"), node, scope))


def find_subject(program: Program, target: str | None, at: str | None) -> Subject:
    """The options go first, then the compute `top_event`, then the model's only system and its only time."""
    hours = None if at is None else read_hours(at, "--at", program)
    if target is None and TOP_EVENT in program.computes:
        if not (study := _plain_study(program, TOP_EVENT)):
            title = f"`{TOP_EVENT}` is not a plain `unreliability`, and a fault tree gives nothing else"
            hint = "to export the structure with nothing repaired, give --target and --at"
            raise error(title, program.computes[TOP_EVENT].span, hint)
        return Subject(study.target, study.setting, _only_time([study]) if hours is None else hours)
    if target is None:
        chosen = _only_system(program)
    else:
        chosen = single(parse_expression(source_of(target, "--target")), program.scope)
    if hours is None:
        studies = filter(None, (_plain_study(program, name, "reliability") for name in program.computes))
        hours = _only_time([study for study in studies if study.target.thing == chosen.thing])
    return Subject(chosen, program.planner.usual, hours)


def _only_system(program: Program) -> Member:
    systems = program.graph.systems
    if len(systems) == 1:
        return systems[0]
    hint = (
        f"pick {listing(one.name for one in systems[:12])} with --target" if systems else "name a block with --target"
    )
    title = f"{program.source.name} has {len(systems) or 'no'} systems and no `compute {TOP_EVENT}`"
    raise error(title, systems[1].span if systems else None, hint)


def _plain_study(program: Program, name: str, also: str = "") -> Study | None:
    """Of a compute that asks for Q at times, with nothing repaired and no age given."""
    query = program.computes[name]
    if query.measure not in ("unreliability", also) or not isinstance(study := query.study, Study):
        return None
    is_conditional = isinstance(study.question, Reliability) and study.question.is_conditional
    return None if is_conditional or study.setting.goal is not Goal.UNREPAIRED else study


def _only_time(studies: list[Study]) -> float | None:
    times = {time for study in studies for time in study.question.points.tolist()}
    return times.pop() if len(times) == 1 and float("inf") not in times else None
