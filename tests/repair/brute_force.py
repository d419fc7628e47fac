"""One Markov chain for a whole system, with every element told apart, solved by SciPy's dense routines.

A value that differs by mode is a tuple with one entry a mode. Schedules and phases are whole hours.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm


def in_mode(value, mode):
    return value[mode] if isinstance(value, tuple) else value


def written(value, unit=""):
    if isinstance(value, tuple):
        return "by mode { " + ", ".join(f"m{mode} = {written(one, unit)}" for mode, one in enumerate(value)) + " }"
    return "none" if value is None else f"{value!r}{unit}"


@dataclass(frozen=True)
class Control:
    name: str
    kind: str = "test"
    mean_interval: float = 0
    every: int = 0
    offset: int = 0
    duration: float = 0
    false_alarm: float = 0
    miss: float = 0
    repair: float | None = 0

    def __str__(self):
        when = f"every = {self.every} h, offset = {self.offset} h"
        when = when if self.every else f"mean_interval = {written(self.mean_interval, ' h')}"
        return (
            f"control {self.name} {{ kind = {self.kind}, {when}, duration = {written(self.duration, ' h')}, "
            f"false_alarm = {self.false_alarm}, miss = {written(self.miss)}, repair = {written(self.repair, ' h')} }}"
        )

    def branches(self, own, mode):
        miss, lasts, takes_time = in_mode(self.miss, mode), self.duration != 0, self.repair != 0
        if own == "up":
            yield (self, "pass") if lasts else "up", 1 - self.false_alarm
            yield (self, "false_alarm") if takes_time else "up", self.false_alarm
        elif own == "failed":
            yield (self, "detected") if takes_time else "up", 1 - miss
            yield (self, "missed") if lasts else "failed", miss


@dataclass(frozen=True)
class Element:
    name: str
    rate: float
    repair: float | None = None
    controls: tuple = ()
    initially: float = 1

    def __str__(self):
        control = f", control = [{', '.join(one.name for one in self.controls)}]" * bool(self.controls)
        return (
            f"element {self.name} {{ life = exponential(rate = {written(self.rate, ' /h')}), "
            f"repair = {written(self.repair, ' h')}, initially = {self.initially}{control} }}"
        )

    def needs_crew(self, own):
        if own == "failed":
            return self.repair is not None and not self.controls
        return own[1] in ("false_alarm", "detected") and own[0].repair is not None

    def upkeep(self, own, mode):
        if own in ("up", "failed"):
            for control in (one for one in self.controls if not one.every):
                for target, chance in control.branches(own, mode):
                    yield target, chance / in_mode(control.mean_interval, mode)
            if self.needs_crew(own) and (mean := in_mode(self.repair, mode)):
                yield "up", 1 / mean
        elif mean := in_mode(own[0].duration if own[1] in ("pass", "missed") else own[0].repair, mode):
            yield "failed" if own[1] == "missed" else "up", 1 / mean


@dataclass(frozen=True, eq=False)
class Block:
    """A vote, or with a `switch` a standby block."""

    members: tuple
    k: int = 1
    crews: int | None = None
    switch: float | None = None
    dormancy: float = 0

    @property
    def name(self):
        options = f", k = {self.k}" + f", crews = {self.crews}" * bool(self.crews)
        if self.switch is not None:
            options += f", switch = {written(self.switch)}, dormancy = {written(self.dormancy)}"
        return f"{'vote' if self.switch is None else 'standby'}({', '.join(m.name for m in self.members)}{options})"


class State(NamedTuple):
    own: tuple
    queue: tuple
    running: frozenset


def paths(part, above=()):
    """Members before their blocks, each with the blocks that it is in."""
    for member in getattr(part, "members", ()):
        yield from paths(member, (part, *above))
    yield part, above


class System:
    def __init__(self, top, duty=()):
        """`duty` is (mode, length) for each phase."""
        self.top, self.duty, self.above = top, duty, dict(paths(top))
        self.elements = [part for part in self.above if isinstance(part, Element)]
        self.place = {element.name: place for place, element in enumerate(self.elements)}
        self.standbys = [part for part in self.above if getattr(part, "switch", None) is not None]
        self.controls = list(dict.fromkeys(control for one in self.elements for control in one.controls))
        scheduled = [control for control in self.controls if control.every]
        self.cycle = sum(length for _, length in duty) or 1
        self.period = math.lcm(self.cycle, *(control.every for control in scheduled))
        self.lead = max((control.offset for control in scheduled), default=0)
        self.new = State(
            ("up",) * len(self.elements), (), frozenset(m for b in self.standbys for m in b.members[: b.k])
        )
        self._explore()
        self.generator, self.hour, self.checks = cache(self._generator), cache(self._hour), cache(self._checks)

    @property
    def text(self):
        duty = [f"duty d {{ {', '.join(f'm{mode} = {length} h' for mode, length in self.duty)} }}"] * bool(self.duty)
        top = self.top.name if isinstance(self.top, Block) else f"series({self.top.name})"
        return "\n".join([*duty, *map(str, self.controls), *map(str, self.elements), f"block x = {top}"])

    def works(self, part, state):
        if isinstance(part, Element):
            own = state.own[self.place[part.name]]
            return own == "up" or (own[1] == "pass" and own[0].kind == "functional")
        members = [one for one in part.members if part.switch is None or one in state.running]
        return sum(self.works(one, state) for one in members) >= part.k

    def _after(self, state, changes, mode):
        own, queue = list(state.own), list(state.queue)
        for place, target in changes:
            queue += [place] * (target != own[place] and self.elements[place].needs_crew(target))
            own[place] = target
        for place in list(queue):
            busy = [one for at, one in enumerate(self.elements) if one.needs_crew(own[at]) and at not in queue]
            limits = [block for block in self.above[self.elements[place]] if block.crews]
            if all(sum(block in self.above[one] for one in busy) < block.crews for block in limits):
                queue.remove(place)
        found = [(State(tuple(own), tuple(queue), state.running), 1.0)]
        for block in self.standbys:
            found = [(new, p * q) for old, p in found for new, q in self._take_over(block, state, old, mode)]
        return found

    def _take_over(self, block, before, state, mode):
        def spares(now):
            return [one for one in block.members if one not in now.running and self.works(one, now)]

        seated = [one for one in block.members if one in state.running]
        lost = {one for one in seated if not self.works(one, state)}
        back = [one for one in spares(state) if not self.works(one, before)][: block.k - len(seated)]
        found, switch = [(state._replace(running=state.running - lost | set(back)), 1.0)], in_mode(block.switch, mode)
        for _ in lost:
            switched = [(now._replace(running=now.running | set(spares(now)[:1])), p * switch) for now, p in found]
            found = switched + [(now, p * (1 - switch)) for now, p in found]
        return found

    def _moves(self, state, mode):
        for place, element in enumerate(self.elements):
            moves = [] if place in state.queue else list(element.upkeep(state.own[place], mode))
            if state.own[place] == "up":
                line = itertools.pairwise((element, *self.above[element]))
                waits = [block for part, block in line if block.switch is not None and part not in state.running]
                slowing = math.prod(in_mode(block.dormancy, mode) for block in waits)
                moves.append(("failed", in_mode(element.rate, mode) * slowing))
            for target, rate in moves:
                yield from ((new, rate * p) for new, p in self._after(state, [(place, target)], mode) if rate * p)

    def _together(self, state, branches, mode):
        for choice in itertools.product(*([(place, *one) for one in own if one[1]] for place, own in branches if own)):
            chance = math.prod(one[2] for one in choice)
            yield from ((new, chance * p) for new, p in self._after(state, [one[:2] for one in choice], mode) if p)

    def _checked(self, state, due, mode):
        chosen = [(place, control) for place, control in enumerate(due) if control]
        return self._together(state, [(at, list(one.branches(state.own[at], mode))) for at, one in chosen], mode)

    def mode(self, time):
        return [mode for mode, length in self.duty for _ in range(length)][time % self.cycle] if self.duty else 0

    def due(self, time):
        def of(element):
            now = (c for c in element.controls if c.every and time > c.offset and (time - c.offset) % c.every == 0)
            return max(now, key=lambda control: control.every, default=None)

        return tuple(map(of, self.elements)), self.mode(time)

    def _explore(self):
        branches = [[("up", one.initially), ("failed", 1 - one.initially)] for one in self.elements]
        start = list(self._together(self.new, enumerate(branches), self.mode(0)))
        events = {self.due(time) for time in range(self.lead + self.period + 1)}
        self.states = list(dict.fromkeys([self.new, *(state for state, _ in start)]))
        self.number = {state: place for place, state in enumerate(self.states)}
        for state in self.states:
            reached = [one for mode in {mode for _, mode in events} for one in self._moves(state, mode)]
            for new, _ in reached + [one for event in events for one in self._checked(state, *event)]:
                if self.number.setdefault(new, len(self.states)) == len(self.states):
                    self.states.append(new)
            if len(self.states) > 300:
                raise OverflowError
        self.up = np.array([float(self.works(self.top, state)) for state in self.states])
        self.start = self._row(start)

    def _row(self, entries):
        row = np.zeros(len(self.states))
        for state, weight in entries:
            row[self.number[state]] += weight
        return row

    def _generator(self, mode):
        rates = np.array([self._row(self._moves(state, mode)) for state in self.states])
        return rates - np.diag(rates.sum(axis=1))

    def _checks(self, due, mode):
        return np.array([self._row(self._checked(state, due, mode)) for state in self.states])

    def _hour(self, mode, absorbing):
        """The transitions over an hour, and from each state the hours up and the outages in it (Van Loan)."""
        size, generator = len(self.states), self.generator(mode)
        whole = np.zeros((size + 2, size + 2))
        whole[:size, :size] = generator * self.up if absorbing else generator
        whole[:size, size:] = np.column_stack([self.up, self.up * (generator @ (1 - self.up))])
        return expm(whole)

    def across(self, start, end, absorbing=False):
        """The same between two whole hours, the checks at the end included."""
        size = len(self.states)
        total = np.eye(size + 2)
        for time in range(start, end):
            checks, jump = self.checks(*self.due(time + 1)), np.eye(size + 2)
            jump[:size, :size] = checks * self.up if absorbing else checks
            jump[:size, -1] = self.up * (checks @ (1 - self.up))
            total = total @ self.hour(self.mode(time), absorbing) @ jump
        return total

    def at(self, time, absorbing=False):
        """The chance of being up, and for a whole number of hours the hours up so far."""
        row = (np.eye(len(self.up))[0] if absorbing else self.start) @ self.across(0, int(time), absorbing)[:-2]
        generator = self.generator(self.mode(int(time))) * (self.up if absorbing else 1)
        return row[:-2] @ expm(generator * (time % 1)) @ self.up, row[-2]

    def sampled(self, hour, steps):
        """A through that hour, up to just before the checks at its end."""
        step, rows = expm(self.generator(self.mode(hour)) / steps), [self.start @ self.across(0, hour)[:-2, :-2]]
        for _ in range(steps):
            rows.append(rows[-1] @ step)
        return np.array(rows) @ self.up

    def long_run(self):
        """The mean availability and the failure frequency."""
        cycle = self.across(self.lead, self.lead + self.period)[:-2]
        settled = cycle[:, :-2]
        for _ in range(45):
            settled = settled @ settled
            settled /= settled.sum(axis=1, keepdims=True)
        return self.start @ self.across(0, self.lead)[:-2, :-2] @ settled @ cycle[:, -2:] / self.period

    def mttf(self):
        lead, cycle = self.across(0, self.lead, True)[0], self.across(self.lead, self.lead + self.period, True)[:-2]
        return lead[-2] + lead[:-2] @ np.linalg.solve(np.eye(len(cycle)) - cycle[:, :-2], cycle[:, -2])
