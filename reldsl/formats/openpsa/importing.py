"""Open-PSA files to the text of a model."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from reldsl.diagnostics import Diagnostic, Log, did_you_mean, error, listing, printable
from reldsl.formats.openpsa.definitions import Definition, Definitions
from reldsl.formats.openpsa.document import Tag, read_document
from reldsl.formats.openpsa.events import Events
from reldsl.formats.openpsa.expressions import Expressions
from reldsl.formats.openpsa.formulas import Formulas
from reldsl.formats.openpsa.names import Names

DEFAULT_MISSION_HOURS = 8760.0
_WIDTH = 120


def import_model(
    paths: Sequence[Path], top_name: str | None = None, mission_hours: float = DEFAULT_MISSION_HOURS
) -> tuple[str, list[Diagnostic]]:
    """The text and its warnings. One ModelError names all that cannot be carried over."""
    log, roots = Log(), []
    for path in paths:
        with log:
            roots.append(read_document(path))
    log.raise_errors()
    definitions = Definitions(roots, log)
    names, top = Names(definitions.all), None
    with log:
        top = _top_gate(definitions, top_name, roots[0], log)
    expressions = Expressions(definitions, names, mission_hours, log)
    events, formulas = Events(definitions, names, expressions, log), Formulas(definitions, names)
    gates = {}
    for gate in definitions.of("gate"):
        with log:
            gates[gate] = formulas.lines(gate, "system" if gate is top else "block")
    log.raise_errors()
    assert top
    values = {one: [line] for one, line in (expressions.lets | events.declarations).items()}
    paragraphs = [
        _heading(definitions, top, paths),
        [f"compute top_event = unreliability({names[top]}, at = {events.time})"],
        *_sections(definitions, names, gates),
        expressions.helpers,
        *_sections(definitions, names, values),
    ]
    text = "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
    return unicodedata.normalize("NFC", text) + "\n", log.in_order()


def _top_gate(definitions: Definitions, name: str | None, root: Tag, log: Log) -> Definition | None:
    definitions.in_order("gate")
    gates = definitions.of("gate")
    if name is None:
        used = {one for gate in gates for one in definitions.uses[gate]}
        found = [gate for gate in gates if gate not in used]
    else:
        found = [gate for gate in gates if gate.path == name] or [gate for gate in gates if gate.name == name]
    if not gates:
        raise error("there is no gate to import", root.span, "also name the file that has the fault tree")
    if name is not None and not found:
        hint = did_you_mean(name, (gate.name for gate in gates), "give the name of a `define-gate`")
        raise error(f"there is no gate `{name}` for --top", root.span, hint)
    # A reference that failed leaves its gate unused, which is no second mistake.
    if len(found) > 1 and (name or not any(" is not defined" in one.title for one in log.diagnostics)):
        shown = listing(gate.path if gate.is_private else gate.name for gate in found[:12])
        raise error(f"{len(found)} gates could be the top event", found[1].tag.span, f"pick one with --top: {shown}")
    return next(iter(found), None)


def _heading(definitions: Definitions, top: Definition, paths: Sequence[Path]) -> list[str]:
    models = [one for one in definitions.containers if one.kind == "model"]
    title = printable(models[0].name or next(iter(top.container), top.name)).replace("\\", "\\\\").replace('"', '\\"')
    lines = _comment("#", f"Imported from {', '.join(path.name for path in paths)}.")
    lines += _comment("#", "An element or a block has failed when the event of its name has occurred.")
    for container in definitions.containers:
        if container is not models[0] and (container.label or container.remarks or container in models):
            head = f"{container.kind.replace('-', ' ')} {container.path}".strip()
            for remark in filter(None, (container.label, *container.remarks, container.name * (container in models))):
                lines += _comment("#", f"{head}: {remark}")
    return [*lines, "", *_described(models[0], models[0].name), f'model "{title}"']


def _sections(definitions: Definitions, names: Names, lines: dict[Definition, list[str]]) -> Iterator[list[str]]:
    """A paragraph for each kind of thing in each container."""
    sections: dict[tuple[bool, tuple[str, ...], str], list[str]] = {}
    for one in (one for one in definitions.all if one in lines):
        head = f"{one.kind.replace('-', ' ')}s" + f" of {'.'.join(one.container)}" * bool(one.container)
        key = (one.kind != "parameter", one.container, one.kind)
        if key not in sections:
            sections[key] = [*_comment("#", head[0].upper() + head[1:]), ""]
        sections[key] += (*_described(one, names[one]), *lines[one])
    return (sections[key] for key in sorted(sections, key=lambda key: key[0]))


def _described(one: Definition, name: str) -> list[str]:
    remarks = [f"Open-PSA name: {one.path if one.is_private else one.name}"] * (name != one.name) + one.remarks
    return [line for remark in remarks for line in _comment("#", remark)] + _comment("##", one.label)


def _comment(mark: str, text: str) -> list[str]:
    if not text:
        return []
    lines = textwrap.wrap(printable(text), _WIDTH - 3, break_long_words=False, break_on_hyphens=False)
    return [f"{mark} {line}" for line in lines]
