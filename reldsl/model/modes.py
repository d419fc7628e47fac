"""Values that differ by mode, and the duty cycles that say when each mode holds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from reldsl.diagnostics import Span
from reldsl.fuzzy.formula import Scalar


class Unnamed(NamedTuple):
    """Stands for the modes that a `by mode` without `else` leaves out. It is an error only once a measure meets it."""

    span: Span
    named: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Modal:
    """No case is itself Modal."""

    cases: dict[str, Any]
    otherwise: Any
    span: Span


class Phase(NamedTuple):
    mode: str
    length: Scalar


@dataclass(frozen=True, eq=False)
class Duty:
    name: str
    span: Span
    description: str
    phases: tuple[Phase, ...]


def in_mode(value: Any, mode: str | None) -> Any:
    """None is a mode that no `by mode` names."""
    if not isinstance(value, Modal):
        return value
    return value.otherwise if mode is None else value.cases.get(mode, value.otherwise)


def cases_of(value: Any) -> Iterator[Any]:
    """Every value that it takes in some mode."""
    cases = (*value.cases.values(), value.otherwise) if isinstance(value, Modal) else (value,)
    return (case for case in cases if not isinstance(case, Unnamed))


def lift(function: Callable[..., Any], *values: Any) -> Any:
    """Applies a function of ordinary values mode by mode."""
    modal = [value for value in values if isinstance(value, Modal)]
    if not modal:
        return function(*values)

    def case(mode: str | None) -> Any:
        operands = [in_mode(value, mode) for value in values]
        return next((one for one in operands if isinstance(one, Unnamed)), None) or function(*operands)

    modes = dict.fromkeys(mode for value in modal for mode in value.cases)
    return Modal({mode: case(mode) for mode in modes}, case(None), modal[0].span)
