"""The staged diagram at 100,000 elements against 10,000, each as a whole process, and the larger one's memory."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.staged_model import model_text
from benchmarks.timing import Row, output_of, python, race

LARGE, SMALL = 100_000, 10_000
_MOST_BYTES = 2e9
_PEAK = """
import resource, sys, reldsl
reldsl.load(sys.argv[1]).run()
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{size}.rel") for size in (LARGE, SMALL)]
        for path in paths:
            path.write_text(model_text(int(path.stem)))
        times = race(*(python("-m", "reldsl", "run", str(path), "--json") for path in paths), repeats=2)
        yield Row(f"Staged, N = {LARGE:,}, whole process", f"N = {SMALL:,}", *times, 12)
        peak = float(output_of("-c", _PEAK, str(paths[0])))
        yield Row(f"Staged, N = {LARGE:,}, peak memory", "the limit", peak, _MOST_BYTES, 1, is_memory=True)
