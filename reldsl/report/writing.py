"""From a compiled model to its report on disk."""

from pathlib import Path

from reldsl.compiler import Program
from reldsl.files import refuse_overwriting, write_output
from reldsl.report.company import PAGE, STYLE, Company
from reldsl.report.dossier import Dossier
from reldsl.report.language import language_of
from reldsl.report.page import render_page


def write_report(
    program: Program, model: Path | None, output: Path, lang: str, template: Path | None, verify: bool = False
) -> Dossier:
    language, company = language_of(lang), Company(template) if template else None
    templates = [template / PAGE, template / STYLE] if template else []
    refuse_overwriting(output, "the report", model, [*program.graph.inputs, *templates])
    # The report finds the standard measures itself, within a budget of work.
    results = program.run(or_standard=False)
    dossier = Dossier(program, results, language, model, program.verify() if verify else None)
    write_output(output, render_page(dossier, company))
    return dossier
