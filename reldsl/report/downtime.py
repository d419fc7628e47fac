"""Why each element is down, as shares of its own time in the long run."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reldsl.model.graph import Block, Element, quantities_in
from reldsl.model.upkeep import Control, Repair
from reldsl.plan.automata import CHECK_STATES, FAILED, controls_of, is_maintained
from reldsl.plan.setting import Setting
from reldsl.report.chains import SolvedChain
from reldsl.report.likeliest import likeliest

CAUSES = ("hidden", "queue", "finding", "fixing", "false_alarm", "test")
_OF_CHECK_STATE = {"pass": "test", "false_alarm": "false_alarm", "missed": "hidden"}


class Downtime(NamedTuple):
    """The mean for one of `quantity` equal elements."""

    name: str
    quantity: int
    shares: dict[str, float]

    @property
    def total(self) -> float:
        return sum(self.shares.values())


def of_element(element: Element, quantity: int, down: float, setting: Setting) -> Downtime:
    """For one with no control, which shares nothing."""
    return Downtime(element.name, quantity, _split_repair(down, [element], setting))


def of_chain(chain: SolvedChain, copies: int, setting: Setting) -> Iterator[Downtime]:
    """`copies` is how many there are of a chain that is one leaf's."""
    joint, leaves = chain.space.joint, {leaf.name: leaf for leaf in quantities_in(chain.target)}
    expected = defaultdict[int, defaultdict[int | None, float]](lambda: defaultdict(float))
    for state, probability in zip(chain.space.states, chain.probabilities.tolist(), strict=True):
        for node, own, _, count in joint.occupied(state):
            expected[node][own] += probability * count
        for node, _, count in state.queue:
            expected[node][None] += probability * count
    is_block = isinstance(chain.target.part, Block)
    for node, unit in joint.units.items():
        name = chain.blueprint.names[node]
        equals = [leaves.get(one) or leaves[one.rpartition("[")[0]] for one in name.split("/")]
        if not (elements := [one for one in equals if isinstance(one, Element) and is_maintained(one, setting)]):
            continue
        shares = defaultdict[str, float](float)
        for place, mean in expected[node].items():
            if place is None or not unit.automaton.up[place]:
                for cause, share in _causes(place, mean / unit.quantity, elements, setting).items():
                    shares[cause] += share
        yield Downtime(name, unit.quantity if is_block else copies, dict(shares))


def _causes(own: int | None, share: float, elements: Sequence[Element], setting: Setting) -> dict[str, float]:
    """`own` is a down state of these equal elements, or None for the queue."""
    controls = controls_of(elements[0], setting)
    if own is None:
        return {"queue": share}
    if own == FAILED:
        return {"hidden": share} if controls else _split_repair(share, elements, setting)
    place, kind = divmod(own - FAILED - 1, len(CHECK_STATES))
    if cause := _OF_CHECK_STATE.get(CHECK_STATES[kind]):
        return {cause: share}
    control = controls[place]
    return _split_repair(share, [control] if control.written.given("repair") else elements, setting)


def _split_repair(share: float, owners: Sequence[Element | Control], setting: Setting) -> dict[str, float]:
    """Unless every one of these repairs spends the same part of its mean on finding, it all counts as fixing."""
    parts = {_finding(repair) for owner in owners for repair in setting.each(owner["repair"])}
    finding = parts.pop() if len(parts) == 1 else 0.0
    return {"finding": share * finding, "fixing": share * (1 - finding)}


def _finding(repair: Repair | None) -> float:
    mean = likeliest(repair.mean) if repair and repair.mean is not None else 0.0
    return round(likeliest(repair.finding) / mean, 12) if repair and mean else 0.0
