"""A company's own folder of templates."""

import base64
import hashlib
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from jinja2 import BaseLoader, Environment, TemplateNotFound, TemplateSyntaxError

from reldsl.diagnostics import ModelError, Span, error
from reldsl.syntax.reading import decode_source, source_of

PAGE, STYLE = "report.html", "report.css"
_EXAMPLE = '{% extends "reldsl/report.html" %}'
_MEDIA = {"png": "image/png", "jpg": "image/jpeg", "jpeg": "image/jpeg", "svg": "image/svg+xml", "webp": "image/webp"}


class Company(BaseLoader):
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # Each file that was read, by its name in the folder, with its SHA-256.
        self.digests: dict[str, str] = {}
        if not (self.has(PAGE) or self.has(STYLE)):
            hint = f"name a folder with a {STYLE}, or with a {PAGE} that begins {_EXAMPLE}"
            raise error(f"there is no {PAGE} and no {STYLE} in {folder}", None, hint)

    def has(self, name: str) -> bool:
        return (self.folder / name).is_file()

    def text(self, name: str) -> str:
        return decode_source(self._read(name), self.folder / name).text

    def image(self, name: str) -> str:
        """As an address that holds the picture itself, since the page may make no request."""
        if not (media := _MEDIA.get(name.rpartition(".")[2].lower())):
            raise ValueError(f"{name} is not a PNG, JPEG, SVG or WebP picture")
        return f"data:{media};base64,{base64.b64encode(self._read(name)).decode()}"

    def _read(self, name: str) -> bytes:
        if not self.has(name) or Path(name).is_absolute() or ".." in Path(name).parts:
            raise TemplateNotFound(name)
        data = (self.folder / name).read_bytes()
        self.digests[name] = hashlib.sha256(data).hexdigest()
        return data

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        return self.text(template), str(self.folder / template), lambda: True

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Turns whatever goes wrong in one of its templates into an error at that line."""
        try:
            yield
        except ModelError:
            raise
        except Exception as problem:
            own = {str(self.folder / name): name for name in self.digests}
            frames = [frame for frame in traceback.extract_tb(problem.__traceback__) if frame.filename in own]
            if not frames:
                raise
            source = source_of(self.text(own[frames[-1].filename]), frames[-1].filename)
            line = min(frames[-1].lineno or 1, len(source.lines)) - 1
            span = Span(source, source.line_starts[line], source.line_starts[line] + len(source.lines[line]))
            reason = problem.message if isinstance(problem, TemplateSyntaxError) else problem
            if isinstance(problem, TemplateNotFound):
                reason = f"there is no {problem.name} in {self.folder}"
            hint = f"a template is Jinja text that begins {_EXAMPLE} and fills its blocks"
            raise error(f"this template cannot be used: {reason}", span, hint) from None
