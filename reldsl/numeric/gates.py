"""Logic as a list of gates, and orders in which a decision diagram might test its variables.

No one rule of thumb suits every structure, and a poor order costs orders of magnitude, so several are offered.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from reldsl.numeric.diagram import Deferred

# Beyond these, working out an order would take more memory or time than it is likely to save.
_MOST_SUPPORT_BITS = 2 * 10**9
_MOST_WEIGHING = 2_000_000
_MOST_RANKED_AGAIN = 64


class Gate(NamedTuple):
    """Operands are variables, or after those earlier gates, by number.

    It is true if `needed` of them are; with `needed` 0, if its one operand is not; or as `network` of them is.
    """

    operands: tuple[int, ...]
    needed: int
    network: Deferred | None = None

    @property
    def connective(self) -> str:
        return "or" if self.needed == 1 else "and" if self.needed == len(self.operands) else ""


def coalesced(variables: int, gates: Sequence[Gate]) -> list[Gate]:
    """Equal gates become one, and an `and` or an `or` takes in those of its kind that nothing else uses."""
    numbers, distinct = list(range(variables)), dict[Gate, int]()
    for gate in gates:
        own = gate._replace(operands=tuple(numbers[one] for one in gate.operands))
        numbers.append(distinct.setdefault(own, variables + len(distinct)))
    merged = list(distinct)
    uses = Counter(one for gate in merged for one in gate.operands)
    inner = {
        one
        for gate in merged
        for one in gate.operands
        if one >= variables and uses[one] == 1 and gate.connective == merged[one - variables].connective != ""
    }
    places, found = {one: one for one in range(variables)}, list[Gate]()
    for number, gate in enumerate(merged, variables):
        if number in inner:
            continue
        operands, pending = [], list(gate.operands[::-1])
        while pending:
            if (one := pending.pop()) in inner:
                pending += merged[one - variables].operands[::-1]
            else:
                operands.append(places[one])
        places[number] = variables + len(found)
        found.append(Gate(tuple(operands), len(operands) if gate.connective == "and" else gate.needed, gate.network))
    return found


def other_orders(variables: int, gates: Sequence[Gate]) -> Iterator[list[int]]:
    """Each lists the variables from the top of the diagram."""
    if variables * (variables + len(gates)) > _MOST_SUPPORT_BITS:
        return
    # The variables under each operand, as bits.
    supports = [1 << one for one in range(variables)]
    for gate in gates:
        supports.append(0)
        for one in gate.operands:
            supports[-1] |= supports[one]
    sizes = [support.bit_count() for support in supports]
    yield _depth_first(variables, gates, lambda one, placed: (supports[one] & ~placed).bit_count())
    yield _depth_first(variables, gates, lambda one, placed: -sizes[one])
    if variables * sum(len(gate.operands) for gate in gates) <= _MOST_WEIGHING:
        yield _by_weight(variables, gates)


def _depth_first(variables: int, gates: Sequence[Gate], rank: Callable[[int, int], int]) -> list[int]:
    """As a walk from the top meets them, which enters the operand of the lowest rank given those placed so far."""
    order, seen, placed = [], set[int](), 0
    pending = [([variables + len(gates) - 1], True)]
    while pending:
        left, is_ranked = pending.pop()
        if not is_ranked:
            left.sort(key=lambda one: rank(one, placed), reverse=True)
        one = left.pop()
        if left:
            pending.append((left, is_ranked or len(left) > _MOST_RANKED_AGAIN))
        if one in seen:
            continue
        seen.add(one)
        if one < variables:
            order.append(one)
            placed |= 1 << one
        elif network := gates[one - variables].network:
            # Its own diagram has the order that suits it.
            operands = gates[one - variables].operands
            pending.append(([*operands, *(operands[at] for at in network.diagram.variables.tolist())], True))
        else:
            pending.append((list(gates[one - variables].operands[::-1]), False))
    return order


def _by_weight(variables: int, gates: Sequence[Gate]) -> list[int]:
    """Minato's: each gate shares its weight among its operands, the heaviest variable is taken out, and so again."""
    operands = {number: list(gate.operands) for number, gate in enumerate(gates, variables)}
    users: list[list[int]] = [[] for _ in range(variables + len(gates))]
    for number, own in operands.items():
        for one in own:
            users[one].append(number)
    order = []
    while operands:
        weights = [0.0] * (len(users) - 1) + [1.0]
        for number, own in reversed(operands.items()):
            share = weights[number] / len(own)
            for one in own:
                weights[one] += share
        if not (heaviest := max(weights[:variables])):
            break
        order.append(weights.index(heaviest))
        spent = order[-1:]
        for one in spent:
            for user in users[one]:
                operands[user].remove(one)
                if not operands[user]:
                    del operands[user]
                    spent.append(user)
    return order + sorted(set(range(variables)).difference(order))
