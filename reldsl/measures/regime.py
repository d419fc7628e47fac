"""Reads from a measure's options which modes hold, and when."""

from dataclasses import replace

from reldsl.diagnostics import Span, already_reported, did_you_mean, error, listing
from reldsl.model.scope import Scope
from reldsl.plan.setting import Goal, Setting
from reldsl.signature import Arguments


def read_setting(arguments: Arguments, usual: Setting, scope: Scope) -> Setting:
    values, spans = arguments.values, arguments.spans
    if scope.broken_duties:
        raise already_reported()
    for word in ("mode", "wait", "work"):
        if arguments.given(word):
            _check_mode(values[word], spans[word], scope)
    setting = replace(usual, failures=values.get("failures"))
    if values.get("repair"):
        setting = setting.aiming_at(Goal.FIRST_FAILURE)
    if not arguments.given("duty"):
        return setting.held_in(values["mode"]) if arguments.given("mode") else setting
    if arguments.given("mode"):
        raise error(
            "give `mode` or `duty`, not both", spans["duty"], "`mode` holds one mode, and `duty` follows a cycle"
        )
    duties = scope.graph.duties
    if values["duty"] not in duties:
        known = (
            f"the model has {listing(duties, 'and')}" if duties else "declare one: duty shift { on = 8 h, off = 16 h }"
        )
        raise error(f"there is no duty `{values['duty']}`", spans["duty"], did_you_mean(values["duty"], duties, known))
    return setting.under(duties[values["duty"]])


def _check_mode(mode: str, span: Span, scope: Scope) -> None:
    in_duties = [phase.mode for duty in scope.graph.duties.values() for phase in duty.phases]
    known = list(dict.fromkeys([*in_duties, *scope.modes_named]))
    scope.modes_met.add(mode)
    if mode in known:
        return
    close = did_you_mean(mode, known)
    # A mode that only `else` covers is fair, unless it looks like a slip or a duty lists the modes.
    if close or in_duties:
        hint = close or f"the modes are {listing(known, 'and')}"
        raise error(f"no duty and no `by mode` has a mode `{mode}`", span, hint)
    scope.log.warn(
        f"no `by mode` names the mode `{mode}`", span, "it gets the `else` values, and those that never differ"
    )
