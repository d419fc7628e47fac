"""Results as CSV files: one for the single figures, one for the requirements, and one for each curve or table."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from reldsl.measures.results import Result, Results
from reldsl.report.tables import Table, as_table

_ENDS = ("low", "kernel_low", "kernel_high", "high")
_SINGLES = ("name", "measure", "value", "unit", *_ENDS, "method", "error", "bounds", "file", "notes")
_VERDICTS = ("line", "text", "holds", "necessity", "possibility", "value", "unit", *_ENDS)
# Windows takes these for devices, whatever the ending.
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d")
_LONGEST_STEM = 48

Row = Mapping[str, Any]


def csv_files(results: Results) -> dict[str, str]:
    """The text of each file, by its name."""
    files: dict[str, str] = {}
    singles: list[dict[str, Any]] = []
    taken = {"results", "requirements"}
    for name, result in results.items():
        table = as_table(result)
        about = {"measure": result.text, "method": result.method, "bounds": result.bounds}
        first = len(singles)
        if table.rows is not None:
            file = f"{_free_stem(name, taken)}.csv"
            files[file] = table_text(table)
            singles.append({"name": name, "file": file, **about})
        for field, figure in table.fields.items():
            own = {"name": f"{name}.{field}" if field else name, "unit": table.units.get(field, "")}
            singles.append(own | _figure(figure) | about)
        singles[first] |= {"error": result.error, "notes": " ".join(result.notes)}
    verdicts = [one.to_dict() | {"unit": one.result.unit} | _extent(one.result) for one in results.requirements]
    return {"results.csv": csv_text(_SINGLES, singles), "requirements.csv": csv_text(_VERDICTS, verdicts), **files}


def _free_stem(name: str, taken: set[str]) -> str:
    """No name in a model has a hyphen, so a numbered stem takes no other result's."""
    stem = re.sub(r"\W", "_", name)[:_LONGEST_STEM]
    for number in count(1):
        candidate = stem if number == 1 else f"{stem}-{number}"
        folded = unicodedata.normalize("NFKC", candidate).upper().casefold()
        if folded not in taken and not _DEVICES.fullmatch(folded):
            break
    taken.add(folded)
    return candidate


def _figure(figure: Any) -> dict[str, Any]:
    if not isinstance(figure, Result):
        return {"value": figure}
    if not figure.cuts:
        return {"value": figure.value}
    support, kernel = figure.cuts[0], figure.cuts[-1]
    return {"value": figure.value} | dict(zip(_ENDS, (support.low, kernel.low, kernel.high, support.high), strict=True))


def _extent(result: Result) -> dict[str, Any]:
    """A requirement on a curve is judged by the least and the greatest value over its points."""
    figure = _figure(result)
    if result.at is None:
        return figure
    return {"low": np.min(figure.get("low", result.value)), "high": np.max(figure.get("high", result.value))}


def table_text(table: Table) -> str:
    def heading(column: str, part: str) -> str:
        name = column if part == "value" else part if column == "value" else f"{column}_{part}"
        return f"{name} ({unit})" if (unit := table.units.get(column)) else name

    rows = [
        {heading(column, part): one for column, cell in row.items() for part, one in _figure(cell).items()}
        for row in table.rows or ()
    ]
    return csv_text(list(dict.fromkeys(name for row in rows for name in row)), rows)


def csv_text(columns: Sequence[str], rows: Iterable[Row]) -> str:
    """Without the byte-order mark, a spreadsheet may read the file in a legacy code page."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(name)) for name in columns] for row in rows)
    return "\ufeff" + text.getvalue()


def _cell(value: Any) -> str | float:
    match value:
        case None:
            return ""
        case bool() | np.bool_():
            return "true" if value else "false"
        case int() | np.integer():
            return int(value)
        case float() if math.isfinite(value):
            return float(value)
    text = "; ".join(map(str, value)) if isinstance(value, list | tuple | np.ndarray) else str(value)
    looks_like_formula = unicodedata.normalize("NFKC", text).lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if looks_like_formula or text.startswith(("\t", "\r")) else text
