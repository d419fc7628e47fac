"""Tables and records. Every figure in one comes from a Study, and so through the one fuzzy layer."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from reldsl.measures.results import Cut, Result
from reldsl.measures.study import Study


class Cell(NamedTuple):
    """A study's answer, or one point of it."""

    study: Study
    point: int | None = None

    @property
    def figure(self) -> Any:
        """A number, or on a curve an array, if it is crisp; otherwise a Result."""
        whole, point = self.study.result, self.point
        if point is not None:
            if not whole.cuts:
                return float(whole.value[point])
            cuts = tuple(Cut(alpha, float(low[point]), float(high[point])) for alpha, low, high in whole.cuts)
            whole = replace(whole, value=float(whole.value[point]), at=None, cuts=cuts)
        return whole if whole.cuts else whole.value


def value_of(figure: float | Result) -> float:
    return float(figure.value) if isinstance(figure, Result) else figure


class Sheet:
    """`fields` and `rows` hold Cells and plain values. `conclude` may add what follows from the figures."""

    def __init__(
        self,
        text: str,
        units: Mapping[str, str],
        fields: Mapping[str, Any] | None = None,
        rows: Iterable[Mapping[str, Any]] | None = None,
        conclude: Callable[[Result], Result] | None = None,
    ) -> None:
        self.text, self._units, self._conclude = text, dict(units), conclude
        self.fields, self._rows = fields or {}, None if rows is None else list(rows)

    @property
    def rows(self) -> Sequence[Mapping[str, Any]]:
        return self._rows or ()

    @cached_property
    def studies(self) -> Sequence[Study]:
        entries = (entry for part in (self.fields, *(self._rows or ())) for entry in part.values())
        return list(dict.fromkeys(entry.study for entry in entries if isinstance(entry, Cell)))

    def _filled(self, entries: Mapping[str, Any]) -> dict[str, Any]:
        figures = {name: entry.figure if isinstance(entry, Cell) else entry for name, entry in entries.items()}
        return {
            name: replace(figure, text=name, unit=self._units.get(name, ""), notes=())
            if isinstance(figure, Result)
            else figure
            for name, figure in figures.items()
        }

    @cached_property
    def result(self) -> Result:
        parts = [study.result for study in self.studies]
        kinds = {part.bounds for part in parts if part.bounds}
        found = Result(
            text=self.text,
            value=None,
            unit="",
            at=next(
                (
                    cell.study.result.at
                    for cell in self.fields.values()
                    if isinstance(cell, Cell) and cell.point is None
                ),
                None,
            ),
            method=", ".join(dict.fromkeys(word for part in parts for word in part.method.split(", "))),
            error=max(part.error for part in parts),
            bounds="searched" if "searched" in kinds else next(iter(kinds), None),
            notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
            fields=self._filled(self.fields),
            rows=None if self._rows is None else tuple(map(self._filled, self._rows)),
            units=self._units,
        )
        return self._conclude(found) if self._conclude else found
