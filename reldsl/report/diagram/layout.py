"""Places a folded tree, in pixels. The recursion here is over that tree, whose depth is bounded."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from reldsl.diagnostics import printable
from reldsl.model.graph import Block, Element, Leaf, Part
from reldsl.model.modes import cases_of
from reldsl.report.diagram.fold import Node

# Text is monospaced, so that its width is known without the font.
_NAME_LETTER, _SMALL_LETTER, _LINE = 8, 7, 16
_NAME_COLUMNS, _NAME_LINES = 20, 3
_GAP, _PAD, _HEADER, _STACK = 26, 14, 28, 8
_PAGE_WIDTH = 960


class Wire(NamedTuple):
    path: str
    is_spare: bool = False


@dataclass
class Shape:
    """A box, or a frame around other shapes. The wire enters on the left and leaves on the right, at `axis`."""

    node: Node
    width: int
    height: int
    axis: int
    lines: list[str] = field(default_factory=list)
    caption: str = ""
    # Members, each with the place of its top left corner.
    inside: list[tuple[int, int, "Shape"]] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    # The middle of a vote's gate or of a standby's switch, and the width of the gate.
    symbol: tuple[int, int] = (0, 0)


def lay_out(node: Node, room: int = _PAGE_WIDTH, is_top: bool = True) -> Shape:
    block = node.part
    if not (isinstance(block, Block) and node.members):
        return _box(node)
    is_framed = block.kind != "series" or bool(node.name and not is_top)
    # A vote has its k on its gate. A standby's comes first and as a number, so that clipping cannot hide it.
    options = [f"k = {block.needed}"] * (block.kind == "standby" and block.needed > 1)
    options += (f"{word} = {span.text}" for word, span in block.options.spans.items() if word != "k")
    name, caption = _clip(node.name, 32), _clip(", ".join([block.kind, *options]), 56)
    header = _columns(name) * _NAME_LETTER + _columns(caption) * _SMALL_LETTER + 32 if is_framed else 0
    shape = _series(node, room, header) if block.kind == "series" else _branches(node, block, room, header)
    shape.lines, shape.caption = [name], caption * is_framed
    return shape


def _law_title(part: Part | None) -> str:
    if not isinstance(part, Element):
        return "Markov chain" if isinstance(part, Leaf) else ""
    titles = {life.law.title if life else "wear" for life in cases_of(part["life"])}
    return titles.pop() if len(titles) == 1 else "by mode"


def _box(node: Node) -> Shape:
    part = node.part
    lines = _wrap(node.name or (part.kind if isinstance(part, Block) else "…"))
    caption = _law_title(part)
    # A folded block's caption is a count of elements, which the template words.
    width = max(max(map(_columns, lines)) * _NAME_LETTER, (len(caption) or 19) * _SMALL_LETTER, 64) + 22
    height = _LINE * len(lines) + 30
    if isinstance(part, Leaf) and node.quantity > 1:
        caption = f"×{node.quantity:,} {caption}"
        width = max(width, len(caption) * _SMALL_LETTER + 22)
        return Shape(node, width + _STACK, height + _STACK, height // 2 + _STACK // 2, lines, caption)
    return Shape(node, width, height, height // 2, lines, caption)


def _series(node: Node, room: int, header: int) -> Shape:
    """Left to right; a long chain carries on in the next row."""
    side, top, bottom = (_PAD, _HEADER, _PAD) if header else (0, 0, 0)
    rows: list[list[Shape]] = [[]]
    for shape in (lay_out(member, room - 2 * side - _GAP, is_top=False) for member in node.members):
        if rows[-1] and sum(one.width + _GAP for one in rows[-1]) + shape.width > room - 2 * side:
            rows.append([])
        rows[-1].append(shape)
    side += _GAP * (len(rows) > 1)
    width = max(header, max(sum(one.width + _GAP for one in row) for row in rows) - _GAP + 2 * side)
    whole, path = Shape(node, width, 0, top + max(one.axis for one in rows[0])), ""
    for row in rows:
        axis, x = top + max(one.axis for one in row), side
        path += f"M0 {axis}" if row is rows[0] else f"h{_PAD}V{top - _GAP // 2}H{side - _PAD}V{axis}"
        for shape in row:
            whole.inside.append((x, axis - shape.axis, shape))
            path += f"H{x}M{x + shape.width} {axis}"
            x += shape.width + _GAP
        top = axis + max(one.height - one.axis for one in row) + _GAP
    path += f"H{width - 6}V{whole.axis}H{width}" if len(rows) > 1 else f"H{width}"
    whole.height, whole.wires = top - _GAP + bottom, [Wire(path)]
    return whole


def _branches(node: Node, block: Block, room: int, header: int) -> Shape:
    """One member under another, between two buses. A standby has a switch before them, a vote a gate after."""
    gate = max(40, len(f"{block.needed}/{block.member_count}") * _NAME_LETTER + 16)
    left = _PAD + 44 * (block.kind == "standby")
    right = _PAD + (gate + 12) * (block.kind == "vote")
    shapes = [lay_out(member, room - left - right - 2 * _PAD, is_top=False) for member in node.members]
    width = max(header, max(shape.width for shape in shapes) + left + right + 2 * _PAD + 8)
    whole, y, end = Shape(node, width, 0, 0), _HEADER, width - right
    taps: list[tuple[int, bool]] = []
    for shape in shapes:
        x = (left + end - shape.width) // 2
        whole.inside.append((x, y, shape))
        # An array is several branches, not one.
        for offset in {1: (0,), 2: (-9, 9)}.get(shape.node.quantity, (-13, 0, 13)):
            tap = y + shape.axis + offset
            taps.append((tap, shape.node.is_spare))
            whole.wires.append(Wire(f"M{left} {tap}H{x}M{x + shape.width} {tap}H{end}", shape.node.is_spare))
        y += shape.height + 12
    first, last, last_running = taps[0][0], taps[-1][0], max(tap for tap, is_spare in taps if not is_spare)
    whole.height, whole.axis = y - 12 + _PAD, (first + last_running) // 2
    whole.wires += [
        Wire(f"M0 {whole.axis}H{left}M{end} {whole.axis}H{width}"),
        Wire(f"M{left} {first}V{last_running}M{end} {first}V{last_running}"),
        Wire(f"M{left} {last_running}V{last}M{end} {last_running}V{last}", is_spare=True),
    ]
    whole.symbol = (end + 12 + gate // 2, gate) if block.kind == "vote" else (_PAD + 16, 0)
    return whole


def _wrap(name: str) -> list[str]:
    """Breaks after an underscore where it can."""
    lines = [""]
    for word in re.findall(r"[^_]*_|[^_]+", printable(name[:200])):
        for piece in [word] if _columns(word) <= _NAME_COLUMNS else word:
            if _columns(lines[-1] + piece) > _NAME_COLUMNS:
                lines.append("")
            lines[-1] += piece
    # Long names tend to differ at their ends.
    return lines if len(lines) <= _NAME_LINES else [*lines[: _NAME_LINES - 1], "…" + name[1 - _NAME_COLUMNS :]]


def _clip(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
