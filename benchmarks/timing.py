"""What the workloads share."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
REPEATS = 5


class Row(NamedTuple):
    workload: str
    baseline: str
    ours: float
    theirs: float


def race(*jobs: Callable[[], object]) -> list[float]:
    """The best time of each. They take turns, so that a busy spell on the machine slows them all."""
    return [min(times) for times in zip(*([_time(job) for job in jobs] for _ in range(REPEATS)), strict=True)]


def python(*arguments: str) -> Callable[[], object]:
    """A job that is a whole process."""
    return lambda: subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)


def _time(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start
