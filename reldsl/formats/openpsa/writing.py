"""Writes a fault tree as MEF, within what SCRAM accepts: that is less than the specification allows."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, tostring

from defusedxml.ElementTree import fromstring

from reldsl.diagnostics import printable

_TIME = "mission_time"


class Event(NamedTuple):
    kind: str
    name: str


class Heading(NamedTuple):
    """`name` is as the model has it, and is changed if it must be."""

    name: str
    label: str = ""
    remark: str = ""


class Chance(NamedTuple):
    """A built-in with its arguments before the time; or with no built-in, one probability."""

    built_in: str
    numbers: tuple[float, ...]


class TreeWriter:
    def __init__(self) -> None:
        self._gates, self._data = list[Element](), list[Element]()
        self._taken, self._clashes = set[str](), Counter[str]()

    @property
    def size(self) -> int:
        return len(self._gates) + len(self._data)

    def basic_event(self, heading: Heading, chance: Chance) -> Event:
        event, tag = self._define("basic-event", heading)
        inner = SubElement(tag, chance.built_in) if chance.built_in else tag
        for number in chance.numbers:
            SubElement(inner, "float", value=repr(float(number)))
        if chance.built_in:
            SubElement(inner, "parameter", name=_TIME)
        return event

    def house_event(self, heading: Heading, has_occurred: bool) -> Event:
        event, tag = self._define("house-event", heading)
        SubElement(tag, "constant", value=str(has_occurred).lower())
        return event

    def negation(self, heading: Heading, operand: Event) -> Event:
        event, tag = self._define("gate", heading)
        SubElement(SubElement(tag, "not"), operand.kind, name=operand.name)
        return event

    def gate(self, heading: Heading, operands: Sequence[Event], least: int = 1) -> Event:
        """It occurs when at least that many of its operands have."""
        connective = "or" if least == 1 else "and" if least == len(operands) else "atleast"
        distinct = dict[Event, None]()
        for operand in operands:
            # No argument may come twice, so one that counts twice goes through a gate of its own.
            is_counted_again = operand in distinct and connective == "atleast"
            distinct[self.gate(Heading(operand.name), [operand]) if is_counted_again else operand] = None
        event, tag = self._define("gate", heading)
        if len(distinct) > 1:
            tag = SubElement(tag, connective, {"min": str(least)} if connective == "atleast" else {})
        for operand in distinct:
            SubElement(tag, operand.kind, name=operand.name)
        return event

    def text(self, model: Heading, hours: float | None) -> str:
        """The last gate is the top event. The time is a parameter, because a file cannot set `system-mission-time`."""
        root = Element("opsa-mef")
        _describe(root, model, model.name)
        SubElement(root, "define-fault-tree", name=_identifier(model.name)).extend(reversed(self._gates))
        data = SubElement(root, "model-data")
        if hours is not None:
            SubElement(SubElement(data, "define-parameter", name=_TIME, unit="hours"), "float", value=repr(hours))
        data.extend(self._data)
        indent(root)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'

    def _define(self, kind: str, heading: Heading) -> tuple[Event, Element]:
        name = stem = _identifier(heading.name)
        # Some tools cannot tell capitals from small letters.
        while name.casefold() in self._taken:
            self._clashes[stem] += 1
            name = f"{stem}-{self._clashes[stem] + 1}"
        self._taken.add(name.casefold())
        tag = Element(f"define-{kind}", name=name)
        _describe(tag, heading, name)
        (self._gates if kind == "gate" else self._data).append(tag)
        return Event(kind, name), tag


def _describe(tag: Element, heading: Heading, written_name: str) -> None:
    if label := printable(heading.label).strip():
        SubElement(tag, "label").text = label
    remarks = {} if written_name.startswith(heading.name) else {"reldsl-name": heading.name}
    remarks |= {"reldsl-note": heading.remark} if heading.remark else {}
    if remarks:
        attributes = SubElement(tag, "attributes")
        for name, value in remarks.items():
            SubElement(attributes, "attribute", name=name, value=printable(value))


def _identifier(name: str) -> str:
    """`lane[1].cpu` becomes `lane-1-cpu`."""
    words = ("".join(char if _is_name(f"a{char}") else "_" for char in word) for word in re.findall(r"\w+", name))
    joined = "-".join(words)
    return joined if joined and _is_name(joined[0]) else f"_{joined}"


@cache
def _is_name(word: str) -> bool:
    """XML allows fewer letters than Unicode has, and its parser knows which."""
    try:
        fromstring(f"<{word}/>")
    except ParseError:
        return False
    return True
