"""Builds the groups of elements that one cause can fail together."""

import math
from itertools import product, starmap

from reldsl.diagnostics import Label, Log, error
from reldsl.fuzzy.formula import total_of
from reldsl.fuzzy.tape import reach
from reldsl.laws.base import Life
from reldsl.model.declarations import defined_name
from reldsl.model.expressions import bind
from reldsl.model.graph import Block, Common, Element, Member
from reldsl.model.modes import cases_of, lift
from reldsl.model.references import Reference, resolve
from reldsl.model.scope import Scope
from reldsl.signature import PROBABILITY, Parameter, Signature, Written
from reldsl.syntax import tree

COMMON = Signature(
    "common",
    "Elements of one law that a common cause fails together: the beta-factor model.",
    (
        Parameter("members", Written(), "the elements, as a list"),
        Parameter("beta", PROBABILITY, "the share of their failures that strikes them all"),
    ),
)


def add_common(record: tree.Record, scope: Scope) -> None:
    name = defined_name(record)
    written = bind(COMMON, record.attributes, record.keyword.span.through(name.span), scope)
    members = _listed(written["members"], scope)
    _refuse_repeats(members)
    _refuse_other_laws(members)
    common = Common(scope.prefix + name.word, name.span, record.description, tuple(members), written["beta"])
    for member in members:
        groups = scope.graph.commons.setdefault(member.part, [])
        groups += [common] * (common not in groups)
    for member in members:
        groups = scope.graph.commons[member.part]
        # Another group may strike only some of an array.
        named = (one for group in groups for one in group.members if one.part is member.part and common.covers(one))
        for one in named if member.quantity > 1 else [member]:
            total = lift(total_of, *(group.beta for group in groups if group.covers(one)))
            if any(reach(case)[1] > 1 + 1e-12 for case in cases_of(total)):
                title = f"the common causes of `{one.name}` add up to more than 100%"
                raise error(title, written.spans["beta"], "lower a `beta`")


def _listed(listed: tree.Node, scope: Scope) -> list[Member]:
    faults, members, hint = Log(), list[Member](), "list them: members = [pump_a, pump_b]"
    for node in listed.items if isinstance(listed, tree.List) else [listed]:
        with faults:
            if not isinstance(node, Reference):
                raise error("the name of an element is needed here", node.span, hint)
            members += map(_unaliased, resolve(node, scope))
    faults.raise_errors()
    for member in members:
        _element(member)
    if sum(member.quantity for member in members) < 2:
        raise error("a common cause needs two or more members", listed.span, hint)
    return members


def _unaliased(member: Member) -> Member:
    """A template that returns one element makes a block that is only another name for it."""
    found = member
    while isinstance(found.part, Block) and found.part.is_alias:
        found = found.part.members[0]
    return found._replace(span=member.span) if isinstance(found.part, Element) else member


def _refuse_other_laws(members: list[Member]) -> None:
    first = _element(members[0])
    for member, word in product(members, ("life", "stress")):
        if not all(cases_of(lift(_same, _element(member)[word], first[word]))):
            raise error(
                f"the members of a `common` have one law, but `{member.name}` has another `{word}`",
                member.span,
                "declare them together, or give them one `let` law: a fuzzy number written twice is two unknowns",
                [Label(first.written.spans.get(word, first.span), f"that of `{members[0].name}`")],
            )


def _element(member: Member) -> Element:
    if not isinstance(member.part, Element):
        hint = "list the elements inside it that share the cause, as in `lane.cpu`"
        raise error(f"`{member.name}` is not an element, and only elements have a law to share", member.span, hint)
    if member.part["life"] is None:
        raise error(
            f"`{member.name}` has no `life`", member.span, "a common cause takes its share of `life`, not of `wear`"
        )
    return member.part


def _refuse_repeats(members: list[Member]) -> None:
    seen, whole = set[object](), {member.part for member in members if member.index_in_array is None}
    for member in members:
        if member.thing in seen or (member.index_in_array and member.part in whole):
            raise error(f"`{member.name}` is listed twice", member.span, "remove one")
        seen.add(member.thing)


def _same(first: object, second: object) -> bool:
    """But for rounding, since one law can be written in several ways."""
    if isinstance(first, Life) and isinstance(second, Life):
        pairs = zip((first.delay, *first.parameters), (second.delay, *second.parameters), strict=False)
        return first.law is second.law and all(starmap(_same, pairs))
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-12)
    return first == second
