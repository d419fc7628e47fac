"""The zone of each part, where the list may name a zone only once, or in changing letter case."""

import unicodedata
from itertools import pairwise

from reldsl.diagnostics import Log
from reldsl.formats.parts.folding import even
from reldsl.formats.parts.sheet import Sheet, Uncomputed, rows_named
from reldsl.formats.parts.sorting import Sorting

NO_ZONE = "(no zone)"
_DITTO = ('"', "〃", "»", "-//-", '-"-', "ditto", "то же")


def label(sheet: Sheet, row: int, place: int) -> str:
    """A name or a zone, on one line. A merged cell holds for all its rows."""
    cell = sheet.cell(sheet.merged.get((row, place), row), place)
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def zones_of(sheet: Sheet, sorting: Sorting, place: int, log: Log, account: list[str]) -> dict[int, str]:
    """By row. Empty if no part has a zone."""
    rows = sorted([*sorting.parts, *sorting.zone_headings])
    written = [label(sheet, row, place) for row in rows]
    if not any(written):
        return {}
    for row in [row for row in rows if isinstance(sheet.cell(row, place), Uncomputed)][:1]:
        hint = "open the workbook in a spreadsheet program, let it calculate, and save it"
        with log:
            raise sheet.fault(row, place, "the zone is a formula that was saved without its value", hint)
    # Whoever repeats a zone from one row to the next does not leave a cell empty to mean the same.
    fills_down = bool(written[0]) and not any(above and above == below for above, below in pairwise(written))
    zones, spellings, blank, current = {}, dict[str, str](), [], NO_ZONE
    for row, zone in zip(rows, written, strict=True):
        if not zone:
            blank.append(row)
            current = current if fills_down else NO_ZONE
        elif (key := even(zone).casefold().rstrip(".")) not in _DITTO:
            current = spellings.setdefault(key, zone)
        zones[row] = current
    if blank and fills_down:
        account.append(f"an empty zone is taken to be the one above: {rows_named(blank)}")
    elif blank:
        title = f"the zone is empty, so these parts are put in `{NO_ZONE}`: {rows_named(blank)}"
        log.warn(title, sheet.span(blank[0], place), "fill it in")
    return zones
