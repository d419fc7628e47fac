"""Where chunks of runs are done: here, in local processes, or on a Dask cluster. Tallies come back in order."""

import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

from reldsl.diagnostics import Refusal, error
from reldsl.simulation.tally import Tally
from reldsl.simulation.trials import Chunk, run_chunk

# Is told how many runs of a batch are done, and how many it has.
Progress = Callable[[int, int], None]
_CONNECTING_SECONDS = 10


class Workers:
    """Nothing is started until there is something to simulate."""

    def __init__(self, jobs: int = 1, scheduler: str | None = None, progress: Progress | None = None) -> None:
        self._jobs, self._scheduler, self.progress = jobs, scheduler, progress or (lambda done, total: None)
        self._cleanup = ExitStack()
        self._submit: Callable[[Chunk], Any] | None = None

    def tallies(self, chunks: Iterable[Chunk], count: int) -> Iterator[Tally]:
        if self._scheduler is None and (self._jobs == 1 or count == 1):
            yield from map(run_chunk, chunks)
            return
        self._submit = self._submit or (self._connect(self._scheduler) if self._scheduler else self._spawn())
        pending: deque[Any] = deque()
        try:
            for chunk in chunks:
                pending.append(self._submit(chunk))
                if len(pending) > (512 if self._scheduler else 4 * self._jobs):
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        finally:
            for future in pending:
                future.cancel()

    def _result(self, future: Any) -> Tally:
        try:
            tally: Tally = future.result()
        except (Refusal, MemoryError):
            raise
        except Exception as problem:
            hint = "see that the workers have memory enough" + " and this version of reldsl" * bool(self._scheduler)
            raise Refusal(f"a worker failed: {type(problem).__name__}: {problem}", hint) from None
        return tally

    def _spawn(self) -> Callable[[Chunk], Any]:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        others = set(multiprocessing.active_children())
        # Ctrl-C goes to the whole group of processes, and this one answers for them all.
        pool = ProcessPoolExecutor(
            self._jobs, multiprocessing.get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN)
        )

        def stop() -> None:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            pool.shutdown(cancel_futures=True)

        def submit(chunk: Chunk) -> Any:
            # A process inherits this while it starts, before it can ask for it.
            with _deferring_interrupts():
                return pool.submit(run_chunk, chunk)

        self._cleanup.callback(stop)
        return submit

    def _connect(self, address: str) -> Callable[[Chunk], Any]:
        try:
            from distributed import Client
        except ImportError:
            raise error("--scheduler needs Dask", None, "install reldsl with the extra `cluster`") from None
        try:
            client = self._cleanup.enter_context(Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False))
            client.wait_for_workers(1, timeout=_CONNECTING_SECONDS)
        except (OSError, ValueError) as problem:
            hint = "give the address that `dask scheduler` prints, and start a worker for it"
            raise error(f"cannot use the cluster at {address}: {problem}", None, hint) from None
        return lambda chunk: client.submit(_run_packed, _Packed(chunk), pure=False)

    def close(self) -> None:
        self._cleanup.close()


class _Packed:
    """Dask would take a tuple apart in search of tasks."""

    def __init__(self, chunk: Chunk) -> None:
        self.chunk = chunk


def _run_packed(packed: _Packed) -> Tally:
    return run_chunk(packed.chunk)


@contextmanager
def _deferring_interrupts() -> Iterator[None]:
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


_CURRENT: ContextVar[Workers | None] = ContextVar("workers", default=None)


def current_workers() -> Workers:
    return _CURRENT.get() or Workers()


@contextmanager
def using(workers: Workers) -> Iterator[None]:
    token = _CURRENT.set(workers)
    try:
        yield
    finally:
        _CURRENT.reset(token)
        workers.close()
