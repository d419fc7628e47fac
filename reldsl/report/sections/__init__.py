"""The parts of the report. Each is a module whose `gather` feeds the template of the same name.

`gather` returns None where it has nothing to say, and the section is left out.
"""

from collections.abc import Callable, Mapping
from typing import Any

from reldsl.model.graph import Part
from reldsl.report.dossier import Dossier
from reldsl.report.pareto import rows_of
from reldsl.report.sections import (
    about,
    blocks,
    computes,
    elements,
    lists,
    provenance,
    requirements,
    routines,
    structure,
    summary,
    values,
)

SECTIONS: dict[str, Callable[[Dossier], object]] = {
    "summary": summary.gather,
    "requirements": requirements.gather,
    "structure": structure.gather,
    "lists": lists.gather,
    "uncertainty": lambda dossier: dossier.tornadoes,
    "computes": computes.gather,
    "verification": lambda dossier: dossier.verification,
    "systems": lambda dossier: dossier.systems,
    "blocks": blocks.gather,
    "elements": elements.gather,
    "routines": routines.gather,
    "values": values.gather,
    "about": about.gather,
    "provenance": provenance.gather,
}


def gather_sections(dossier: Dossier) -> dict[str, object]:
    return {name: content for name, gather in SECTIONS.items() if (content := gather(dossier))}


def anchors_in(dossier: Dossier, sections: Mapping[str, Any]) -> dict[Part, str]:
    """Where a link to a part leads: to a diagram of its own, or else to its row in a table."""
    anchors: dict[Part, str] = {row.part: "lists" for one in dossier.program.graph.listings for _, row in rows_of(one)}
    if listed := sections.get("elements"):
        anchors |= {one.leaf: f"part-{one.leaf.name}" for one in listed.listed}
    if named := sections.get("blocks"):
        anchors |= {block: f"part-{block.name}" for block in named.named}
        anchors |= {drawing.block: f"drawing-{place + 1}" for place, drawing in enumerate(named.drawings)}
    return anchors
