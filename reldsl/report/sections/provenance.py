"""The inputs of the report."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from reldsl.report.dossier import Dossier
from reldsl.report.provenance import Commit, commit_of


class Provenance(NamedTuple):
    # Each file with its SHA-256, the model first.
    digests: list[tuple[str | Path, str]]
    commit: Commit | None


def gather(dossier: Dossier) -> Provenance:
    source, inputs = dossier.program.source, dossier.program.graph.inputs
    own = source.name, source.digest or hashlib.sha256(source.text.encode()).hexdigest()
    return Provenance([own, *inputs.items()], commit_of(dossier.path, inputs) if dossier.path else None)
