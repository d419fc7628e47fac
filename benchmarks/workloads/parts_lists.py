"""Parts lists with every rate distinct, from the file to the MTTF. A ratio of 10 is time linear in rows."""

import csv
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from openpyxl import Workbook

import reldsl
from benchmarks.timing import Row, race

SMALL, LARGE = 10_000, 100_000


def write_list(path: Path, size: int, is_fuzzy: bool) -> float:
    """Returns the MTTF at the likeliest rates."""
    random = np.random.default_rng(size)
    quantities, rates = random.integers(1, 20, size), random.uniform(1, 100, size).round(6)
    rows: list[list[object]] = [["name", "zone", "quantity", "rate (FIT)", *["min rate", "max rate"] * is_fuzzy]]
    for place, (quantity, rate) in enumerate(zip(quantities.tolist(), rates.tolist(), strict=True)):
        rows.append([f"part {place}", f"zone {place % 50}", quantity, rate, *[rate / 2, rate * 2] * is_fuzzy])
    if path.suffix == ".xlsx":
        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        book.save(path)
    else:
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return 1e9 / float(quantities @ rates)


def check_mttf(path: Path, expected: float) -> None:
    result = reldsl.loads(f'system site = parts("{path.as_posix()}")\ncompute life = mttf(site)').run()["life"]
    np.testing.assert_allclose(result.cuts[-1].low if result.cuts else result.value, expected, rtol=1e-6)


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for suffix, is_fuzzy in (("csv", False), ("csv", True), ("xlsx", False)):
            paths = {size: Path(folder, f"{size}.{suffix}") for size in (LARGE, SMALL)}
            jobs = [partial(check_mttf, path, write_list(path, size, is_fuzzy)) for size, path in paths.items()]
            title = f"Parts list, {suffix.upper()}{', fuzzy' * is_fuzzy}, {LARGE:,} rows, load and MTTF"
            yield Row(title, f"{SMALL:,} rows", *race(*jobs))
