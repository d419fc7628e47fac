"""The Jinja environment, and the helpers that templates may call."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from reldsl.diagnostics import printable
from reldsl.report import figures, numbers


@cache
def environment() -> Environment:
    templates = Environment(
        loader=PackageLoader("reldsl.report"),
        extensions=["jinja2.ext.i18n"],
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.install_null_translations(newstyle=True)  # type: ignore[attr-defined]
    templates.policies["ext.i18n.trimmed"] = True
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.filters |= {"prose": _prose, "count": "{:,}".format, "brief": _brief}
    templates.globals |= {"figures": figures, "numbers": numbers}
    return templates


def _visible(value: object) -> object:
    """Control characters are replaced: one that turns the direction of text could disguise a number."""
    return printable(value) if type(value) is str and not value.isprintable() else value


def _prose(text: str) -> Markup:
    """A message of the compiler, whose backquotes mark code."""
    pieces = map(escape, printable(text).split("`"))
    return Markup().join(Markup("<code>%s</code>") % one if place % 2 else one for place, one in enumerate(pieces))


def _brief(text: str, width: int = 240) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"
