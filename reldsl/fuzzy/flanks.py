"""A flank of a fuzzy result between the levels at which it is known."""

from collections.abc import Callable

import numpy as np

from reldsl.logspace import Array

# Scales on which a flank may be nearly straight, each with its inverse. A life that is a product of its parameters
# is so on the second, and the R of a large system, which spans many decades, on the third.
_SCALES: tuple[tuple[Callable[[Array], Array], Callable[[Array], Array]], ...] = (
    (np.positive, np.positive),
    (np.log, np.exp),
    (lambda value: np.log(-np.log(value)), lambda straight: np.exp(-np.exp(straight))),
)


class FineLevels:
    """Gauss points and weights for integrals over α. They crowd towards α = 0, where a steep flank has all its area."""

    def __init__(self, alphas: Array) -> None:
        even = (alphas[:-1, None] + np.diff(alphas)[:, None] * np.arange(8) / 8).ravel()
        edges = np.union1d(np.append(even, 1.0), alphas[1] * 0.6 ** np.arange(4, 24))
        self.weights = np.repeat(np.diff(edges) / 2, 2)
        fine = np.repeat(edges[:-1], 2) + self.weights * np.tile(1 + np.array([-1, 1]) / np.sqrt(3), len(edges) - 1)
        self._step = np.searchsorted(alphas, fine) - 1
        self._cubic, self._quadratic = (_interpolation(alphas, fine, order) for order in (4, 3))
        self._by_step = (self._step == np.arange(len(alphas) - 1)[:, None]) * self.weights

    def flank(self, ends: Array, good_enough: Array) -> tuple[Array, Array]:
        """Its values at the fine levels, and for each step between known levels the doubt in the area under it."""
        values, doubt = np.empty((len(self._step), ends.shape[1])), np.full((len(ends) - 1, ends.shape[1]), np.inf)
        points = np.arange(ends.shape[1])
        for straighten, restore in _SCALES:
            straight = straighten(ends[:, points])
            cubic, quadratic = (
                restore(straight[0] + rule @ (straight - straight[0])) for rule in (self._cubic, self._quadratic)
            )
            own = self._by_step @ abs(cubic - quadratic)
            is_better = (own.sum(axis=0) < doubt[:, points].sum(axis=0)) | (straighten is np.positive)
            values[:, points[is_better]], doubt[:, points[is_better]] = cubic[:, is_better], own[:, is_better]
            points = points[doubt[:, points].sum(axis=0) > good_enough[points]]
        before, after = ends[self._step], ends[self._step + 1]
        return np.clip(values, np.minimum(before, after), np.maximum(before, after)), doubt


def _interpolation(alphas: Array, at: Array, order: int) -> Array:
    """The matrix of the polynomial through the `order` levels around each point."""
    first, matrix = np.clip(np.searchsorted(alphas, at) - 2, 0, len(alphas) - order), np.zeros((len(at), len(alphas)))
    for own in range(order):
        others = [alphas[first + other] for other in range(order) if other != own]
        matrix[np.arange(len(at)), first + own] = np.prod(
            [(at - one) / (alphas[first + own] - one) for one in others], axis=0
        )
    return matrix
