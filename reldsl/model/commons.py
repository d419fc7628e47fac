"""Builds the groups of elements that one cause can fail together."""

from reldsl.diagnostics import Label, Log, error
from reldsl.fuzzy.formula import total_of
from reldsl.fuzzy.tape import reach
from reldsl.model.declarations import defined_name
from reldsl.model.expressions import bind
from reldsl.model.graph import Common, Element, Member
from reldsl.model.modes import Modal, cases_of, lift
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
    listed, faults, members = written["members"], Log(), list[Member]()
    for node in listed.items if isinstance(listed, tree.List) else [listed]:
        with faults:
            if not isinstance(node, Reference):
                raise error("the name of an element is needed here", node.span, "list them: members = [pump_a, pump_b]")
            members += resolve(node, scope)
    faults.raise_errors()
    elements = [_element(member) for member in members]
    if sum(member.quantity for member in members) < 2:
        raise error("a common cause needs two or more members", listed.span, "list them: members = [pump_a, pump_b]")
    _refuse_repeats(members)
    for member, element in zip(members, elements, strict=True):
        for word in ("life", "stress"):
            if not _same(element[word], elements[0][word]):
                hint = "declare them together, or give them one `let` law: a fuzzy number written twice is two unknowns"
                related = [Label(elements[0].written.spans.get(word, elements[0].span), f"that of `{members[0].name}`")]
                raise error(
                    f"the members of a `common` have one law, but `{member.name}` has another `{word}`",
                    member.span,
                    hint,
                    related,
                )
    common = Common(scope.prefix + name.word, name.span, record.description, tuple(members), written["beta"])
    for member, element in zip(members, elements, strict=True):
        groups = scope.graph.commons.setdefault(element, [])
        groups += [common] * (common not in groups)
        total = lift(total_of, *(one.beta for one in groups if one.covers(member)))
        if any(reach(case)[1] > 1 + 1e-12 for case in cases_of(total)):
            raise error(
                f"the common causes of `{member.name}` add up to more than 100%",
                written.spans["beta"],
                "lower a `beta`",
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
    if not isinstance(first, Modal) and not isinstance(second, Modal):
        return first == second
    return all(cases_of(lift(lambda a, b: a == b, first, second)))
