"""The standard study of each `system`: its diagram, three headline figures, and R and h over time."""

from dataclasses import dataclass, field

from reldsl.compiler import STANDARD_LEVEL, Program
from reldsl.diagnostics import ModelError, Refusal
from reldsl.measures.horizon import Horizon, find_horizon
from reldsl.measures.lifetime import Hazard, MeanLife, Reliability, ReliableLife
from reldsl.measures.question import Question
from reldsl.measures.results import Results
from reldsl.model.graph import Block
from reldsl.report.diagram.drawing import Draughtsman, Drawing
from reldsl.report.sampling import Curve, Headline, Missing, Sampler, why

# In the units of `work`. Many systems share the budget of the whole report.
_WORK_A_FIGURE, _WORK_IN_ALL, _FIGURES_A_SYSTEM = 1e8, 6e8, 5


@dataclass
class System:
    block: Block
    drawing: Drawing
    horizon: Horizon | Missing = field(default_factory=Missing)
    level: float = STANDARD_LEVEL
    headlines: dict[str, Headline | Missing] = field(default_factory=dict)
    curves: dict[str, Curve | Missing] = field(default_factory=dict)


def gather(program: Program, results: Results) -> list[System] | None:
    targets, draughtsman, systems = program.graph.systems, Draughtsman(program.graph), []
    answered = [*results.values(), *(verdict.result for verdict in results.requirements)]
    known = {_spaceless(result.text): Headline(result) for result in answered}
    for target in targets:
        assert isinstance(target.part, Block)
        system = System(target.part, draughtsman.draw(target.part))
        budget = min(_WORK_A_FIGURE, _WORK_IN_ALL / (_FIGURES_A_SYSTEM * len(targets)))
        _study(system, Sampler(program.planner, target, budget), known)
        systems.append(system)
    return systems or None


def _study(system: System, sampler: Sampler, known: dict[str, Headline]) -> None:
    def headline(question: Question, measure: str, arguments: str = "") -> None:
        """What the model has asked for itself is not found again, nor replaced by a cheaper bound."""
        text = f"{measure}({sampler.target.name}{arguments})"
        system.headlines[measure] = known.get(_spaceless(text)) or sampler.scalar(question, text)

    try:
        system.horizon = horizon = find_horizon(sampler.planner, sampler.target)
    except (Refusal, ModelError) as problem:
        system.horizon = why(problem, sampler.target)
        headline(MeanLife(), "mttf")
        return
    headline(Reliability(horizon.mission), "reliability", f", at = {horizon.mission:g} h")
    if horizon.ages:
        headline(ReliableLife(system.level), "reliable_life", f", reliability = {system.level:.0%}")
        headline(MeanLife(), "mttf")
        system.curves = {"reliability": sampler.curve(Reliability, horizon), "hazard": sampler.curve(Hazard, horizon)}


def _spaceless(text: str) -> str:
    return "".join(text.split())
