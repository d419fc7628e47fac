"""Gates as blocks. A block works while its gate's event has not occurred, so `or` is a series and `and` a parallel."""

import re
from functools import cache

from reldsl.diagnostics import Log, error
from reldsl.formats.openpsa.definitions import EVENTS, Definition, Definitions
from reldsl.formats.openpsa.document import Tag
from reldsl.formats.openpsa.names import Names

_LONGEST_INLINE = 100
_OPERANDS = dict.fromkeys(("and", "or", "nand", "nor", "xor", "iff", "atleast", "cardinality")) | {"not": 1, "imply": 2}


class Formulas:
    def __init__(self, definitions: Definitions, names: Names) -> None:
        self._definitions, self._names = definitions, names
        self._constant = cache(self._declare_constant)
        self._owner, self._helpers = "", list[str]()

    def lines(self, gate: Definition, keyword: str) -> list[str]:
        """Its declaration, and then those of the parts that needed a name."""
        self._owner, self._helpers = self._names[gate], []
        return [f"{keyword} {self._owner} = {self._text(gate.content())}", *self._helpers]

    def _text(self, tag: Tag) -> str:
        if tag.kind in (*EVENTS, "event"):
            return self._names[self._definitions.meaning(tag)]
        if tag.kind == "constant":
            tag.operands(0)
            return self._constant(tag.truth())
        if tag.kind not in _OPERANDS:
            hint = f"a gate is made of events and of {', '.join(_OPERANDS)}"
            raise error(f"`<{tag.kind}>` cannot be carried over as a formula", tag.span, hint)
        faults, operands = Log(), []
        for child in tag.operands(_OPERANDS[tag.kind]):
            with faults:
                text = self._text(child)
                operands.append(self._named(text) if len(text) > _LONGEST_INLINE else text)
        faults.raise_errors()
        return self._connect(tag, operands)

    def _connect(self, tag: Tag, operands: list[str]) -> str:
        match tag.kind:
            case "and" | "nand" | "or" | "nor":
                block = _call("parallel" if tag.kind.endswith("and") else "series", *dict.fromkeys(operands))
                return _call("not", block) if tag.kind.startswith("n") else block
            case "not":
                return _call("not", *operands)
            case "imply":
                return _call("series", _call("not", operands[0]), operands[1])
            case "atleast":
                return self._at_least(_count(tag, "min"), operands)
            case "cardinality":
                least, most = _count(tag, "min"), _count(tag, "max")
                if least > most:
                    raise error("`min` is more than `max`", tag.span, "swap them")
                operands = list(map(self._named, operands))
                bounds = [self._at_least(least, operands)] if least or most >= len(operands) else []
                bounds += [_call("not", self._at_least(most + 1, operands))] if most < len(operands) else []
                return _call("parallel", *bounds) if len(bounds) > 1 else bounds[0]
        found = operands[0]
        for operand in operands[1:]:
            first, second = self._named(found), self._named(operand)
            same, other = (second, f"not({second})") if tag.kind == "iff" else (f"not({second})", second)
            found = f"series(parallel({first}, {same}), parallel(not({first}), {other}))"
        return found

    def _at_least(self, failed: int, operands: list[str]) -> str:
        if not 0 < failed <= len(operands):
            return self._constant(failed == 0)
        # `atleast` counts the failures that bring it down, and `vote` the survivors that keep it up.
        return _call("vote", *operands, f"k = {len(operands) - failed + 1}")

    def _named(self, text: str) -> str:
        if "(" not in text:
            return text
        name = self._names.fresh(f"{self._owner}_part")
        self._helpers.append(f"block {name} = {text}")
        return name

    def _declare_constant(self, has_occurred: bool) -> str:
        name = self._names.fresh("always_failed" if has_occurred else "never_failed")
        self._helpers.append(f"element {name} {{ life = fixed(failure = {has_occurred:d}) }}")
        return name


def _call(function: str, *arguments: str) -> str:
    return f"{function}({', '.join(arguments)})"


def _count(tag: Tag, attribute: str) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,9}", text := tag.required(attribute)):
        raise error(f"`{attribute}` is `{text}`, which is not a count", tag.span, "write a whole number, 0 or more")
    return int(text)
