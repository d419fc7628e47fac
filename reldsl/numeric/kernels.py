"""Batches of transition matrices and of the states that they act on.

Arrays begin with blocks × parameter vectors for matrices, and with blocks × jobs for states.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Indices, Mask


class Kernel(NamedTuple):
    """Rows of probabilities of getting to each state.

    Where a chain can be absorbed they are `moves` · 2^scale, so that they do not underflow, and `lost` is the
    probability of that. Both have one value a row.
    """

    moves: Array
    lost: Array | None = None
    scale: Array | None = None

    def then(self, later: "Kernel") -> "Kernel":
        if self.lost is None or self.scale is None or later.lost is None or later.scale is None:
            return Kernel(self.moves @ later.moves)
        lost = self.lost + np.exp2(self.scale) * (self.moves @ later.lost)
        fractions, exponents = np.frexp(self.moves)
        exponents = np.where(fractions > 0, exponents + later.scale.swapaxes(-1, -2), -1e300)
        largest = exponents.max(axis=-1, keepdims=True)
        moves = (fractions * np.exp2(exponents - largest)) @ later.moves
        return Kernel(moves, lost, self.scale + largest).rescaled()

    def rescaled(self) -> "Kernel":
        assert self.scale is not None
        exponent = np.frexp(self.moves.max(axis=-1, keepdims=True))[1]
        return Kernel(np.ldexp(self.moves, -exponent), self.lost, np.maximum(self.scale + exponent, -1e290))

    def conserved(self) -> "Kernel":
        """Makes each row sum to 1 again: the error of that sum would otherwise double with each squaring."""
        # On short rows a product is several times as quick as a sum.
        size = self.moves.shape[-1]
        total = (self.moves.reshape(-1, size) @ np.ones(size)).reshape(*self.moves.shape[:-1], 1)
        if self.lost is not None and self.scale is not None:
            total = total * np.exp2(self.scale) + self.lost
        return Kernel(self.moves / total, None if self.lost is None else self.lost / total, self.scale)

    def map(self, function: Callable[[Array], Array]) -> "Kernel":
        return Kernel._make(None if array is None else function(array) for array in self)

    @classmethod
    def of(cls, matrix: Array, absorbing: bool) -> "Kernel":
        """If `absorbing`, the matrix has one more column, for what is lost."""
        if not absorbing:
            return cls(matrix)
        return cls(matrix[..., :-1], matrix[..., -1:], np.zeros_like(matrix[..., -1:]))

    @property
    def whole(self) -> Array:
        """The inverse of `of`."""
        if self.lost is None or self.scale is None:
            return self.moves
        return np.concatenate([self.moves * np.exp2(self.scale), self.lost], axis=-1)


class States:
    """One row for each block and job. Jobs are sorted by their parameter vector."""

    def __init__(self, rows: Kernel, vectors: Indices) -> None:
        self.rows, self.vectors = rows, vectors

    @classmethod
    def starting(cls, start: Kernel, vectors: Indices) -> "States":
        # Unlike indexing, `take` gives a contiguous array, which each later `take` would otherwise copy whole.
        return cls(start.map(lambda array: array[:, :, 0].take(vectors, axis=1)), vectors)

    def change(self, chosen: Mask, function: Callable[[Kernel, "Layout", Indices], Kernel]) -> None:
        """`function` gets the chosen jobs' rows lined up by vector, that layout, and the jobs."""
        if len(jobs := np.flatnonzero(chosen)):
            layout = Layout(self.vectors[jobs])
            changed = function(self.rows.map(lambda array: layout.spread(array.take(jobs, axis=1))), layout, jobs)
            for array, new in zip(self.rows, changed.map(layout.gather), strict=True):
                if array is not None:
                    array[:, jobs] = new

    def apply(self, kernel: Kernel, chosen: Mask) -> None:
        self.change(chosen, lambda rows, layout, _: rows.then(kernel.map(layout.own)))

    def replace(self, chosen: Mask, start: Kernel) -> None:
        self.change(chosen, lambda _, layout, jobs: States.starting(start, self.vectors[jobs]).rows.map(layout.spread))


def distinct(vectors: Indices, times: Array) -> tuple[Indices, Indices]:
    """One job for each pair of a vector and a time, sorted by vector, and which of them each job equals."""
    values, kind = np.unique(times, return_inverse=True)
    _, first, kind = np.unique(vectors * len(values) + kind, return_index=True, return_inverse=True)
    return first, kind


class Layout:
    """Lines up the jobs of each parameter vector, so that one matrix product serves them all."""

    def __init__(self, vectors: Indices) -> None:
        self.present, first, self._line = np.unique(vectors, return_index=True, return_inverse=True)
        self._place = np.arange(len(vectors)) - first[self._line]
        self._shape = len(self.present), int(self._place.max()) + 1
        self._is_full = math.prod(self._shape) == len(vectors)

    def spread(self, rows: Array) -> Array:
        shape = (len(rows), *self._shape, rows.shape[-1])
        if self._is_full:
            return rows.reshape(shape)
        padded = np.zeros(shape)
        padded[:, self._line, self._place] = rows
        return padded

    def gather(self, padded: Array) -> Array:
        return (
            padded.reshape(len(padded), -1, padded.shape[-1]) if self._is_full else padded[:, self._line, self._place]
        )

    def own(self, matrices: Array) -> Array:
        return matrices if len(self.present) == matrices.shape[1] else matrices[:, self.present]


class Powers:
    """A kernel and its repeated squares: a million repetitions take twenty products."""

    def __init__(self, kernel: Kernel) -> None:
        self._squares = [kernel]

    def repeat(self, states: States, times: Array) -> None:
        digit = 0
        while (times > 0).any():
            if digit == len(self._squares):
                self._squares.append(self._squares[-1].then(self._squares[-1]).conserved())
            times, odd = np.divmod(times, 2)
            states.apply(self._squares[digit], odd > 0)
            digit += 1
