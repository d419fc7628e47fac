"""A target as a fault tree: each block's gate occurs when the block has failed, with nothing repaired."""

from collections.abc import Iterable

from reldsl.compiler import Program
from reldsl.diagnostics import Diagnostic, Log, counted, error, listing
from reldsl.export.chances import needed_time, own_law, probability_of
from reldsl.export.subject import Subject
from reldsl.formats.openpsa.writing import Chance, Event, Heading, TreeWriter
from reldsl.measures.queries import refusals_at
from reldsl.model.graph import Block, Element, Member, Part, Thing, quantities_in, walk
from reldsl.numeric.diagram import DOWN, UP
from reldsl.numeric.frontier import network_diagram
from reldsl.plan.ageing import never_fails
from reldsl.plan.sharing import Sharing

MAX_DEFINITIONS = 500_000
_MOST_NAMED = 8


def export_tree(program: Program, subject: Subject) -> tuple[str, list[Diagnostic]]:
    """The XML, and a note on each thing that is not written as the model has it."""
    tree = _Tree(program, subject)
    when = "" if subject.hours is None else f" at {subject.hours:.10g} h"
    meaning = f"The top event is that {subject.target.name} has failed{when}, with nothing repaired."
    label = ". ".join(filter(None, (program.graph.title, program.graph.description)))
    text = tree.writer.text(Heading(program.graph.title or "model", label, meaning), subject.hours)
    return text, [Diagnostic(note, None, severity="note") for note in tree.notes()]


class _Tree:
    def __init__(self, program: Program, subject: Subject) -> None:
        self._planner, self._subject, self.writer = program.planner, subject, TreeWriter()
        self._causes = {group.span: group for groups in program.graph.commons.values() for group in groups}
        self._events, self._chances, self._as_numbers = dict[Thing, Event](), dict[Part, Chance](), dict[Part, None]()
        with refusals_at(subject.target.span):
            # Common causes become events of their own, so that no tool has to share our way of splitting a law.
            self._top = top = self._planner.lowering(subject.setting).rewritten(subject.target)
        self._check_size(sum(quantities_in(top).values()))
        self._open = Sharing(top.part).open
        members, log = self._in_order(top), Log()
        for member in (member for member in members if not _is_gate(member.part)):
            with log:
                self._events[member.thing] = self._basic_event(member)
        log.raise_errors()
        for member in members:
            if isinstance(member.part, Block) and _is_gate(member.part):
                self._events[member.thing] = self._gate(member.part)
        if not _is_gate(top.part):
            self.writer.gate(Heading("top"), [self._events[top.thing]])

    @staticmethod
    def _in_order(top: Member) -> list[Member]:
        """Each thing once, members before their blocks."""
        found, seen, pending = list[Member](), set[Thing](), [(top, False)]
        while pending:
            member, is_left = pending.pop()
            if is_left:
                found.append(member)
            elif member.thing not in seen:
                seen.add(member.thing)
                pending.append((member, True))
                if isinstance(member.part, Block) and _is_gate(member.part):
                    pending += ((one, False) for one in reversed(_singles(member.part)))
        return found

    def _check_size(self, more: int) -> None:
        if self.writer.size + more > MAX_DEFINITIONS:
            title = f"its fault tree would have more than {MAX_DEFINITIONS:,} gates and events"
            raise error(title, self._subject.target.span, "export a part of it with --target")

    def _basic_event(self, member: Member) -> Event:
        part, subject = member.part, self._subject
        if isinstance(part, Block) and member.thing in self._open:
            title = f"MEF has no spares, and {part.label} cannot be one event: it shares a member with the rest"
            raise error(title, part.span, "export it alone with --target, or make it `parallel` in a copy")
        if part not in self._chances:
            if not (chance := own_law(part, subject.setting) if isinstance(part, Element) else None):
                chance = probability_of(member, subject, self._planner)
                self._as_numbers[part] = None
            elif chance.built_in:
                needed_time(subject)
            self._chances[part] = chance
        remark = f"its probability of failure at {subject.hours:.10g} h" if part in self._as_numbers else ""
        cause = self._causes.get(part.span)
        heading = Heading(_name(member), (cause or part).description, remark)
        return self.writer.basic_event(heading, self._chances[part])

    def _gate(self, block: Block) -> Event:
        heading = Heading(block.name or block.kind, block.description)
        operands = [self._events[one.thing] for one in _singles(block)]
        if block.kind == "not":
            return self.writer.negation(heading, operands[0])
        if block.kind != "network":
            return self.writer.gate(heading, operands, len(operands) - block.needed + 1)
        return self._network(block, heading, operands)

    def _network(self, block: Block, heading: Heading, members: list[Event]) -> Event:
        """A node of its diagram is cut off if it is even with its member working, or else with that member failed."""
        parts, setting = (member.part for member in block.members), self._subject.setting
        perfect = {at for at, part in enumerate(parts) if isinstance(part, Element) and never_fails(part, setting)}
        with refusals_at(block.span):
            diagram = network_diagram(len(members), block.links, perfect)
        self._check_size(2 * diagram.size)
        nodes, inner = dict[int, Event](), Heading(f"{heading.name}_cut")
        for variable, own in diagram.levels():
            for node in range(own.start, own.stop):
                high, low, cut = int(diagram.high[node]), int(diagram.low[node]), members[variable]
                if low != DOWN:
                    cut = self.writer.gate(inner, [cut, nodes[low]], least=2)
                nodes[node] = cut if high == UP else self.writer.gate(inner, [nodes[high], cut])
        never, deciding = Heading(f"{heading.name}_never"), set(diagram.variables.tolist())
        operands = [nodes[diagram.root]] if nodes else []
        idle = [one for at, one in enumerate(members) if at not in deciding and one.kind == "gate"]
        if idle or not operands:
            # A gate that nothing uses would be a second top event.
            nothing = self.writer.house_event(never, has_occurred=False)
            operands.append(self.writer.gate(never, [nothing, *idle], least=len(idle) + 1))
        return self.writer.gate(heading, operands)

    def notes(self) -> Iterable[str]:
        if numbers := [part.name or part.span.text for part in self._as_numbers]:
            what = "MEF has no such law, standby block or chain"
            yield f"{what}, so the probability at {self._subject.hours:.10g} h is written for {_some(numbers)}"
        parts = dict.fromkeys(member.part for member in walk(self._top))
        elements = [part for part in parts if isinstance(part, Element)]
        if causes := [part.name for part in elements if part.span in self._causes]:
            yield f"a common cause is a basic event beside each member's own share: {_some(causes)}"
        if kept := [one.name for one in elements if one["repair"] or one["control"] or one["initially"] != 1]:
            yield f"nothing is repaired, so `repair`, `control` and `initially` are left out of {_some(kept)}"


def _is_gate(part: Part) -> bool:
    return isinstance(part, Block) and not part.has_spares


def _singles(block: Block) -> list[Member]:
    return [one for member in block.members for one in member.singles()]


def _name(member: Member) -> str:
    return member.part.kind if isinstance(member.part, Block) and not member.part.name else member.name


def _some(names: list[str]) -> str:
    more = f" and {counted(len(names) - _MOST_NAMED, 'other')}" if len(names) > _MOST_NAMED else ""
    return listing(names[:_MOST_NAMED], "and") + more
