"""Chebyshev points on [-1, 1], ends included, and what can be had from a function's values at them."""

import numpy as np

from reldsl.logspace import Array


class Rule:
    def __init__(self, degree: int) -> None:
        angles = np.pi * np.arange(degree, -1, -1) / degree
        self.nodes: Array = np.cos(angles)
        halved = np.ones(degree + 1)
        halved[[0, -1]] = 0.5
        # values @ to_coefficients are the interpolant's Chebyshev coefficients.
        self.to_coefficients: Array = (
            np.cos(np.outer(angles, np.arange(degree + 1))) * np.outer(halved, halved) * 2 / degree
        )
        even = np.arange(0, degree + 1, 2)
        # values @ weights is the Clenshaw-Curtis integral.
        self.weights: Array = self.to_coefficients[:, even] @ (2 / (1 - even**2))
        self._to_tail = np.ascontiguousarray(self.to_coefficients[:, -3:])

    def points(self, start: Array, end: Array) -> Array:
        return ((start + end) / 2)[:, None] + ((end - start) / 2)[:, None] * self.nodes

    def roughness(self, values: Array) -> Array:
        """The largest of the last three coefficients: about the interpolant's error."""
        largest: Array = abs(values @ self._to_tail).max(axis=-1)
        return largest
