"""The data of a figure as a CSV file inside the page, in hours and per hour and with every digit."""

import base64
import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from typing import Any

import numpy as np

from reldsl.measures.results import Result
from reldsl.measures.verification import Comparison
from reldsl.model.graph import Member
from reldsl.report.curves import Curve
from reldsl.report.design import Densities
from reldsl.report.downtime import Downtime
from reldsl.report.spreadsheets import csv_text, table_text
from reldsl.report.tables import Table
from reldsl.report.tornado import Bar
from reldsl.report.weakness import Weak

MOST_ROWS = 10_000
Rows = Iterable[Sequence[object]]


def address(headings: Sequence[str], rows: Rows) -> str:
    return _holding(csv_text(headings, (dict(zip(headings, map(_known, row), strict=True)) for row in rows)))


def _holding(text: str) -> str:
    return "data:text/csv;base64," + base64.b64encode(text.encode()).decode()


def _known(value: object) -> object:
    return None if isinstance(value, float) and math.isnan(value) else value


def of_curve(curve: Curve) -> str:
    headings, columns = [_headed(curve.varies or "at", curve.time_unit)], [curve.times]
    if curve.defuzzified is not None or not curve.is_fuzzy:
        headings.append(_headed("value", curve.unit))
        columns.append(curve.low[0] if curve.defuzzified is None else curve.defuzzified)
    for alpha, *ends in zip(curve.alphas, curve.low, curve.high, strict=True) if curve.is_fuzzy else ():
        headings += (_headed(f"{end} at alpha {alpha:g}", curve.unit) for end in ("low", "high"))
        columns += ends
    return of_columns(headings, columns)


def of_columns(headings: Sequence[str], columns: Sequence[Any]) -> str:
    return address(headings, np.transpose(columns).tolist())


def of_cuts(result: Result) -> str:
    return address(["alpha", _headed("low", result.unit), _headed("high", result.unit)], result.cuts)


def of_table(table: Table) -> str:
    return _holding(table_text(table._replace(rows=(table.rows or ())[:MOST_ROWS])))


def of_densities(study: Densities) -> str:
    headings = (_headed(one.name + " duplicated" * one.is_duplicated, "/h") for one in study.members)
    return of_columns([_headed("at", "h"), *headings], [study.times, *(one.density for one in study.members)])


def of_comparisons(comparisons: Sequence[Comparison]) -> str:
    return address([one.name for one in fields(Comparison)], map(astuple, comparisons))


def of_ranking(ranking: Sequence[Weak]) -> str:
    rows = (
        (one.member.name, one.member.quantity, one.share, "all" if one.is_together else "each", one.is_single_point)
        for one in ranking[:MOST_ROWS]
    )
    return address(["name", "quantity", "share", "of", "single point"], rows)


def of_cut_sets(sets: Sequence[tuple[Sequence[Member], float]]) -> str:
    return address(["elements", "probability"], (([one.name for one in members], chance) for members, chance in sets))


def of_bars(bars: Sequence[Bar], unit: str) -> str:
    rows = ((bar.name, bar.span.line, bar.low, bar.high) for bar in bars)
    return address(["input", "line", _headed("low", unit), _headed("high", unit)], rows)


def of_downtime(rows: Sequence[Downtime], causes: Sequence[str]) -> str:
    lines = ([row.name, *(8760.0 * row.shares.get(cause, 0.0) for cause in causes)] for row in rows[:MOST_ROWS])
    return address(["name", *(_headed(cause, "h/y") for cause in causes)], lines)


def _headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
