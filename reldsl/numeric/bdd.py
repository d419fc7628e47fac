"""Builds decision diagrams with OxiDD, and takes them out as arrays. OxiDD is imported only then."""

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reldsl.numeric.diagram import DOWN, UP, Diagram, TooManyNodes
from reldsl.numeric.gates import Gate, coalesced, other_orders

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager
    from oxidd.zbdd import ZBDDFunction, ZBDDManager

    from reldsl.numeric.attempt import Attempt

# Of all the nodes that are made on the way to one diagram.
MAX_MADE = 20_000_000
# Nodes for the first try, for each order in the race, and after which the race is decided.
_QUICK, _RACE, _DECIDED = 10_000, 2_500_000, 1_000_000
# The order that is ahead may make this many times the nodes of the others.
_LEAD = 8


@lru_cache(maxsize=32)
def diagram_of(variables: int, gates: tuple[Gate, ...]) -> Diagram:
    """Of the last gate."""
    attempt = _finished(variables, coalesced(variables, gates))
    assert attempt.found is not None
    found = _exported(attempt.manager, attempt.found, "T")
    return replace(found, variables=np.array(attempt.order, dtype=np.intp)[found.variables])


def _finished(variables: int, gates: Sequence[Gate]) -> "Attempt":
    """Most diagrams are small in the order as written. For the rest several orders race, and the best carries on."""
    from reldsl.numeric.attempt import Attempt

    written, nodes = range(variables), min(_QUICK + 4 * sum(len(gate.operands) for gate in gates), MAX_MADE)
    if (quick := Attempt(written, gates, nodes)).advance(nodes):
        return quick
    racers = [Attempt(order, gates, min(_RACE, MAX_MADE)) for order in (*other_orders(variables, gates), written)]
    while True:
        if winner := next((one for one in racers if one.advance(nodes)), None):
            return winner
        racers.sort(key=lambda one: one.progress(nodes), reverse=True)
        if racers[0].advance(_LEAD * nodes):
            return racers[0]
        if (nodes := 2 * nodes) > _DECIDED:
            break
    orders = [one.order for one in racers]
    racers.clear()
    for order, room in zip(orders, (MAX_MADE, MAX_MADE // 4), strict=False):
        if (attempt := Attempt(order, gates, room)).advance(room):
            return attempt
        del attempt
    raise TooManyNodes(MAX_MADE)


def minimal_cut_sets(diagram: Diagram) -> Diagram:
    """Of a coherent diagram, as a family of sets: a path to UP is the set of the variables whose `high` it takes.

    By Rauzy's recursion: the minimal sets with a member are those that need it, less those that do without.
    """
    from oxidd.util import DDMemoryError
    from oxidd.zbdd import ZBDDManager

    from reldsl.numeric.attempt import fit_stack_to_memory_cap

    fit_stack_to_memory_cap()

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

    # A larger manager has a larger cache, which takes time to set up, and most diagrams are small.
    for capacity in (2**16, 2**22, MAX_MADE):
        with suppress(DDMemoryError):
            return build(capacity)
    raise TooManyNodes(MAX_MADE)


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
