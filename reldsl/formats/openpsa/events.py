"""Basic events and house events as elements, and beta-factor groups as `common`s."""

from collections import defaultdict
from typing import NamedTuple

from reldsl.diagnostics import Log, error
from reldsl.formats.openpsa.definitions import Definition, Definitions
from reldsl.formats.openpsa.document import Tag
from reldsl.formats.openpsa.expressions import Expressions
from reldsl.formats.openpsa.names import Names


class _Law(NamedTuple):
    text: str
    # When the file evaluates it.
    time: str


class Events:
    def __init__(self, definitions: Definitions, names: Names, expressions: Expressions, log: Log) -> None:
        self._names, self._expressions, self._log = names, expressions, log
        self.declarations: dict[Definition, str] = {}
        laws, members = dict[Definition, _Law](), defaultdict[Definition, list[Definition]](list)
        for event in definitions.of("basic-event"):
            with log:
                if event.group:
                    members[event.group].append(event)
                elif event.content().kind in ("exponential", "Weibull"):
                    laws[event] = self._law(event)
                else:
                    self._add(event, self._fixed(event.content(), event))
        for event in definitions.of("house-event"):
            with log:
                self._add_house(event)
        for group in definitions.of("CCF-group"):
            with log:
                self._add_group(group, members[group])
        times = {law.time for law in laws.values()}
        tags = (tag for one in definitions.all if one.kind != "gate" for top in one.body for tag in top.walk())
        has_own_time = len(times) == 1 and not any(tag.kind == "system-mission-time" for tag in tags)
        # The time of the top event. A law that is evaluated at another is a constant as far as this one goes.
        self.time = times.pop() if has_own_time else expressions.mission_time.name
        for event, law in laws.items():
            with log:
                self._add(event, law.text if law.time == self.time else self._fixed(event.content(), event))

    def _add(self, event: Definition, life: str) -> None:
        self.declarations[event] = f"element {self._names[event]} {{ life = {life} }}"

    def _law(self, event: Definition) -> _Law:
        (*parameters, time), unit = self._expressions.arguments(event.content(), event)
        if event.content().kind == "exponential":
            return _Law(f"exponential(rate = {parameters[0].in_unit('/' + unit)})", time.in_unit(unit))
        scale, shape, start = parameters
        location = f", location = {start.in_unit(unit)}" * (start.text != "0")
        return _Law(f"weibull(shape = {shape.text}, scale = {scale.in_unit(unit)}{location})", time.in_unit(unit))

    def _probability(self, tag: Tag, owner: Definition) -> str:
        term = self._expressions.term(tag, owner)
        if not 0 <= term.value <= 1:
            raise error(f"this is {term.value!r}, which is not a probability", tag.span, "make it from 0 to 1")
        return term.text

    def _fixed(self, tag: Tag, owner: Definition) -> str:
        return f"fixed(failure = {self._probability(tag, owner)})"

    def _add_house(self, event: Definition) -> None:
        if event.body and event.content().kind != "constant":
            raise error("a house event is true or false", event.content().span, 'write <constant value="true"/>')
        has_occurred = bool(event.body) and event.content().truth()
        event.remarks.append("a house event: 1 is true, 0 is false")
        self._add(event, f"fixed(failure = {has_occurred:d})")

    def _add_group(self, group: Definition, members: list[Definition]) -> None:
        """MEF splits the probability, which `common` does only for `fixed`; so the members get that law."""
        if (model := group.tag.required("model")) != "beta-factor":
            hint = "only `beta-factor` is read; write the group's events out as basic events under `or` gates"
            raise error(f"the common-cause model `{model}` cannot be carried over", group.tag.span, hint)
        if [tag.kind.removesuffix("s") for tag in group.body] != ["member", "distribution", "factor"]:
            hint = "give it `<members>`, `<distribution>` and `<factor>`, in that order"
            raise error(f"the group `{group.name}` is not complete", group.tag.span, hint)
        listed, distribution, factor = group.body
        if listed.kind != "members" or len(listed.children) < 2:
            raise error("a group needs two or more members", listed.span, "list them in `<members>`")
        with self._log:
            life = self._fixed(distribution.operands(1)[0], group)
            for member in members:
                self._add(member, life)
        factor = factor.operands(1)[0] if factor.kind == "factors" else factor
        if factor.kind != "factor" or factor.attributes.get("level", "2").strip() not in (
            "2",
            str(len(listed.children)),
        ):
            raise error(
                "a beta-factor group has one `<factor>`, for all its members", factor.span, "remove its `level`"
            )
        beta, names = self._probability(factor.operands(1)[0], group), ", ".join(self._names[one] for one in members)
        self.declarations[group] = f"common {self._names[group]} {{ members = [{names}], beta = {beta} }}"
