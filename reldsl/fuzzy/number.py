"""A fuzzy number: its support, its kernel and two flanks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array

# A flank is the exponent p of its membership u^p. No exponent is 0, so that value marks the S flank.
SMOOTH = 0.0


class FuzzyNumber(NamedTuple):
    low: float
    kernel_low: float
    kernel_high: float
    high: float
    left: float = 1.0
    right: float = 1.0


def cuts(numbers: Sequence[FuzzyNumber] | Array, alphas: Array) -> tuple[Array, Array]:
    """The ends of each number's cut at each level, as two arrays of levels × numbers."""
    low, kernel_low, kernel_high, high, left, right = np.asarray(numbers, dtype=float).reshape(-1, 6).T
    alpha = alphas[:, None]
    return _along(low, kernel_low, left, alpha), _along(high, kernel_high, right, alpha)


def _along(support: Array, kernel: Array, flank: Array, alpha: Array) -> Array:
    smooth = np.where(alpha <= 0.5, np.sqrt(alpha / 2), 1 - np.sqrt((1 - alpha) / 2))
    share = np.where(flank == SMOOTH, smooth, alpha ** (1 / np.where(flank == SMOOTH, 1.0, flank)))
    # Measured from the nearer end, so that both ends come out exactly.
    return np.where(share < 0.5, support + share * (kernel - support), kernel - (1 - share) * (kernel - support))
