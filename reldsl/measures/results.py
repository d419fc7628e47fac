"""What a run gives, and its JSON form."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np

from reldsl.logspace import Array

JSON_FORMAT = 1


class Cut(NamedTuple):
    """The values that a fuzzy result takes with a membership of `alpha` or more. On a curve, the ends are arrays."""

    alpha: float
    low: Any
    high: Any


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """One measure. Times are in hours and rates per hour.

    `value` is a float, or on a curve an array beside `at`; for a fuzzy result it is the defuzzified value.
    `error` estimates the absolute numerical error. A crisp result has no `cuts`, and its `bounds` is None.

    In a sweep or a search, `varies` names the `let`; a sweep's `at` has its values, in `at_unit`.

    A record has `fields` and a table has `rows` instead of a `value`, with the unit of each figure in `units`.
    A fuzzy figure among them is a Result of its own.
    """

    text: str
    value: Any
    unit: str
    method: str
    error: float
    at: Array | None = None
    at_unit: str = "h"
    varies: str | None = None
    bounds: str | None = None
    cuts: tuple[Cut, ...] = ()
    notes: tuple[str, ...] = ()
    fields: Mapping[str, Any] = field(default_factory=dict)
    rows: tuple[Mapping[str, Any], ...] | None = None
    units: Mapping[str, str] = field(default_factory=dict)

    def _repr_html_(self) -> str | None:
        return as_html(self)

    def to_dict(self) -> dict[str, Any]:
        entry: dict[str, Any] = {"text": self.text} | ({"varies": self.varies} if self.varies else {})
        if self.at is not None:
            entry |= {"at": _plain(self.at), "at_unit": self.at_unit}
        if self.fields or self.rows is not None:
            entry |= _plain(self.fields) | ({} if self.rows is None else {"rows": _plain(self.rows)})
            entry |= {"units": dict(self.units), "method": self.method, "error": _plain(self.error)}
            return (
                entry
                | ({"bounds": self.bounds} if self.bounds else {})
                | ({"notes": list(self.notes)} if self.notes else {})
            )
        entry |= {"value": _plain(self.value), "unit": self.unit, "method": self.method, "error": _plain(self.error)}
        if self.cuts:
            cuts = [{"alpha": alpha, "low": _plain(low), "high": _plain(high)} for alpha, low, high in self.cuts]
            entry |= {"bounds": self.bounds, "cuts": cuts}
        if self.notes:
            entry["notes"] = list(self.notes)
        return entry


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdict:
    """The outcome of one `require`, and the result that it judged."""

    line: int
    text: str
    holds: bool
    necessity: float
    possibility: float
    result: Result
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        entry = {name: getattr(self, name) for name in ("line", "text", "holds", "necessity", "possibility")}
        return entry | {"result": self.result.to_dict()} | ({"notes": list(self.notes)} if self.notes else {})


class Results(Mapping[str, Result]):
    """Each `compute` by its name, in the order of the file; `requirements` has a Verdict for each `require`."""

    def __init__(
        self, model: str, results: Mapping[str, Result], requirements: tuple[Verdict, ...], limits: Sequence[float]
    ) -> None:
        self.model = model
        self.requirements = requirements
        self._results = dict(results)
        self._limits = limits

    def __getitem__(self, name: str) -> Result:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"<Results of {self.model!r}: {', '.join(self)}>"

    def _repr_html_(self) -> str | None:
        return as_html(self)

    def to_dict(self) -> dict[str, Any]:
        """What `reldsl run --json` prints."""
        return {
            "format": JSON_FORMAT,
            "model": self.model,
            "results": {name: result.to_dict() for name, result in self.items()},
            "requirements": [verdict.to_dict() for verdict in self.requirements],
        }


@singledispatch
def as_html(shown: object) -> str | None:
    """For a notebook. Rendering lies in a layer above this one, which registers it here."""
    return None


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        assert not math.isnan(value)
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Result):
        return {name: entry for name, entry in value.to_dict().items() if name in ("value", "bounds", "cuts")}
    if isinstance(value, Mapping):
        return {name: _plain(entry) for name, entry in value.items()}
    if isinstance(value, np.ndarray | list | tuple):
        return [_plain(one) for one in (value.tolist() if isinstance(value, np.ndarray) else value)]
    return value
