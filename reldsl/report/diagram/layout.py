"""Places a folded tree, in pixels. The recursion here is over that tree, whose depth is bounded."""

import re
import unicodedata
from collections.abc import Callable

from reldsl.diagnostics import printable
from reldsl.model.graph import Block, Element, Leaf, Part
from reldsl.model.modes import cases_of
from reldsl.report.diagram.fold import Node
from reldsl.report.diagram.network import lay_out_network
from reldsl.report.diagram.shapes import HEADER, PAD, Shape, Wire

# Text is monospaced, so that its width is known without the font.
_NAME_LETTER, _SMALL_LETTER, _LINE = 8, 7, 16
_NAME_COLUMNS, _NAME_LINES = 20, 3
_GAP, _STACK = 26, 8
_PAGE_WIDTH = 960


Say = Callable[[str], str]


def lay_out(node: Node, say: Say, room: int = _PAGE_WIDTH, is_top: bool = True) -> Shape:
    block = node.part
    if not (isinstance(block, Block) and node.members):
        return _box(node, say)
    is_framed = block.kind != "series" or bool(node.name and not is_top)
    # A vote has its k on its gate. A standby's comes first and as a number, so that clipping cannot hide it.
    options = [f"k = {block.needed}"] * (block.kind == "standby" and block.needed > 1)
    options += (f"{word} = {span.text}" for word, span in block.options.spans.items() if word != "k")
    name, caption = _clip(node.name, 32), _clip(", ".join([say(block.kind), *options]), 56)
    header = _columns(name) * _NAME_LETTER + _columns(caption) * _SMALL_LETTER + 32 if is_framed else 0
    if block.kind == "network":
        shape = lay_out_network(node, block, [lay_out(one, say, room * 3 // 5, False) for one in node.members], header)
    else:
        shape = (
            _series(node, say, room, header) if block.kind == "series" else _branches(node, block, say, room, header)
        )
    shape.lines, shape.caption = [name], caption * is_framed
    return shape


def _law_titles(part: Part | None) -> list[str]:
    if not isinstance(part, Element):
        return ["Markov chain"] * isinstance(part, Leaf)
    titles = {life.law.title for life in cases_of(part["life"]) if life}
    return [*(titles if len(titles) < 2 else ["by mode"]), *["wear"] * any(cases_of(part["wear"]))]


def _box(node: Node, say: Say) -> Shape:
    part = node.part
    lines = _wrap(node.name or (say(part.kind) if isinstance(part, Block) else "…"))
    caption = " + ".join(map(say, _law_titles(part)))
    # A folded block's caption is a count of elements, which the template words.
    width = max(max(map(_columns, lines)) * _NAME_LETTER, (len(caption) or 17) * _SMALL_LETTER, 64) + 22
    height = _LINE * len(lines) + 30
    if isinstance(part, Leaf) and node.quantity > 1:
        caption = f"×{node.quantity:,} {caption}"
        width = max(width, len(caption) * _SMALL_LETTER + 22)
        return Shape(node, width + _STACK, height + _STACK, height // 2 + _STACK // 2, lines, caption)
    return Shape(node, width, height, height // 2, lines, caption)


def _series(node: Node, say: Say, room: int, header: int) -> Shape:
    """Left to right; a long chain carries on in the next row."""
    side, top, bottom = (PAD, HEADER, PAD) if header else (0, 0, 0)
    rows: list[list[Shape]] = [[]]
    shapes = [lay_out(member, say, room - 2 * side - _GAP, is_top=False) for member in node.members]
    # Slightly smaller letters are better than a second row with one box in it.
    if sum(shape.width + _GAP for shape in shapes) < 1.2 * room:
        room *= 2
    for shape in shapes:
        if rows[-1] and sum(one.width + _GAP for one in rows[-1]) + shape.width > room - 2 * side:
            rows.append([])
        rows[-1].append(shape)
    side += _GAP * (len(rows) > 1)
    width = max(header, max(sum(one.width + _GAP for one in row) for row in rows) - _GAP + 2 * side)
    whole, path = Shape(node, width, 0, top + max(one.axis for one in rows[0])), ""
    for row in rows:
        axis, x = top + max(one.axis for one in row), side
        path += f"M0 {axis}" if row is rows[0] else f"h{PAD}V{top - _GAP // 2}H{side - PAD}V{axis}"
        for shape in row:
            whole.inside.append((x, axis - shape.axis, shape))
            path += f"H{x}M{x + shape.width} {axis}"
            x += shape.width + _GAP
        top = axis + max(one.height - one.axis for one in row) + _GAP
    path += f"H{width - 6}V{whole.axis}H{width}" if len(rows) > 1 else f"H{width}"
    whole.height, whole.wires = top - _GAP + bottom, [Wire(path)]
    return whole


def _branches(node: Node, block: Block, say: Say, room: int, header: int) -> Shape:
    """One member under another, between two buses, with a standby's switch before them or a gate after."""
    gate = max(40, len(f"{block.needed}/{block.member_count}") * _NAME_LETTER + 16)
    has_gate = block.kind in ("vote", "not")
    left = PAD + 44 * (block.kind == "standby")
    right = PAD + (gate + 12) * has_gate
    shapes = [lay_out(member, say, room - left - right - 2 * PAD, is_top=False) for member in node.members]
    width = max(header, max(shape.width for shape in shapes) + left + right + 2 * PAD + 8)
    whole, y, end = Shape(node, width, 0, 0), HEADER, width - right
    taps: list[tuple[int, bool]] = []
    for shape in shapes:
        x = (left + end - shape.width) // 2
        whole.inside.append((x, y, shape))
        # An array is several branches, not one.
        for offset in {1: (0,), 2: (-9, 9)}.get(shape.node.quantity, (-13, 0, 13)):
            tap = y + shape.axis + offset
            taps.append((tap, shape.node.is_spare))
            whole.wires.append(Wire(f"M{left} {tap}H{x}M{x + shape.width} {tap}H{end}", shape.node.is_spare))
        y += shape.height + 14
    first, last, last_running = taps[0][0], taps[-1][0], max(tap for tap, is_spare in taps if not is_spare)
    whole.height, whole.axis = y - 14 + PAD, (first + last_running) // 2
    whole.wires += [
        Wire(f"M0 {whole.axis}H{left}M{end} {whole.axis}H{width}"),
        Wire(f"M{left} {first}V{last_running}M{end} {first}V{last_running}"),
        Wire(f"M{left} {last_running}V{last}M{end} {last_running}V{last}", is_spare=True),
    ]
    whole.symbol = (end + 12 + gate // 2, gate) if has_gate else (PAD + 16, 0)
    return whole


def _wrap(name: str) -> list[str]:
    """Breaks after an underscore, a dot or a space where it can."""
    lines = [""]
    for word in re.findall(r"[^_. ]*[_. ]|[^_. ]+", printable(name[:200])):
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
