"""What the workloads share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
REPEATS = 5


class Row(NamedTuple):
    workload: str
    baseline: str
    # Seconds, or bytes.
    ours: float
    theirs: float
    # The most that the ratio of ours to theirs should be.
    target: float | None = None
    is_memory: bool = False


def race(*jobs: Callable[[], object], repeats: int = REPEATS) -> list[float]:
    """The best time of each. They take turns, so that a busy spell on the machine slows them all."""
    return [min(times) for times in zip(*([_time(job) for job in jobs] for _ in range(repeats)), strict=True)]


def output_of(*arguments: str) -> str:
    # An installed package has its bytecode, so a checkout must be let to keep its own.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=ROOT, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def python(*arguments: str) -> Callable[[], object]:
    """A job that is a whole process."""
    return lambda: output_of(*arguments)


def has_peer(module: str) -> bool:
    if not (found := find_spec(module) is not None):
        print(f'Skipped what needs {module}: pip install -e ".[bench]"', file=sys.stderr)
    return found


def _time(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start
