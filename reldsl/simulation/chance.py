"""Random numbers by run, stream and count, so that an element's nth life is the same draw whatever else happens."""

import numpy as np
from numpy.typing import NDArray

from reldsl.logspace import Array, Indices

# SplitMix64 (Steele, Lea and Flood, 2014): a counter with this stride, scrambled.
_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_ROUNDS = ((np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)), (np.uint64(27), np.uint64(0x94D049BB133111EB)))


def _scrambled(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for shift, factor in _ROUNDS:
        words = words ^ (words >> shift)
        words *= factor
    words ^= words >> np.uint64(31)
    return words


class Chance:
    def __init__(self, random: np.random.Generator, runs: int, streams: int) -> None:
        self._counters = random.integers(0, 2**64, (runs, streams), dtype=np.uint64)

    def uniform(self, rows: Indices, streams: Indices | int) -> Array:
        """The next number of each stream, strictly between 0 and 1. No stream may be named twice."""
        counters, places = self._counters.reshape(-1), rows * self._counters.shape[1] + streams
        counters[places] = words = counters[places] + _STRIDE
        return ((_scrambled(words) >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52

    def keep(self, rows: Indices) -> None:
        self._counters = self._counters[rows]
