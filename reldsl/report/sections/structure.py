"""Each system's diagram, and its weak places."""

from typing import NamedTuple

from reldsl.model.graph import Block, quantities_in
from reldsl.report.diagram.drawing import Drawing
from reldsl.report.dossier import Dossier
from reldsl.report.sampling import Missing
from reldsl.report.weakness import Weakness


class Drawn(NamedTuple):
    drawing: Drawing
    weakness: Weakness | Missing | None


def gather(dossier: Dossier) -> list[Drawn]:
    """One element alone has no structure to show."""
    return [
        Drawn(
            dossier.draughtsman.draw(target.part, weakness.shares if isinstance(weakness, Weakness) else {}),
            weakness,
        )
        for target, weakness in dossier.structures
        if isinstance(target.part, Block) and sum(quantities_in(target).values()) > 1
    ]
