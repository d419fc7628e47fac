"""The HTML report: one file that needs no network, and has the same bytes whenever its inputs are the same."""

import base64
import hashlib
from contextlib import nullcontext
from importlib.resources import files

from markupsafe import Markup

from reldsl.report.company import PAGE, STYLE, Company
from reldsl.report.dossier import Dossier
from reldsl.report.markup import environment, plain_environment
from reldsl.report.provenance import Sources
from reldsl.report.sections import anchors_in, gather_sections
from reldsl.version import __version__


def render_page(dossier: Dossier, company: Company | None = None) -> str:
    static, program = files("reldsl.report") / "static", dossier.program
    templates = environment(dossier.language, company) if company else plain_environment(dossier.language)
    style = "".join((static / name).read_text(encoding="utf-8") for name in ("report.css", "diagram.css", "paper.css"))
    if company and company.has(STYLE):
        style += company.text(STYLE).replace("</", r"<\/")
    sections = gather_sections(dossier)
    context = {
        "title": program.graph.title,
        "description": program.graph.description,
        "version": __version__,
        "lang": dossier.language.code,
        "overrides": program.overrides,
        "verdicts": dossier.results.requirements,
        "sources": Sources(program),
        "company": company,
    } | ({"image": company.image} if company else {})
    with company.blaming() if company else nullcontext():
        template = templates.get_template(PAGE if company and company.has(PAGE) else f"reldsl/{PAGE}")
        if company:
            # Only rendering tells which of its files it reads, and the page lists them.
            template.render(context, sections={}, anchors={})
        body = Markup(template.render(context, sections=sections, anchors=anchors_in(dossier, sections)))
    # Plotly is nearly 5 MB, so a report without plots goes without it.
    plotting = [files("plotly") / "package_data" / "plotly.min.js", static / "plots.js", static / "explorer.js"]
    sources = [static / "page.js", *plotting * ("<figure data-plot" in body)]
    scripts = [Markup(source.read_text(encoding="utf-8")) for source in sources]
    return templates.get_template("reldsl/page.html").render(
        context,
        body=body,
        style=Markup(style),
        scripts=scripts,
        allowed_scripts=Markup(" ".join(map(_fingerprint, scripts))),
    )


def _fingerprint(script: str) -> str:
    """The page's security policy lets only scripts with these hashes run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
