"""Lists the states that a joint chain can reach, and the transitions between them."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from reldsl.numeric.chain_shape import LOST, ChainShape, Entries
from reldsl.plan.automata import Move, Pace
from reldsl.plan.joint import Change, Factors, Joint, Node, State

_MOST_ENTRIES = 600_000
_MOST_CELLS = 2e7

# Weights with their powers.
Monomial = tuple[tuple[tuple[int, int], int], ...]
# For each node, the number of the scheduled check that it undergoes, or −1.
Event = tuple[int, ...]
# Source, target, copies, and the number of a monomial.
Entry = tuple[int, int, float, int]


class TooManyStates(Exception):
    pass


class Space(NamedTuple):
    shape: ChainShape
    monomials: tuple[Monomial, ...]
    joint: Joint
    states: list[State]


@lru_cache(maxsize=64)
def explore(nodes: tuple[Node, ...], events: tuple[Event, ...], absorbing: bool, has_mission: bool, most: int) -> Space:
    """Cached, because many elements and blocks differ only in their numbers."""
    return _Explorer(Joint(nodes), absorbing, most).run(events, has_mission)


class _Explorer:
    def __init__(self, joint: Joint, absorbing: bool, most: int) -> None:
        self._joint, self._absorbing, self._most = joint, absorbing, min(most, _MOST_CELLS // joint.size)
        self._states, self._up = list[State](), list[bool]()
        self._numbers, self._monomials = dict[State, int](), dict[Monomial, int]()
        self._entries = 0

    def run(self, events: tuple[Event, ...], has_mission: bool) -> Space:
        joint = self._joint
        start, rates, outages, mission = (list[Entry]() for _ in range(4))
        checks: list[list[Entry]] = [[] for _ in events]
        branches = {place: unit.automaton.start for place, unit in joint.units.items()}
        start += self._together(0, joint.started(), branches)
        for source, state in enumerate(self._states):
            for target, copies, factors, works in self._moves(state, in_mission=False):
                entry = self._entry(source, target if works or not self._absorbing else None, copies, factors)
                rates += [entry] * (entry[1] != source)
                outages += [entry] * (self._up[source] and not works)
            for target, copies, factors, works in (
                self._moves(state, in_mission=True) if has_mission and self._up[source] else ()
            ):
                mission.append(self._entry(source, target if works else None, copies, factors))
            for entries, event in zip(checks, events, strict=True):
                due = {
                    place: unit.automaton.checks[event[place]]
                    for place, unit in joint.units.items()
                    if event[place] >= 0
                }
                entries += self._together(source, state, due)
        shape = ChainShape(
            np.array(self._up, dtype=bool),
            self._absorbing,
            _as_entries(start),
            _as_entries(rates),
            _as_entries(outages),
            tuple(map(_as_entries, checks)),
            _as_entries(mission) if has_mission else None,
        )
        return Space(shape, tuple(self._monomials), joint, self._states)

    def _entry(
        self, source: int, target: State | None, copies: float, factors: Factors | Counter[tuple[int, int]]
    ) -> Entry:
        if target is not None and target not in self._numbers:
            self._numbers[target] = len(self._states)
            self._states.append(target)
            self._up.append(self._joint.works(target))
        self._entries += 1
        if len(self._states) > self._most or self._entries > _MOST_ENTRIES:
            raise TooManyStates
        monomial = tuple(sorted(Counter(factors).items()))
        return (
            source,
            LOST if target is None else self._numbers[target],
            copies,
            self._monomials.setdefault(monomial, len(self._monomials)),
        )

    def _moves(self, state: State, in_mission: bool) -> Iterator[tuple[State, float, Factors, bool]]:
        joint = self._joint
        for place in joint.shocks:
            for target, factors, works in joint.strike(state, place, in_mission):
                yield target, 1, factors, works
        for place, own, running, count in joint.occupied(state):
            automaton = joint.units[place].automaton
            for move in _from_state(automaton.in_mission if in_mission else automaton.moves).get(own, ()):
                slowing = () if move.pace is Pace.UPKEEP else joint.slowing(state, place, running)
                if slowing is not None:
                    for target, factors, works in joint.follow(state, place, move, running):
                        yield target, count, ((place, move.weight), *slowing, *factors), works

    def _together(self, source: int, state: State, branches: dict[int, tuple[Move, ...]]) -> Iterator[Entry]:
        """Every unit in a state that has branches takes one of them, all at one instant."""
        options = [
            _splits(place, running, count, own_branches)
            for place, own, running, count in self._joint.occupied(state)
            if (own_branches := [move for move in branches.get(place, ()) if move.source == own])
        ]
        for choice in product(*options):
            changes = [change for changes, _, _ in choice for change in changes]
            chances = sum((chances for _, _, chances in choice), Counter[tuple[int, int]]())
            for target, factors in self._joint.apply(state, changes):
                is_lost = self._absorbing and not self._joint.works(target)
                yield self._entry(
                    source,
                    None if is_lost else target,
                    math.prod(ways for _, ways, _ in choice),
                    chances + Counter(factors),
                )


@lru_cache(maxsize=256)
def _from_state(moves: tuple[Move, ...]) -> dict[int, list[Move]]:
    found: dict[int, list[Move]] = {}
    for move in moves:
        found.setdefault(move.source, []).append(move)
    return found


def _splits(
    place: int, running: bool, count: int, branches: Sequence[Move]
) -> list[tuple[list[Change], float, Counter[tuple[int, int]]]]:
    """The ways in which `count` equal units share out between one or two branches."""
    if len(branches) > 1 and count > 1000:
        raise TooManyStates
    found = []
    for taken in range(count + 1) if len(branches) > 1 else [0]:
        shares = [(move, share) for move, share in zip(branches, (count - taken, taken), strict=False) if share]
        changes = [Change(place, move.source, move.target, running, share) for move, share in shares]
        found.append(
            (changes, float(math.comb(count, taken)), Counter({(place, move.weight): share for move, share in shares}))
        )
    return found


def _as_entries(rows: list[Entry]) -> Entries:
    source, target, copies, weight = np.array(rows, dtype=float).reshape(-1, 4).T
    return Entries(source.astype(np.intp), target.astype(np.intp), copies, weight.astype(np.intp))
