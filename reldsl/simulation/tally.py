"""What is kept of any number of runs. Its size does not depend on how many they were."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reldsl.logspace import Array

# A life is filed under the leading bits of its float: 4096 bins for each doubling.
_DROPPED_BITS = 40


class Tally(NamedTuple):
    runs: int
    # In units of about a nanosecond, but counted and not timed, so that every machine stops at the same run.
    work: float
    events: int
    # Of each figure of a run: its sum, or for a yes or no the count.
    sums: Array
    # For figures that are not counts: the sums of their products, their extremes, and how many were not 0.
    products: Array = np.empty(0)
    least: Array = np.empty(0)
    greatest: Array = np.empty(0)
    nonzero: Array = np.empty(0)
    # For a histogram, the bin that each of `sums` counts.
    bins: NDArray[np.int64] | None = None

    @classmethod
    def of_figures(cls, figures: Array, work: float, events: int) -> "Tally":
        """From figures × runs."""
        products = np.array([(figures * row).sum(axis=1) for row in figures])
        extremes = figures.min(axis=1), figures.max(axis=1)
        return cls(figures.shape[1], work, events, figures.sum(axis=1), products, *extremes, (figures != 0).sum(axis=1))

    @classmethod
    def of_lives(cls, lives: Array, work: float, events: int) -> "Tally":
        bins, counts = np.unique(np.abs(lives).view(np.int64) >> _DROPPED_BITS, return_counts=True)
        return cls(len(lives), work, events, counts.astype(float), bins=bins)

    def ranked(self, rank: float) -> tuple[float, float]:
        """The edges of the bin that has the life of this rank, counted from 1."""
        assert self.bins is not None
        if not 1 <= rank <= self.runs:
            return (0.0, 0.0) if rank < 1 else (np.inf, np.inf)
        found = self.bins[np.searchsorted(np.cumsum(self.sums), rank)]
        low, high = (np.array([found, found + 1]) << _DROPPED_BITS).view(np.float64).tolist()
        return (low, high) if 0 < low < np.inf else (low, low)

    def merged(self, other: "Tally") -> "Tally":
        totals = self.runs + other.runs, self.work + other.work, self.events + other.events
        if self.bins is not None and other.bins is not None:
            bins, places = np.unique(np.concatenate([self.bins, other.bins]), return_inverse=True)
            return Tally(*totals, np.bincount(places, np.concatenate([self.sums, other.sums])).astype(float), bins=bins)
        extremes = np.minimum(self.least, other.least), np.maximum(self.greatest, other.greatest)
        with np.errstate(over="ignore"):
            sums = self.sums + other.sums, self.products + other.products
        return Tally(*totals, *sums, *extremes, self.nonzero + other.nonzero)
