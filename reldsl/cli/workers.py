"""The options that say where simulations run, and their progress bar."""

import sys
import time
from collections.abc import Callable
from contextlib import closing
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.5
_MOST_JOBS = 1024


class _Bar:
    """It appears only on a terminal, once the work has lasted a while, and leaves nothing behind."""

    def __init__(self) -> None:
        self._began: float | None = None
        self._shown: Progress | None = None

    def update(self, done: int, total: int) -> None:
        self._began = self._began or time.monotonic()
        if not sys.stderr.isatty() or time.monotonic() - self._began < _QUIET_SECONDS:
            return
        if self._shown is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TimeRemainingColumn

            columns = ("Simulating", BarColumn(), "{task.completed:,} of {task.total:,} runs", TimeRemainingColumn())
            self._shown = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._shown.add_task("", total=total)
            self._shown.start()
        self._shown.update(self._shown.task_ids[0], completed=done, total=total, refresh=not done)
        if done == total:
            self.close()

    def close(self) -> None:
        if self._shown:
            self._shown.stop()
        self._shown = None


def with_workers(command: Callable[..., None]) -> Callable[..., None]:
    @click.option("--jobs", type=click.IntRange(1, _MOST_JOBS), metavar="N", help="Simulate in N local processes.")
    @click.option("--scheduler", metavar="ADDRESS", help="Simulate on the Dask cluster with this scheduler.")
    @wraps(command)
    def wrapped(jobs: int | None, scheduler: str | None, **others: Any) -> None:
        from reldsl.simulation.workers import Workers, using

        if jobs and scheduler is not None:
            raise click.UsageError("give --jobs or --scheduler, not both")
        if scheduler is not None and not scheduler.strip():
            raise click.UsageError("--scheduler needs an address")
        with closing(_Bar()) as bar, using(Workers(jobs or 1, scheduler, bar.update)):
            command(**others)

    return wrapped
