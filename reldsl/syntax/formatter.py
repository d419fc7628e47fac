"""The one layout of a model. Only white space and separating commas change; every token keeps its spelling."""

import re
from collections.abc import Iterator, Sequence

from reldsl.diagnostics import ModelError, Source, Span, error
from reldsl.startup import collector_paused
from reldsl.syntax import tree
from reldsl.syntax.outline import Brackets, Item, Piece, flat, outline
from reldsl.syntax.parser import parse_with_tokens

WIDTH = 100
_INDENT = "  "
# An item that is too long breaks before the operators of the first of these kinds that it has.
_BREAKS = (("ARROW", "BOTH_WAYS"), ("PLUS", "MINUS"))
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"|[“„][^“”\n]*[”“]|(#[^\n]*)')


@collector_paused()
def format_source(source: Source) -> str:
    """Raises ModelError if the text has a syntax error. Names, units and included files are not looked at."""
    declarations, tokens = parse_with_tokens(source)
    keywords = {one.keyword.span.start for one in _all_declarations(declarations)}
    lines: list[str] = []
    _write_items(outline(source.text, tokens, keywords), "", lines)
    text = "".join(f"{line}\n" for line in lines)
    if text != source.text:
        _check_unchanged(source, declarations, Source(source.name, text))
    return text


def fold_long_lines(text: str) -> str:
    """For a program's output, with a declaration a line and each in the layout but for its length."""
    lines = text.splitlines(keepends=True)
    return "".join(format_source(Source("", one)) if len(one) > WIDTH and one[0] != "#" else one for one in lines)


def one_line(span: Span) -> str:
    """An expression or an argument, as it would be laid out without its comments on a line of any length."""
    text = span.source.text[span.start : span.end]
    if "\n" not in text:
        return text
    bare = _STRING_OR_COMMENT.sub(lambda found: "" if found[1] else found[0], f"return f({text})")
    _, tokens = parse_with_tokens(Source(span.source.name, bare))
    whole = flat(outline(bare, tokens, {0}).items[0].pieces)
    return whole.removeprefix("return f(")[:-1] if whole else span.text


def _write_items(brackets: Brackets, indent: str, lines: list[str]) -> None:
    for item in brackets.items:
        lines += (comment and indent + comment for comment in item.above)
        _write_item(item, brackets, indent, lines)
        _append_comment(item.beside, lines)
    lines += (comment and indent + comment for comment in brackets.below)


def _write_item(item: Item, around: Brackets, indent: str, lines: list[str]) -> None:
    comma = "," * (around.kind == "items")
    whole = flat(item.pieces)
    if whole is not None and len(indent + whole + comma) <= WIDTH:
        lines.append(indent + whole + comma)
        return
    # In a declaration and between braces, a line break would end the item.
    may_break = whole is not None and around.kind not in ("declarations", "body")
    roles = {piece.role for piece in item.pieces} if may_break else set()
    breaks = next((kind for kind in _BREAKS if roles.intersection(kind)), ())
    lines.append(own := indent)
    for place, piece in enumerate(item.pieces):
        if piece.after or piece.role in breaks:
            own = indent + _INDENT
            _append_comment(piece.after[0] if piece.after else "", lines)
            lines += [*(own + comment for comment in piece.after[1:]), own + piece.text]
        else:
            lines[-1] += piece.space + piece.text
        if not (inside := piece.inside):
            continue
        room = WIDTH - len(lines[-1]) - _unbreakable_width(item.pieces, place + 1, breaks, comma)
        if inside.flat is not None and (len(inside.flat) <= room or not _may_open(inside)):
            lines[-1] += inside.flat
        else:
            _append_comment(inside.beside, lines)
            _write_items(inside, own + _INDENT, lines)
            lines.append(own + inside.closer)
    lines[-1] += comma


def _may_open(brackets: Brackets) -> bool:
    return brackets.flat is None or (brackets.kind != "index" and bool(brackets.items))


def _unbreakable_width(pieces: Sequence[Piece], start: int, breaks: Sequence[str], comma: str) -> int:
    """Of what must follow on the same line."""
    width = 0
    for place in range(start, len(pieces)):
        piece = pieces[place]
        if piece.after or piece.role in breaks or width > WIDTH:
            return width
        width += len(piece.space + piece.text)
        if piece.inside:
            if _may_open(piece.inside):
                return width
            width += len(piece.inside.flat or "")
    return width + len(comma)


def _append_comment(comment: str, lines: list[str]) -> None:
    if comment:
        lines[-1] += f"  {comment}"


def _all_declarations(declarations: Sequence[tree.Declaration]) -> Iterator[tree.Declaration]:
    for declaration in declarations:
        yield declaration
        if isinstance(declaration, tree.Template):
            yield from _all_declarations(declaration.body)


def _check_unchanged(source: Source, declarations: Sequence[tree.Declaration], formatted: Source) -> None:
    try:
        again, _ = parse_with_tokens(formatted)
    except ModelError:
        again = []
    place: Span | None = None
    if len(again) == len(declarations) and _comments(source) == _comments(formatted):
        pairs = zip(declarations, again, strict=True)
        place = next((old.keyword.span for old, new in pairs if _contents(old) != _contents(new)), None)
        if not place:
            return
    hint = "this is a bug in reldsl, not in the model; please report it with the model"
    raise error(f"formatting would change what {source.name} says, so it is left as it is", place, hint)


def _comments(source: Source) -> list[str]:
    return [comment.rstrip() for comment in _STRING_OR_COMMENT.findall(source.text) if comment]


def _contents(declaration: tree.Declaration) -> list[object]:
    """All that the tree holds but its places. Without recursion, because a long sum is a deep tree."""
    found: list[object] = []
    pending: list[object] = [declaration]
    while pending:
        node = pending.pop()
        if isinstance(node, tree.Node):
            found.append((type(node), node.description) if isinstance(node, tree.Declaration) else type(node))
            pending += [getattr(node, name) for name in node.__dataclass_fields__ if name != "span"]
        elif isinstance(node, list):
            found.append(len(node))
            pending += node
        else:
            found.append(node)
    return found
