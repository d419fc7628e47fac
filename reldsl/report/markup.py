"""The Jinja environment, and the helpers that templates may call."""

from contextlib import suppress
from functools import cache
from importlib.resources import files

from jinja2 import BaseLoader, ChoiceLoader, Environment, FunctionLoader, StrictUndefined
from jinja2.bccache import Bucket, FileSystemBytecodeCache
from markupsafe import Markup, escape

from reldsl.diagnostics import printable
from reldsl.report import design_figures, downloads, figures, numbers, ranges
from reldsl.report.language import Language
from reldsl.report.subjects import subject_of
from reldsl.startup import bytecode_of, may_cache_beside
from reldsl.version import __version__

_OURS, _NO_BREAK = "reldsl/", "\u00a0"


class _Templates(Environment):
    def join_path(self, template: str, parent: str) -> str:
        """Our templates find only each other, so that a company's file cannot replace one by chance."""
        return _OURS + template if parent.startswith(_OURS) else template


def _our_template(name: str) -> str | None:
    file = files("reldsl.report") / "templates" / name.removeprefix(_OURS)
    return file.read_text(encoding="utf-8") if name.startswith(_OURS) and file.is_file() else None


class _CompiledTemplates(FileSystemBytecodeCache):
    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _compiled_templates(language: Language) -> _CompiledTemplates | None:
    """Jinja notices a changed template. It applies filters to constants as it compiles, and ours have a language."""
    if not may_cache_beside(__file__):
        return None
    return _CompiledTemplates(str(bytecode_of(__file__).parent), f"%s.{__version__}.{language.code}.template")


def environment(language: Language, company: BaseLoader | None = None) -> Environment:
    ours = FunctionLoader(_our_template)
    templates = _Templates(
        loader=ChoiceLoader([ours, company]) if company else ours,
        bytecode_cache=None if company else _compiled_templates(language),
        extensions=["jinja2.ext.i18n"],
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.install_gettext_translations(language.translations, newstyle=True)  # type: ignore[attr-defined]
    templates.policies["ext.i18n.trimmed"] = True
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.filters |= {"prose": _prose, "brief": _brief}
    templates.filters |= {
        name: getattr(language, name) for name in ("count", "number", "amount", "percent", "sentence")
    }
    templates.globals |= {"figures": figures, "design_figures": design_figures, "downloads": downloads}
    templates.globals |= {"numbers": numbers, "ranges": ranges, "language": language, "subject_of": subject_of}
    return templates


# Compiling the templates takes longer than filling them.
plain_environment = cache(environment)


def _visible(value: object) -> object:
    """Control characters are replaced: one that turns the direction of text could disguise a number."""
    if type(value) is not str or value.isprintable():
        return value
    return _NO_BREAK.join(map(printable, value.split(_NO_BREAK)))


def _prose(text: str) -> Markup:
    """A message of the compiler, whose backquotes mark code."""
    pieces = map(escape, printable(text).split("`"))
    return Markup().join(Markup("<code>%s</code>") % one if place % 2 else one for place, one in enumerate(pieces))


def _brief(text: str, width: int = 240) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"
