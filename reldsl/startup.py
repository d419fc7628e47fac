"""What makes a process start quickly: less garbage collection, and a place to keep compiled things."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import cache_from_source
from pathlib import Path


def may_cache_beside(module_file: str) -> bool:
    """What a module compiles is kept with its bytecode, and on the same terms."""
    return not sys.dont_write_bytecode and os.access(bytecode_of(module_file).parent, os.W_OK)


def bytecode_of(module_file: str) -> Path:
    return Path(cache_from_source(module_file))


@contextmanager
def collector_paused() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            # Everything new is still in the youngest generation, which would be swept at the next allocation.
            # Freezing and thawing moves it to the oldest at no cost.
            if not gc.get_freeze_count():
                gc.freeze()
                gc.unfreeze()
            gc.enable()
