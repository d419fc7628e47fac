"""Gathers what the files define, and finds what a reference means."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from reldsl.diagnostics import Label, Log, already_reported, did_you_mean, error
from reldsl.formats.openpsa.document import Tag

EVENTS = ("gate", "basic-event", "house-event")
REFERENCES = (*EVENTS, "event", "parameter")

_DEFINED = {f"define-{kind}": kind for kind in (*EVENTS, "parameter", "CCF-group")}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_ATTRIBUTES = {"name", "role", "unit", "type", "value", "min", "max", "model", "level"}
_MOST_GUESSES = 20


@dataclass(eq=False, slots=True)
class Definition:
    kind: str
    name: str
    # The names of the fault tree and the components that it is in.
    container: tuple[str, ...]
    tag: Tag
    # The tags inside it but for its label and attributes.
    body: list[Tag]
    label: str = ""
    remarks: list[str] = field(default_factory=list)
    is_private: bool = False
    # For a member of a common-cause group.
    group: "Definition | None" = None

    @property
    def path(self) -> str:
        return ".".join((*self.container, self.name))

    def content(self) -> Tag:
        if len(self.body) != 1:
            what = "formula" if self.kind == "gate" else "value"
            title = f"`{self.name}` has {'more than one' if self.body else 'no'} {what}"
            raise error(title, self.tag.span, f"put one {what} inside it")
        return self.body[0]


class Definitions:
    def __init__(self, roots: Iterable[Tag], log: Log) -> None:
        self._log, self._guesses = log, 0
        self.all: list[Definition] = []
        self.containers: list[Definition] = []
        # Events share one space of names; parameters and groups have one each.
        self._by_path: dict[tuple[str, str], Definition] = {}
        self._public: dict[tuple[str, str], Definition] = {}
        for root in roots:
            self._enter(self._described(root, "model", (), False), ())
        for group in self.of("CCF-group"):
            self._add_members(group)
        self.meanings: dict[Tag, Definition] = {}
        self.uses = {one: self._resolve_all(one) for one in self.all}

    def of(self, kind: str) -> list[Definition]:
        return [one for one in self.all if one.kind == kind]

    def meaning(self, reference: Tag) -> Definition:
        if reference not in self.meanings:
            raise already_reported()
        return self.meanings[reference]

    def in_order(self, kind: str) -> list[Definition]:
        """Each after those of its kind that it uses. A loop is an error, and is cut so that the rest is checked."""
        uses = {one: [used for used in self.uses[one] if used.kind == kind] for one in self.of(kind)}
        while True:
            try:
                return list(TopologicalSorter(uses).static_order())
            except CycleError as problem:
                loop = problem.args[1][::-1]
                names = " → ".join(one.name for one in loop[:12]) + " → …" * (len(loop) > 12)
                self._log.error(f"`{loop[0].name}` depends on itself: {names}", loop[0].tag.span, "break the loop")
                uses[loop[0]] = []

    def _enter(self, container: Definition, path: tuple[str, ...]) -> None:
        self.containers.append(container)
        for tag in container.body:
            with self._log:
                if tag.kind in _CONTAINERS:
                    inner = self._described(tag, tag.kind.removeprefix("define-"), path, container.is_private)
                    self._enter(inner, path if tag.kind == "model-data" else (*path, tag.required("name")))
                elif tag.kind in _DEFINED:
                    tag.required("name")
                    self._add(self._described(tag, _DEFINED[tag.kind], path, container.is_private))
                else:
                    hint = "only fault trees and their data are read; remove it from a copy of the file"
                    if "include" in tag.kind:
                        hint = "remove it, and name both files in the command"
                    raise error(f"`<{tag.kind}>` cannot be carried over", tag.span, hint)

    def _described(self, tag: Tag, kind: str, path: tuple[str, ...], is_private: bool) -> Definition:
        role = tag.attributes.get("role", "private" if is_private else "public")
        if role not in ("private", "public"):
            self._log.error(f"there is no role `{role}`", tag.span, "write `private` or `public`")
        found = Definition(kind, tag.attributes.get("name", "").strip(), path, tag, [], is_private=role == "private")
        self._check_extras(tag)
        for child in tag.children:
            with self._log:
                if child.kind == "label":
                    child.operands(0)
                    found.label = " ".join(f"{found.label} {child.text}".split())
                elif child.kind == "attributes":
                    found.remarks += map(_remark, child.children)
                else:
                    found.body.append(child)
        return found

    def _check_extras(self, tag: Tag) -> None:
        if tag.text:
            self._log.error(f"`<{tag.kind}>` has text in it", tag.span, "put it in a `<label>` or in a comment")
        for name in tag.attributes:
            if name not in _ATTRIBUTES and not name.startswith(("xmlns", "xsi:")):
                self._log.error(
                    f"the attribute `{name}` of `<{tag.kind}>` cannot be carried over", tag.span, "remove it"
                )

    def _add(self, new: Definition) -> None:
        space = _space(new.kind)
        tables = [(self._by_path, new.path)] + [(self._public, new.name)] * (not new.is_private)
        for table, key in tables:
            if first := table.get((space, key)):
                related = [Label(first.tag.span, "it is first defined here")]
                raise error(f"`{new.name}` is defined twice", new.tag.span, "remove or rename one", related)
        for table, key in tables:
            table[space, key] = new
        self.all.append(new)

    def _add_members(self, group: Definition) -> None:
        """A group defines its members, though a file may also declare them without a value."""
        for tag in (tag for part in group.body if part.kind == "members" for tag in part.children):
            with self._log:
                if tag.kind != "basic-event":
                    raise error("the members of a group are basic events", tag.span, 'write <basic-event name="…"/>')
                known = self._find("event", tag.required("name"), group.container)
                if known and known.kind == "basic-event" and not known.body and not known.group:
                    known.group = group
                else:
                    name = tag.required("name")
                    self._add(Definition(tag.kind, name, group.container, tag, [], "", [], group.is_private, group))

    def _find(self, space: str, name: str, container: tuple[str, ...]) -> Definition | None:
        local = self._by_path.get((space, ".".join((*container, name))))
        return local or self._public.get((space, name)) or self._by_path.get((space, name))

    def _resolve_all(self, user: Definition) -> list[Definition]:
        used = []
        for tag in (tag for part in user.body for tag in part.walk()):
            self._check_extras(tag)
            if tag.kind in REFERENCES:
                with self._log:
                    self.meanings[tag] = self._resolve(tag, user.container)
                    used.append(self.meanings[tag])
        return used

    def _resolve(self, tag: Tag, container: tuple[str, ...]) -> Definition:
        tag.operands(0)
        name, space = tag.required("name"), _space(tag.kind)
        kind = tag.attributes.get("type", "event") if tag.kind == "event" else tag.kind
        if not (found := self._find(space, name, container)):
            raise error(f"the {kind.replace('-', ' ')} `{name}` is not defined", tag.span, self._hint(space, name))
        if kind not in ("event", found.kind):
            related = [Label(found.tag.span, "it is defined here")]
            raise error(f"`{name}` is a {found.kind}, not a {kind}", tag.span, f"write `<{found.kind}>`", related)
        return found

    def _hint(self, space: str, name: str) -> str:
        otherwise = "define it, or also name the file that does in the command"
        self._guesses += 1
        if self._guesses > _MOST_GUESSES:
            return otherwise
        known = [one for one in self.all if _space(one.kind) == space]
        if hidden := next((one for one in known if one.name == name), None):
            return f"it is private; refer to it as `{hidden.path}`"
        return "; or ".join(filter(None, [otherwise, did_you_mean(name, (one.name for one in known))]))


def _space(kind: str) -> str:
    return "event" if kind in EVENTS else kind


def _remark(tag: Tag) -> str:
    if tag.kind != "attribute":
        raise error(f"`<{tag.kind}>` is not an attribute", tag.span, 'write <attribute name="…" value="…"/>')
    tag.operands(0)
    kind = f" ({tag.attributes['type']})" if "type" in tag.attributes else ""
    return f"{tag.required('name')}{kind}: {tag.attributes.get('value', '')}"
