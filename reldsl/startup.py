"""Keeps Python's garbage collector out of work that only ever adds objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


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
