"""A small fuzzy model as a whole process, against the imports that no run can avoid."""

from collections.abc import Iterator

from benchmarks.timing import Row, python, race


def measure() -> Iterator[Row]:
    ours = python("-m", "reldsl", "run", "examples/six_elements.rel")
    imports = python("-c", "import numpy, networkx, lark")
    yield Row("Six fuzzy elements, whole process", "bare imports", *race(ours, imports))
