"""The HTML report: one file that needs no network, and has the same bytes whenever the model is the same."""

import base64
import hashlib
from importlib.resources import files
from pathlib import PurePath

from markupsafe import Markup

from reldsl.compiler import Program
from reldsl.measures.results import Results
from reldsl.report.markup import environment
from reldsl.report.sections import gather_sections
from reldsl.version import __version__


def render_page(program: Program, results: Results) -> str:
    static = files("reldsl.report") / "static"
    context = {
        "graph": program.graph,
        "file_name": PurePath(program.source.name).name,
        "version": __version__,
        "overrides": program.overrides,
        "verdicts": results.requirements,
        "sections": gather_sections(program, results),
    }
    templates = environment()
    body = Markup(templates.get_template("body.html").render(context))
    # Plotly is nearly 5 MB, so a report without plots goes without it.
    sources = [files("plotly") / "package_data" / "plotly.min.js", static / "report.js"] * ("<figure data-plot" in body)
    scripts = [Markup(source.read_text(encoding="utf-8")) for source in sources]
    return templates.get_template("page.html").render(
        context,
        body=body,
        style=Markup((static / "report.css").read_text(encoding="utf-8")),
        scripts=scripts,
        allowed_scripts=Markup(" ".join(map(_fingerprint, scripts)) or "'none'"),
    )


def _fingerprint(script: str) -> str:
    """The page's security policy lets only scripts with these hashes run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
