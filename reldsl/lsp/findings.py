"""The compiler's diagnostics, placed in the document that the editor has open."""

from collections.abc import Callable
from pathlib import PurePath

from lsprotocol import types

from reldsl.compiler import compile_model
from reldsl.diagnostics import Diagnostic, Label, Log, Span
from reldsl.lsp.positions import Buffer

MOST_FINDINGS = 200

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


def diagnose(buffer: Buffer) -> list[Diagnostic]:
    """What `reldsl check` reports. Nothing is evaluated."""
    log = Log()
    with log:
        program = compile_model(buffer.source, {})
        log.diagnostics += [*program.warnings, *program.notes]
    return log.diagnostics[:MOST_FINDINGS]


def finding(
    diagnostic: Diagnostic, buffer: Buffer, locate: Callable[[Span], types.Location | None]
) -> types.Diagnostic:
    """One that lies in an included file or a parts list is shown where the document names that file."""
    span, title, related = diagnostic.span, diagnostic.title, list(diagnostic.related)
    if span and span.source is not buffer.source:
        title = f"{PurePath(span.source.name).name}:{span.line}:{span.column}: {title}"
        related.insert(0, Label(span, "the place itself"))
        while span and span.source is not buffer.source:
            span = span.source.included_at
        span = span or next((label.span for label in related if label.span.source is buffer.source), None)
    return types.Diagnostic(
        range=buffer.range(span or Span(buffer.source, 0, 0)),
        message=f"{title}\nhelp: {diagnostic.hint}" if diagnostic.hint else title,
        severity=_SEVERITIES[diagnostic.severity],
        source="reldsl",
        related_information=[
            types.DiagnosticRelatedInformation(place, label.text) for label in related if (place := locate(label.span))
        ],
    )
