"""One try at building a decision diagram in one order of its variables. It can be paused and taken up again."""

import os
import sys
from bisect import bisect_right
from collections.abc import Generator, Iterator, Sequence
from itertools import islice

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from reldsl.numeric.gates import Gate

_MOST_CACHED = 2**22


class Attempt:
    """It fails once it has made more than `room` nodes.

    That includes those that it no longer needs. Collecting them would leave time unbounded, and because OxiDD does it
    in the background, the same model could pass in one run and be refused in the next.
    """

    def __init__(self, order: Sequence[int], gates: Sequence[Gate], room: int) -> None:
        self.order, self._room = order, room
        fit_stack_to_memory_cap()
        self.manager = BDDManager(room + room // 8 + len(order), min(room // 4, _MOST_CACHED), 1)
        self.found: BDDFunction | None = None
        # The nodes made after each step. Counting them takes time for each variable, so a step may be many operations.
        self._made, self._ends = [0], list[BDDFunction]()
        self._steps = islice(_operations(self.manager, order, gates, self._ends), 0, None, 1 + len(order) // 500)

    def advance(self, nodes: int) -> bool:
        """Goes on until it has made that many. Whether the diagram is finished."""
        while self.found is None and self._made[-1] <= min(nodes, self._room):
            try:
                next(self._steps, None)
                self._made.append(self._room + 1 if self.manager.gc_count() else self.manager.num_inner_nodes())
            except DDMemoryError:
                self._made.append(self._room + 1)
            if self._ends and self._made[-1] <= self._room:
                self.found = self._ends[0]
        return self.found is not None

    def progress(self, nodes: int) -> tuple[int, int]:
        """How far it had come with that many: the steps done, and then the fewer nodes the better."""
        steps = bisect_right(self._made, min(nodes, self._room))
        return steps, -self._made[steps - 1]


def _operations(
    manager: BDDManager, order: Sequence[int], gates: Sequence[Gate], ends: list[BDDFunction]
) -> Iterator[None]:
    """Yields after each operation, and puts the last gate's function in `ends`."""
    functions = dict(zip(order, map(manager.var, manager.add_vars(len(order))), strict=True))
    for number, gate in enumerate(gates, len(order)):
        functions[number] = yield from _apply(manager, gate, [functions[operand] for operand in gate.operands])
    ends.append(functions[len(functions) - 1])


def _apply(manager: BDDManager, gate: Gate, operands: list[BDDFunction]) -> Generator[None, None, BDDFunction]:
    if gate.network:
        diagram, nodes = gate.network.diagram, [manager.false(), manager.true()]
        for variable, own in diagram.levels():
            children = zip(diagram.high[own].tolist(), diagram.low[own].tolist(), strict=True)
            nodes += [operands[variable].ite(nodes[high], nodes[low]) for high, low in children]
            yield
        return nodes[diagram.root]
    if not gate.needed:
        return ~operands[0]
    if not gate.connective:
        # Members that share a common cause all begin at its level, and the later ones then lie lower.
        operands.reverse()
    # From the bottom up, each operand is mostly put on top of what is there.
    operands.sort(key=lambda one: -(one.node_level() or 0))
    if gate.connective:
        found = operands[0]
        for operand in operands[1:]:
            found = found | operand if gate.needed == 1 else found & operand
            yield
        return found
    at_least = [manager.true(), *[manager.false()] * gate.needed]
    for taken, operand in enumerate(operands, 1):
        for count in range(min(taken, gate.needed), max(0, gate.needed - 1 - len(operands) + taken), -1):
            at_least[count] = operand.ite(at_least[count - 1], at_least[count])
        yield
    return at_least[-1]


def fit_stack_to_memory_cap() -> None:
    """OxiDD reserves 1 GB for each manager's stack, and aborts the process if `ulimit -v` does not allow that."""
    if sys.platform != "win32":
        import resource

        if 0 < (cap := resource.getrlimit(resource.RLIMIT_AS)[0]) < 2**36:
            os.environ.setdefault("OXIDD_STACK_SIZE", str(cap // 64))
