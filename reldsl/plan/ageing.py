"""Rows for an element that is not repaired: its laws, carried through the modes of a duty."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Label, NoMethod
from reldsl.fuzzy.formula import Scalar, apply, complement, product, weighted_sum
from reldsl.laws.base import Effect, Law, Life
from reldsl.laws.exponential import EXPONENTIAL
from reldsl.laws.fixed import FIXED
from reldsl.logspace import Indices
from reldsl.model.graph import Block, Element, Member, Part, quantities_in, walk
from reldsl.numeric.calendar import Timetable
from reldsl.numeric.exposure import Exposure
from reldsl.numeric.plan import Copies, Step
from reldsl.numeric.wrappers import Aged
from reldsl.plan.combinations import add_series
from reldsl.plan.draft import Dependence, Draft, Effects, Group, Row, lay_out
from reldsl.plan.laws import Bundle, Pattern, add_law
from reldsl.plan.setting import Setting
from reldsl.plan.trends import ON_LEVELS, effects_inside

NEVER = Life(EXPONENTIAL, (0.0,))


class Course(NamedTuple):
    """One law of an element through the phases: in each, a law and the speed at which it is aged."""

    lives: tuple[Life, ...]
    speeds: tuple[Scalar, ...]

    @property
    def only_life(self) -> Life | None:
        """The law, if the phases differ only in speed."""
        active = {life for life, speed in zip(self.lives, self.speeds, strict=True) if speed != 0 or life.law is FIXED}
        return None if len(active) > 1 else next(iter(active), self.lives[0])

    @property
    def is_steady(self) -> bool:
        life = self.only_life
        return life is not None and (len(set(self.speeds)) == 1 or life.law is FIXED)


def bundle_in(element: Element, setting: Setting, mode: str | None) -> Bundle:
    """The element's laws that count in this setting: its life first, or NEVER if it has none, then its wear."""
    life = setting.value_in(element["life"], mode) if setting.failures != "gradual" else None
    wear = setting.value_in(element["wear"], mode) if setting.failures != "sudden" else ()
    return Bundle((life or NEVER, *wear), setting.value_in(element["stress"], mode))


def constant_rate(bundle: Bundle) -> Scalar | None:
    rates = [life.law.constant_rate(life.parameters) if life.delay == 0 else None for life in bundle.lives]
    if None in rates:
        return None
    known = [rate for rate in rates if rate is not None and rate != 0] or [0.0]
    return product(reduce(partial(apply, "+"), known), bundle.stress)


def series_rates(top: Part, setting: Setting) -> tuple[Scalar, ...] | None:
    """The rate in each phase of one exponential element, or of a series of them, that starts working."""
    whole = Member(top, top.span, 1)
    if any(isinstance(member.part, Block) and not member.part.is_series for member in walk(whole)):
        return None
    quantities, rates = quantities_in(whole), [list[Scalar]() for _ in setting.modes]
    for part in quantities:
        if not isinstance(part, Element) or (setting.may_start_down and part["initially"] != 1):
            return None
        bundles = [bundle_in(part, setting, mode) for mode in setting.modes]
        for phase, bundle in enumerate(bundles):
            if (rate := constant_rate(bundle)) is None:
                return None
            rates[phase].append(rate)
    return tuple(weighted_sum(list(map(float, quantities.values())), own) for own in rates)


def never_fails(element: Element, setting: Setting) -> bool:
    if element["control"] or element["initially"] != 1:
        return False
    bundles = (bundle_in(element, setting, mode) for mode in (*setting.modes, *(setting.mission or ())[:1]))
    return all(life in (NEVER, Life(FIXED, (1.0, 0.0))) for bundle in bundles for life in bundle.lives)


def courses(element: Element, setting: Setting) -> list[Course]:
    bundles = [bundle_in(element, setting, mode) for mode in setting.modes]
    stresses = tuple(bundle.stress for bundle in bundles)
    found = []
    for lives in zip_longest(*(bundle.lives for bundle in bundles), fillvalue=NEVER):
        if len(set(lives)) > 1:
            scaled, speeds = zip(*map(_without_scale, lives), strict=True)
            found.append(Course(scaled, tuple(map(product, speeds, stresses))))
        elif lives[0] != NEVER:
            found.append(Course(lives, stresses))
    return found or [Course((NEVER,) * len(stresses), (1.0,) * len(stresses))]


def _without_scale(life: Life) -> tuple[Life, Scalar]:
    if life.delay != 0:
        return life, 1.0
    parameters, speed = life.law.without_scale(life.parameters)
    return Life(life.law, parameters), speed


def add_unrepaired(draft: Draft, element: Element, setting: Setting) -> Row:
    rows = [(_add_course(draft, course, element, setting), 1) for course in courses(element, setting)]
    if setting.may_start_down and (initially := setting.value_in(element["initially"], setting.modes[0])) != 1:
        rows.append((add_law(draft, Life(FIXED, (initially, complement(initially)))), 1))
    return rows[0][0] if len(rows) == 1 else add_series(draft, rows)


def _add_course(draft: Draft, course: Course, element: Element, setting: Setting) -> Row:
    if (life := course.only_life) is None:
        return _add_exposure(draft, course, element, setting)
    if course.is_steady or setting.at_unit_speed:
        return add_law(draft, life, 1.0 if setting.at_unit_speed else course.speeds[0])
    bundle = Bundle([life])
    effects = partial(
        _aged_effects, bundle.effects, course.speeds, setting, life.law is EXPONENTIAL and life.parameters == (1.0,)
    )
    values = (*setting.lengths, *setting.ends, *course.speeds, *bundle.values)
    return draft.add(_make_aged, (len(course.speeds), bundle.pattern), values, effects=effects)


def add_on_clock(draft: Draft, output: Row, speeds: Sequence[Scalar], setting: Setting) -> Row:
    """A whole block whose elements all age at the same speeds."""
    plan = lay_out(output).plan

    def make(group: Group, phases: int) -> Step:
        timetable, own_speeds, slots = _unpack(group, phases)
        return Aged(group.place, Copies(plan, slots), timetable, own_speeds)

    effects = partial(_aged_effects, partial(effects_inside, output), speeds, setting, False)
    return draft.add(make, len(speeds), (*setting.lengths, *setting.ends, *speeds, *plan.unknowns), effects=effects)


def _aged_effects(
    inner: Effects, speeds: Sequence[Scalar], setting: Setting, speeds_are_rates: bool, dependence: Dependence
) -> Iterator[tuple[Scalar, Effect]]:
    known = dependence in ON_LEVELS or (speeds_are_rates and dependence is Dependence.HAZARD)
    yield from inner(dependence)
    yield from ((speed, Effect.HARMS if known else Effect.EITHER) for speed in speeds)
    yield from ((length, Effect.EITHER) for length in setting.lengths)


def _unpack(group: Group, phases: int) -> tuple[Timetable, Indices, Indices]:
    lengths, ends, speeds, rest = np.split(group.slots, [phases, 2 * phases, 3 * phases])
    return Timetable(lengths[:, 0], ends[:, 0]), speeds, rest


def _make_aged(group: Group, key: tuple[int, Pattern]) -> Step:
    timetable, speeds, slots = _unpack(group, key[0])
    return Aged(group.place, key[1].copies(slots), timetable, speeds)


def _add_exposure(draft: Draft, course: Course, element: Element, setting: Setting) -> Row:
    if any(not life.law.has_one_age_for_each_r or life.delay != 0 for life in course.lives):
        raise NoMethod(
            f"the law of `{element.name}` differs by mode and is `fixed`, a `drift` or has a `location`, "
            "so that no one age matches its R when the mode changes",
            "keep one law for all modes, and let `stress` differ by mode",
            [Label(element.span, "it is declared here")],
        )
    parameters = [value for life in course.lives for value in life.parameters]

    def effects(dependence: Dependence) -> Iterator[tuple[Scalar, Effect]]:
        yield from _aged_effects(lambda _: (), course.speeds, setting, False, dependence)
        yield from ((value, Effect.EITHER) for value in parameters)

    key = tuple((life.law, len(life.parameters)) for life in course.lives)
    return draft.add(
        _make_exposure, key, (*setting.lengths, *setting.ends, *course.speeds, *parameters), effects=effects
    )


def _make_exposure(group: Group, key: tuple[tuple[Law, int], ...]) -> Step:
    laws, counts = zip(*key, strict=True)
    timetable, speeds, slots = _unpack(group, len(laws))
    return Exposure(group.place, timetable, laws, tuple(np.split(slots, np.cumsum(counts)[:-1])), speeds)
