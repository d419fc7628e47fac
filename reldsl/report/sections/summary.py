"""The first screen: whether the requirements are met, the headline figures, and the weakest place."""

from collections.abc import Iterator
from typing import NamedTuple

from reldsl.measures.results import Result
from reldsl.measures.searches import Search
from reldsl.measures.study import Study
from reldsl.measures.verification import Verification
from reldsl.report.dossier import Dossier
from reldsl.report.downtime import Downtime
from reldsl.report.sampling import Headline
from reldsl.report.sections import requirements
from reldsl.report.subjects import Subject, subject_of
from reldsl.report.tornado import Tornado
from reldsl.report.upkeep import Upkeep
from reldsl.report.weakness import Weakness

_MOST_FIGURES = 4


class Figure(NamedTuple):
    subject: Subject
    result: Result
    anchor: str
    description: str = ""
    # For a search: `solve`, `maximize` or `minimize`.
    search: str = ""


class Summary(NamedTuple):
    judged: list[requirements.Judged]
    figures: list[Figure]
    weaknesses: list[Weakness]
    # Of a system that is one element, whose weakest place is a cause of downtime.
    downtime: Downtime | None
    tornado: Tornado | None
    # What the report is about, which a caption need not name; None if that is several things.
    subject: str | None
    verification: Verification | None


def gather(dossier: Dossier) -> Summary | None:
    distinct: dict[object, Figure] = {}
    for figure in (*_own_figures(dossier), *_headlines(dossier)):
        distinct.setdefault(figure.anchor if figure.search else _kind(figure.subject), figure)
    judged, figures = requirements.gather(dossier) or [], list(distinct.values())[:_MOST_FIGURES]
    weaknesses = [one.weakness for one in dossier.structures if isinstance(one.weakness, Weakness)]
    tornado = next((found for _, found in dossier.tornadoes if isinstance(found, Tornado)), None)
    subject = dossier.structures[0].target.name if len(dossier.structures) == 1 else None
    return (
        Summary(judged, figures, weaknesses, _downtime(dossier), tornado, subject, dossier.verification)
        if judged or figures or weaknesses
        else None
    )


def _downtime(dossier: Dossier) -> Downtime | None:
    if len(dossier.systems) != 1 or not dossier.systems[0].is_one_element:
        return None
    upkeep = dossier.systems[0].surveys[0].upkeep
    if isinstance(upkeep, Upkeep) and isinstance(upkeep.downtimes, list) and len(upkeep.causes) > 1:
        return upkeep.downtimes[0]
    return None


def _kind(subject: Subject) -> object:
    """Equal for two figures that tell the same thing, as R and 1 − R do."""
    measure = {"unreliability": "reliability", "unavailability": "availability"}.get(subject.measure, subject.measure)
    return subject._replace(measure=measure, target=subject.target._replace(span=subject.target.part.span))


def _own_figures(dossier: Dossier) -> Iterator[Figure]:
    for name, query in dossier.program.computes.items():
        result = dossier.results[name]
        if isinstance(query.study, Study | Search) and result.at is None:
            search = query.measure if isinstance(query.study, Search) else ""
            yield Figure(subject_of(query.study), result, f"result-{name}", query.description, search)


def _headlines(dossier: Dossier) -> Iterator[Figure]:
    """The first of each system, then the second of each, and so on."""
    placed = []
    for system in dossier.systems:
        survey = system.surveys[0]
        is_repaired = isinstance(survey.upkeep, Upkeep) and survey.upkeep.is_kept_up
        upkeep = survey.upkeep.headlines if isinstance(survey.upkeep, Upkeep) and is_repaired else {}
        for place, (measure, found) in enumerate((upkeep | survey.headlines).items()):
            if isinstance(found, Headline):
                subject = survey.subject(measure)
                placed.append((place, Figure(subject, found.result, f"system-{system.target.name}")))
    return (figure for _, figure in sorted(placed, key=lambda pair: pair[0]))
