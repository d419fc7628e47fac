"""Small models as whole processes, where start-up is most of the time."""

import tempfile
from collections.abc import Iterator

from benchmarks.timing import Row, python, race

SIX_ELEMENTS = "examples/six_elements.rel"


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        imports, check, run, report = race(
            python("-c", "import numpy, networkx, lark"),
            python("-m", "reldsl", "check", "examples/pump_station.rel"),
            python("-m", "reldsl", "run", SIX_ELEMENTS),
            python("-m", "reldsl", "report", SIX_ELEMENTS, "-o", f"{folder}/report.html"),
        )
    yield Row("`reldsl check`, a small model", "importing NumPy, NetworkX and Lark", check, imports, 1.5)
    yield Row("`reldsl run`, six fuzzy elements", "importing NumPy, NetworkX and Lark", run, imports)
    yield Row("`reldsl report`, six fuzzy elements", "its `reldsl run`", report, run, 4)
