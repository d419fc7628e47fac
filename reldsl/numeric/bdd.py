"""Builds decision diagrams with OxiDD, and takes them out as arrays. Nothing else imports that library."""

import tempfile
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from reldsl.numeric.diagram import DOWN, MAX_NODES, UP, Diagram, TooManyNodes

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager
    from oxidd.zbdd import ZBDDFunction, ZBDDManager

Found = TypeVar("Found")

# Setting up a manager takes time in proportion to its size, and most diagrams are small.
_CAPACITIES = (2**16, 2**22, MAX_NODES)


class Gate(NamedTuple):
    """Operands are variables, or after those earlier gates, by number.

    It is true if `needed` of them are; with `needed` 0, if its one operand is not; or as `diagram` of them is.
    """

    operands: tuple[int, ...]
    needed: int
    diagram: Diagram | None = None


def _with_room(build: Callable[[int], Found]) -> Found:
    from oxidd.util import DDMemoryError

    for capacity in _CAPACITIES:
        try:
            return build(capacity)
        except DDMemoryError:
            continue
    raise TooManyNodes


@lru_cache(maxsize=32)
def diagram_of(variables: int, gates: tuple[Gate, ...]) -> Diagram:
    """Of the last gate, with the variables in their order from the top."""
    from oxidd.bdd import BDDManager

    last_use = {operand: place for place, gate in enumerate(gates) for operand in gate.operands}

    def build(capacity: int) -> Diagram:
        manager = BDDManager(capacity, min(capacity // 2, 2**22), 1)
        functions = dict(enumerate(map(manager.var, manager.add_vars(variables))))
        for place, gate in enumerate(gates):
            functions[variables + place] = _apply(manager, gate, [functions[operand] for operand in gate.operands])
            for operand in gate.operands:
                if last_use[operand] == place:
                    functions.pop(operand, None)
        return _exported(manager, functions[variables + len(gates) - 1], "T")

    return _with_room(build)


def _apply(manager: "BDDManager", gate: Gate, operands: list["BDDFunction"]) -> "BDDFunction":
    if gate.diagram:
        nodes = [manager.false(), manager.true()]
        for variable, own in gate.diagram.levels():
            children = zip(gate.diagram.high[own].tolist(), gate.diagram.low[own].tolist(), strict=True)
            nodes += [operands[variable].ite(nodes[high], nodes[low]) for high, low in children]
        return nodes[gate.diagram.root]
    if not gate.needed:
        return ~operands[0]
    if 1 < gate.needed < len(operands):
        # Members that share a common cause all begin at its level, and the later ones then lie lower.
        operands.reverse()
    # From the bottom up, each operand is mostly put on top of what is there.
    operands.sort(key=lambda one: -(one.node_level() or 0))
    if gate.needed in (1, len(operands)):
        found = operands[0]
        for operand in operands[1:]:
            found = found | operand if gate.needed == 1 else found & operand
        return found
    at_least = [manager.true(), *[manager.false()] * gate.needed]
    for taken, operand in enumerate(operands, 1):
        for count in range(min(taken, gate.needed), max(0, gate.needed - 1 - len(operands) + taken), -1):
            at_least[count] = operand.ite(at_least[count - 1], at_least[count])
    return at_least[-1]


def minimal_cut_sets(diagram: Diagram) -> Diagram:
    """Of a coherent diagram, as a family of sets: a path to UP is the set of the variables whose `high` it takes.

    By Rauzy's recursion: the minimal sets with a member are those that need it, less those that do without.
    """
    from oxidd.zbdd import ZBDDManager

    count = len(diagram.variables)

    def build(capacity: int) -> Diagram:
        manager = ZBDDManager(max(capacity, 4 * count), min(capacity // 2, 2**22), 1)
        manager.add_vars(count)
        families = [manager.base(), manager.empty()]
        for level, (_, own) in enumerate(diagram.levels()):
            member = manager.singleton(count - 1 - level)
            children = zip(diagram.high[own].tolist(), diagram.low[own].tolist(), strict=True)
            families += [
                member.make_node(families[high].imp_strict(families[low]), families[high]) for high, low in children
            ]
        found = _exported(manager, families[diagram.root], "B")
        return Diagram(diagram.variables[count - 1 - found.variables], found.starts, found.high, found.low, found.root)

    return _with_room(build)


def _exported(manager: "BDDManager | ZBDDManager", function: "BDDFunction | ZBDDFunction", true: str) -> Diagram:
    """OxiDD has no array export, but its DDDMP text is a table of numbers with children before their parents."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "diagram.dddmp"
        manager.export_dddmp(path, [function], ascii=True)  # type: ignore[list-item]
        head, _, body = path.read_bytes().partition(b".nodes\n")
    header = {words[0]: words[1:] for line in head.decode().splitlines() if (words := line.split())}
    ends = []
    while (line := body[: body.index(b"\n")].split())[-2:] == [b"0", b"0"]:
        ends.append(UP if line[1].decode().startswith(true) else DOWN)
        body = body[body.index(b"\n") + 1 :]
    _, position, high, low = np.fromstring(body[: body.rindex(b".end")], dtype=np.intp, sep=" ").reshape(-1, 4).T
    order = np.argsort(-position, kind="stable")
    numbers = np.concatenate([[DOWN], ends, np.argsort(order) + 2]).astype(np.intp)
    levels, counts = np.unique(position, return_counts=True)
    variables = np.array(header.get(".ids", []), dtype=np.intp)[levels[::-1]]
    children: Sequence[np.ndarray] = [np.concatenate([[DOWN, UP], numbers[way[order]]]) for way in (high, low)]
    return Diagram(
        variables, np.cumsum([2, *counts[::-1]]), children[0], children[1], int(numbers[int(header[".rootids"][0])])
    )
