"""From an XML file to tags that know their place in it."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml.common import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from reldsl.diagnostics import Source, Span, error

MAX_FILE_BYTES = 64 * 2**20
MAX_DEPTH = 100

_DECLARED = re.compile(rb"""<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")


@dataclass(eq=False, slots=True)
class Tag:
    kind: str
    attributes: dict[str, str]
    span: Span
    children: list["Tag"] = field(default_factory=list)
    text: str = ""

    def required(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise error(f"`<{self.kind}>` has no `{attribute}`", self.span, f'add {attribute}="…"')
        return value

    def operands(self, count: int | None = None) -> list["Tag"]:
        """Its children, if there are that many; by default one or more."""
        if not self.children if count is None else len(self.children) != count:
            wanted = "at least 1" if count is None else count
            title = f"`<{self.kind}>` has {len(self.children)} inside it, but takes {wanted}"
            raise error(title, self.span, "add what is missing, or remove the rest")
        return self.children

    def truth(self) -> bool:
        if (value := self.required("value")) not in ("true", "false", "1", "0"):
            raise error(f"`{value}` is not a truth value", self.span, "write `true` or `false`")
        return value in ("true", "1")

    def walk(self) -> Iterator["Tag"]:
        pending = [self]
        while pending:
            yield (tag := pending.pop())
            pending += reversed(tag.children)


class _Builder(ContentHandler):
    def __init__(self, source: Source, parser: DefusedExpatParser) -> None:
        super().__init__()
        self._source, self._parser = source, parser
        self.open = [Tag("", {}, Span(source, 0, 0))]

    def place(self, line: int | None, column: int | None, length: int = 1) -> Span:
        starts = self._source.line_starts
        start = min(starts[min(line or 1, len(starts)) - 1] + (column or 0), len(self._source.text))
        return Span(self._source, start, start + length)

    def here(self, length: int = 1) -> Span:
        return self.place(self._parser.getLineNumber(), self._parser.getColumnNumber(), length)

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = Tag(name, dict(attrs.items()), self.here(len(name) + 1))
        if len(self.open) > MAX_DEPTH:
            hint = "give an inner part a `define-gate` or a `define-parameter`; those nest without limit"
            raise error(f"tags nest more than {MAX_DEPTH} deep", tag.span, hint)
        self.open[-1].children.append(tag)
        self.open.append(tag)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        tag = self.open[-1]
        if tag.kind == "label" or not (tag.text or content.isspace()):
            tag.text += content

    def skippedEntity(self, name: str) -> None:
        raise error(f"the entity `{name}` is not read", self.here(), "write its text in its place")


def read_document(path: Path) -> Tag:
    source = _decoded(path)
    parser = DefusedExpatParser(forbid_dtd=False, forbid_entities=True, forbid_external=True)
    parser.setContentHandler(builder := _Builder(source, parser))
    try:
        parser.feed(source.text)
        parser.close()
    except SAXParseException as problem:
        span = builder.place(problem.getLineNumber(), problem.getColumnNumber())
        hint = "give an Open-PSA file, with every tag closed, and `&` and `<` in text written as `&amp;` and `&lt;`"
        raise error(f"this is not well-formed XML: {problem.getMessage()}", span, hint) from None
    except DefusedXmlException:
        hint = "shorten the DOCTYPE to `<!DOCTYPE opsa-mef>`, and write each entity's text in its place"
        raise error("entities and external DTDs are not read", builder.here(), hint) from None
    root = builder.open[0].children[0]
    if root.kind != "opsa-mef":
        raise error(f"this is not Open-PSA: it begins with `<{root.kind}>`", root.span, "it must be in `<opsa-mef>`")
    return root


def _decoded(path: Path) -> Source:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as problem:
        raise error(f"cannot read {path}: {problem.strerror or problem}", None, "give an Open-PSA XML file") from None
    if len(data) > MAX_FILE_BYTES:
        raise error(f"{path} is larger than {MAX_FILE_BYTES >> 20} MB", None, "keep only the fault tree that you need")
    declared = _DECLARED.match(data)
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf-16" if is_wide else declared[1].decode() if declared else "utf-8"
    try:
        text = data.decode(encoding).encode().decode()
    except (ValueError, LookupError) as problem:
        source = Source(str(path), data.decode(errors="replace"))
        at = len(data[: getattr(problem, "start", 0)].decode(errors="replace"))
        hint = 'save it as UTF-8, with encoding="UTF-8" in its first line'
        raise error(f"this file cannot be read as {encoding}", Span(source, at, at + 1), hint) from None
    return Source(str(path), text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))
