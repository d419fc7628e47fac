"""The states of one element or `markov`, and its moves between them: the pieces that chains are built from."""

from collections.abc import Callable
from enum import Enum
from functools import reduce
from typing import NamedTuple

from reldsl.diagnostics import Label, NoMethod, error
from reldsl.fuzzy.formula import Scalar, apply, complement, product
from reldsl.laws.fixed import FIXED
from reldsl.model.graph import Element, Markov
from reldsl.model.upkeep import Control, Repair, rate_of
from reldsl.plan.ageing import bundle_in, constant_rate
from reldsl.plan.laws import Bundle
from reldsl.plan.setting import Goal, Setting

UP, FAILED = 0, 1
CHECK_STATES = ("pass", "false_alarm", "detected", "missed")


class Pace(Enum):
    # Slowed in a waiting spare.
    AGEING = "ageing"
    UPKEEP = "upkeep"
    # A failure that is repaired in no time.
    BLIP = "blip"


class Move(NamedTuple):
    source: int
    target: int
    weight: int
    pace: Pace = Pace.UPKEEP


class Automaton(NamedTuple):
    """It has no numbers and no names, so unlike elements may share one. A weight is a place in `Machine.weights`."""

    up: tuple[bool, ...]
    needs_crew: tuple[bool, ...]
    # From state 0 to where it is at t = 0.
    start: tuple[Move, ...]
    moves: tuple[Move, ...]
    # The branches of each scheduled check, and the moves during an unrepaired mission.
    checks: tuple[tuple[Move, ...], ...]
    in_mission: tuple[Move, ...]
    # Whether a failure is repaired in no time.
    is_instant: bool = False


class Schedule(NamedTuple):
    every: float
    offset: float
    modes: frozenset[str | None]


class Machine(NamedTuple):
    automaton: Automaton
    # For each weight, its value in each mode: the setting's, then the mission's.
    weights: tuple[tuple[Scalar, ...], ...]
    schedules: tuple[Schedule, ...]
    state_names: tuple[str, ...]


class _Weights:
    def __init__(self, setting: Setting) -> None:
        self.modes = (*setting.modes, *([setting.mission[0]] if setting.mission else []))
        self.table: list[tuple[Scalar, ...]] = []

    def move(self, source: int, target: int, values: tuple[Scalar, ...], pace: Pace = Pace.UPKEEP) -> list[Move]:
        """Nothing if it is never taken."""
        if all(value == 0 for value in values):
            return []
        self.table.append(values)
        return [Move(source, target, len(self.table) - 1, pace)]


def machine_of(leaf: Element | Markov, setting: Setting) -> Machine:
    return _of_markov(leaf, setting) if isinstance(leaf, Markov) else _ElementMachine(leaf, setting).build()


def two_states(rates: tuple[Scalar, ...], setting: Setting) -> Machine:
    """Something that fails at these rates and stays failed."""
    weights = _Weights(setting)
    moves = tuple(weights.move(UP, FAILED, rates, Pace.AGEING))
    return Machine(
        Automaton((True, False), (False, False), (), moves, (), moves), tuple(weights.table), (), ("up", "failed")
    )


def _of_markov(chain: Markov, setting: Setting) -> Machine:
    names, weights, moves = (
        (chain.start, *(state for state in chain.states if state != chain.start)),
        _Weights(setting),
        [],
    )
    number = {name: place for place, name in enumerate(names)}
    for source, target, rate, _ in chain.passages:
        if source in chain.up or setting.goal is not Goal.UNREPAIRED:
            rates = tuple(setting.value_in(rate, mode) for mode in weights.modes)
            moves += weights.move(
                number[source], number[target], rates, Pace.AGEING if source in chain.up else Pace.UPKEEP
            )
    ageing = tuple(move for move in moves if move.pace is Pace.AGEING)
    automaton = Automaton(
        tuple(name in chain.up for name in names), (False,) * len(names), (), tuple(moves), (), ageing
    )
    return Machine(automaton, tuple(weights.table), (), names)


def controls_of(element: Element, setting: Setting) -> list[Control]:
    if setting.goal is Goal.UNREPAIRED:
        return []
    return list(dict.fromkeys(control for controls in setting.each(element["control"]) for control in controls))


def is_maintained(leaf: Element | Markov, setting: Setting) -> bool:
    """Whether anything is done to it but let it age."""
    if setting.goal is Goal.UNREPAIRED:
        return False
    if isinstance(leaf, Markov):
        return any(passage.source not in leaf.up for passage in leaf.passages)
    return any(setting.each(leaf["repair"])) or bool(controls_of(leaf, setting))


def not_exponential(element: Element, attribute: str, what: str) -> NoMethod:
    span = element.written.spans.get(attribute, element.span)
    return NoMethod(f"the {what} of `{element.name}` is not exponential", related=[Label(span, "this is its law")])


class _ElementMachine:
    def __init__(self, element: Element, setting: Setting) -> None:
        self._element, self._setting, self._weights = element, setting, _Weights(setting)
        self._controls = controls_of(element, setting)
        self._is_maintained = is_maintained(element, setting)

    def _each(self, function: Callable[[str | None], Scalar]) -> tuple[Scalar, ...]:
        """Nothing is maintained in a mission, so its mode need not have a value."""
        return (*map(function, self._setting.modes), *[0.0] * bool(self._setting.mission))

    def build(self) -> Machine:
        controls, move = self._controls, self._weights.move
        rates, sound = zip(*map(self._failure, self._weights.modes), strict=True)
        if any(chances != sound[0] for chances in sound):
            raise not_exponential(self._element, "life", "life")
        repair = self._repair_rates(None) if self._is_maintained and not controls else ()
        is_instant = repair is None
        moves = failing = move(UP, FAILED, rates, Pace.BLIP if is_instant else Pace.AGEING)
        moves = moves + move(FAILED, UP, repair or ())
        up, needs_crew, checks = [True, False], [False, bool(repair)], []
        for control in controls:
            branches, recoveries = self._check(control, len(up))
            moves += recoveries + (
                [] if control.is_scheduled else [one for one in branches if one.source != one.target]
            )
            checks += [tuple(branches)] * control.is_scheduled
            up += [control.is_functional, False, False, False]
            # A repair that never comes holds no crew.
            is_repaired = any(one.source == len(needs_crew) + 1 for one in recoveries)
            needs_crew += [False, is_repaired, is_repaired, False]
        in_mission = [
            one._replace(source=state, pace=Pace.AGEING) for one in failing for state, works in enumerate(up) if works
        ]
        automaton = Automaton(
            tuple(up),
            tuple(needs_crew),
            self._start(sound[0], is_instant),
            tuple(moves),
            tuple(checks),
            tuple(in_mission),
            is_instant,
        )
        names = ("up", "failed", *(f"{control.name}.{state}" for control in controls for state in CHECK_STATES))
        schedules = tuple(self._schedule(control) for control in controls if control.is_scheduled)
        return Machine(automaton, tuple(self._weights.table), schedules, names)

    def _failure(self, mode: str | None) -> tuple[Scalar, list[tuple[Scalar, ...]]]:
        """The failure rate, and R and Q of each `fixed` law."""
        bundle = bundle_in(self._element, self._setting, mode)
        fixed = [life.parameters for life in bundle.lives if life.law is FIXED]
        if fixed and self._is_maintained:
            raise fixed_is_not_repaired(self._element)
        rate = constant_rate(Bundle([life for life in bundle.lives if life.law is not FIXED], bundle.stress))
        if rate is None:
            is_life = bundle.lives[0].law is not FIXED and constant_rate(Bundle(bundle.lives[:1])) is None
            raise not_exponential(self._element, *(["life"] * 2 if is_life else ["wear"] * 2))
        return rate, fixed

    def _start(self, chances: list[tuple[Scalar, ...]], is_instant: bool) -> tuple[Move, ...]:
        setting = self._setting
        if setting.may_start_down and not is_instant:
            initially = setting.value_in(self._element["initially"], setting.modes[0])
            chances = [*chances, (initially, complement(initially))] if initially != 1 else chances
        if not chances:
            return ()
        works, fails = reduce(lambda a, b: (product(a[0], b[0]), apply("+", a[1], product(a[0], b[1]))), chances)
        count = len(self._weights.modes)
        return (*self._weights.move(UP, UP, (works,) * count), *self._weights.move(UP, FAILED, (fails,) * count))

    def _repair_rates(self, control: Control | None) -> tuple[Scalar, ...] | None:
        """None if it takes no time in any mode."""
        owner = control if control and control.written.given("repair") else self._element
        if control and not owner.written.given("repair"):
            title = (
                f"nothing says how long `{self._element.name}` takes to repair once `{control.name}` finds it failed"
            )
            hint = "add `repair = …` to the control or to the element; 0 is instant, and `none` is never"
            raise error(title, self._element.written.spans["control"], hint, [Label(control.span, "the control")])
        repairs: tuple[Repair | None, ...] = self._setting.each(owner["repair"])
        if all(repair and repair.life is None for repair in repairs):
            return None

        def rate(mode: str | None) -> Scalar:
            repair = self._setting.value_in(owner["repair"], mode)
            found = (
                0.0 if repair is None else rate_of(0.0) if repair.life is None else constant_rate(Bundle([repair.life]))
            )
            if found is None:
                label = Label(owner.written.spans["repair"], "this is its law")
                raise NoMethod(f"the repair time of `{self._element.name}` is not exponential", related=[label])
            return found

        return self._each(rate)

    def _check(self, control: Control, first: int) -> tuple[list[Move], list[Move]]:
        """Where a check leads, and the ways back. A state that lasts no time is passed straight through."""
        setting, move = self._setting, self._weights.move
        passed, false_alarm, detected, missed = range(first, first + 4)
        recoveries = []
        if any(duration != 0 for duration in setting.each(control["duration"])):
            ending = self._each(lambda mode: rate_of(setting.value_in(control["duration"], mode)))
            recoveries += move(passed, UP, ending) + move(missed, FAILED, ending)
        else:
            passed, missed = UP, FAILED
        if (repair := self._repair_rates(control)) is not None:
            recoveries += move(false_alarm, UP, repair) + move(detected, UP, repair)
        else:
            false_alarm = detected = UP

        def weights(attribute: str, happens: bool) -> tuple[Scalar, ...]:
            def weight(mode: str | None) -> Scalar:
                if control not in setting.value_in(self._element["control"], mode):
                    return 0.0
                chance = setting.value_in(control[attribute], mode)
                chance = chance if happens else complement(chance)
                return (
                    chance
                    if control.is_scheduled or chance == 0
                    else apply("/", chance, setting.value_in(control["mean_interval"], mode))
                )

            return self._each(weight)

        branches = move(UP, passed, weights("false_alarm", False)) + move(UP, false_alarm, weights("false_alarm", True))
        return branches + move(FAILED, detected, weights("miss", False)) + move(
            FAILED, missed, weights("miss", True)
        ), recoveries

    def _schedule(self, control: Control) -> Schedule:
        setting = self._setting
        modes = frozenset(mode for mode in setting.modes if control in setting.value_in(self._element["control"], mode))
        return Schedule(control["every"], control["offset"], modes)


def fixed_is_not_repaired(element: Element) -> Exception:
    title = f"`{element.name}` has a `fixed` law, which has no time to failure for a repair or a check to act on"
    hint = "remove its `repair` and `control`, so that its availability is that probability, or give it a rate"
    return error(title, element.span, hint)
