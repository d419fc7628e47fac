"""Notes on the assumptions that most often surprise, given only where the model meets them."""

from reldsl.diagnostics import listing
from reldsl.laws.fixed import FIXED
from reldsl.model.graph import Element, Member, walk
from reldsl.model.upkeep import Control
from reldsl.plan.ageing import NEVER, bundle_in, constant_rate
from reldsl.plan.automata import controls_of, is_maintained
from reldsl.plan.setting import Setting


def _elements(target: Member) -> list[Element]:
    return list(dict.fromkeys(member.part for member in walk(target) if isinstance(member.part, Element)))


def _some(names: list[str]) -> str:
    return listing(names, "and") if len(names) <= 3 else f"`{names[0]}` and {len(names) - 1:,} more"


def on_long_run(target: Member, setting: Setting) -> list[str]:
    def wears_out(element: Element) -> bool:
        bundles = (bundle_in(element, setting, mode) for mode in setting.modes)
        return any(life.law is not FIXED and life != NEVER for one in bundles if one.stress != 0 for life in one.lives)

    names = [one.name for one in _elements(target) if not is_maintained(one, setting) and wears_out(one)]
    return [f"With no `repair`, {_some(names)} will have failed for good in the long run."] if names else []


def _controls_in(target: Member, setting: Setting) -> list[tuple[Element, Control]]:
    return [(element, control) for element in _elements(target) for control in controls_of(element, setting)]


def _takes_out_of_service(control: Control, setting: Setting) -> bool:
    stops_it = not control.is_functional and any(setting.each(control["duration"]))
    return stops_it or any(setting.each(control["false_alarm"]))


def checks_cut_both_ways(target: Member, setting: Setting) -> bool:
    """Whether scheduled checks both take members down and, by an instant repair, bring members back."""
    scheduled = [(element, control) for element, control in _controls_in(target, setting) if control.is_scheduled]
    owners = (control if control.written.given("repair") else element for element, control in scheduled)
    restores = any(repair and repair.life is None for owner in owners for repair in setting.each(owner["repair"]))
    return restores and any(_takes_out_of_service(control, setting) for _, control in scheduled)


def on_outages(target: Member, setting: Setting) -> list[str]:
    controls = dict.fromkeys(control for _, control in _controls_in(target, setting))
    if names := [control.name for control in controls if _takes_out_of_service(control, setting)]:
        return [f"Being out of service for a test or a false alarm of {_some(names)} counts as going down."]
    return []


def on_mission(target: Member, setting: Setting) -> list[str]:
    assert setting.mission is not None
    bundles = {one.name: bundle_in(one, setting, setting.mission[0]) for one in _elements(target)}
    names = [name for name, own in bundles.items() if constant_rate(own) is None and own.lives[0].law is not FIXED]
    return [f"If up when called, {_some(names)} is taken to begin the mission as new."] if names else []
