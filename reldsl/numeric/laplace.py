"""A(t) and U(t) of a renewal process by inverting their Laplace transforms (Abate and Whitt's Euler method).

The laws are interpolated on panels that shrink towards 0, and the interpolants are transformed exactly. So their error
is that of a slightly different law, and the inversion does not amplify it.
"""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from reldsl.logspace import Array, Indices, Mask
from reldsl.numeric.chebyshev import Rule
from reldsl.numeric.plan import Lifetime, Moments

Complex = NDArray[np.complex128]

# Two inversions with different damping check each other.
DAMPING = np.array([21.0, 24.0])
ACCEPTED = 4e-8

_RULE = Rule(16)
# So do two sums, of so many terms and then the average of some more.
_TERMS, _FEWER_TERMS, _AVERAGED = 128, 99, 24
_ORDERS = np.arange(_TERMS + _AVERAGED + 1)
_S = (DAMPING[:, None] / 2 + 1j * np.pi * _ORDERS).ravel()
_JOBS_AT_ONCE = 100


def transforms_of_a_and_u(s: Complex, working: Complex, fails: Complex, repairing: Complex, start: Array) -> Complex:
    """From those of the life's R and density and of the repair's R, and the chances of starting up and down."""
    starts_up, starts_down = start
    # The density of the moments at which it is new, with 1 − f·g written so that nothing cancels.
    renewals = (starts_up + starts_down * (1 - s * repairing)) / (s * (working + fails * repairing))
    return np.array([working * renewals, repairing * (fails * renewals + starts_down)])


def _euler_weights(terms: int) -> Array:
    binomial = np.array([math.comb(_AVERAGED, taken) for taken in range(_AVERAGED + 1)]) / 2**_AVERAGED
    weights = np.concatenate([[0.5], np.ones(terms - 1), np.cumsum(binomial[::-1])[::-1], np.zeros(_TERMS - terms)])
    return np.where(_ORDERS % 2, -weights, weights)


_SUMS = np.column_stack([_euler_weights(_TERMS), _euler_weights(_FEWER_TERMS)])


class Inversion:
    """Its times are in units of the time asked for. What happens after 4 has a weight of exp(−42) or less."""

    def __init__(self, panels_an_octave: int) -> None:
        self._edges = np.exp2(np.concatenate([np.arange(-60, -20), np.arange(-20, 2.01, 1 / panels_an_octave)]))
        self._nodes = _RULE.points(self._edges[:-1], self._edges[1:])
        self._weights = np.outer(np.diff(self._edges) / 2, _RULE.weights)

    def __call__(
        self, life: Lifetime, repair: Lifetime, start: Array, vectors: Indices, times: Array
    ) -> tuple[Array, Array]:
        """log A and log U for each job, and the relative error of the smaller; NaN where they cannot be trusted."""
        logs, error = np.empty((2, len(times))), np.empty(len(times))
        for first in range(0, len(times), _JOBS_AT_ONCE):
            part = slice(first, first + _JOBS_AT_ONCE)
            moments = Moments.of(vectors[part], times[part, None] * self._nodes.ravel())
            curves = np.exp([*life.at(moments)[:2], repair.at(moments).log_r])
            logs[:, part], error[part] = self._invert(curves, start[:, vectors[part]], times[part])
        return logs, error

    @cached_property
    def _to_transform(self) -> Array:
        """The matrix from values at the nodes to the real and imaginary parts of their transform."""
        nodes, weights = np.polynomial.legendre.leggauss(24)
        rows = []
        for start, end in pairwise(self._edges):
            parts = math.ceil((end - start) * _ORDERS[-1] / 5)
            x = ((np.arange(parts)[:, None] + (nodes + 1) / 2) * 2 / parts - 1).ravel()
            basis = np.polynomial.chebyshev.chebvander(x, len(_RULE.nodes) - 1) @ _RULE.to_coefficients.T
            waves = np.exp(-np.outer(start + (x + 1) / 2 * (end - start), _S))
            rows.append((basis.T * np.tile(weights, parts) * (end - start) / 2 / parts) @ waves)
        matrix = np.vstack(rows)
        matrix[0] += self._edges[0]
        return matrix.view(float)

    def _invert(self, curves: Array, start: Array, times: Array) -> tuple[Array, Array]:
        """`curves` is the life's R and Q and the repair's R × jobs × nodes."""
        working, failed, repairing = (curves @ self._to_transform).view(complex)
        transforms = transforms_of_a_and_u(_S, working, _S * failed, repairing, start[:, :, None])
        found = transforms.real.reshape(2, len(times), len(DAMPING), -1) @ _SUMS * np.exp(DAMPING / 2)[:, None]
        value = found[:, :, -1, 0]
        doubt = abs(found - value[..., None, None]).max(axis=(2, 3)) / value
        error = np.where(value[0] < value[1], doubt[0], doubt[1]) + self._interpolation_error(curves)
        trusted = (error < ACCEPTED) & (value.min(axis=0) > 1e-280) & ~self._may_ring(curves)
        # At t = 0 the only thing to know is which way it starts.
        at_start = (times == 0) & (curves[1, :, 0] == 0) & (curves[2, :, 0] == 1)
        return np.log(np.where(at_start, start, value)), np.where(at_start, 0.0, np.where(trusted, error, np.nan))

    def _interpolation_error(self, curves: Array) -> Array:
        """Relative to each curve's integral up to the time asked for; later times do not act on it."""
        early = self._edges[1:] <= 1
        panels, widths = curves.reshape(*curves.shape[:2], *self._nodes.shape)[:, :, early], np.diff(self._edges)[early]
        before_the_first = self._edges[0] * np.minimum(panels[..., 0, 0], 1 - panels[..., 0, 0])
        lost = _RULE.roughness(panels) @ widths + before_the_first
        error: Array = np.nan_to_num(lost / (panels @ _RULE.weights @ widths / 2)).sum(axis=0)
        # A repair that is over before the first node is not seen at all.
        return np.where(panels[2, :, 0, 0] > 0, error, np.inf)

    def _may_ring(self, curves: Array) -> Mask:
        """Whether cycles of nearly one length keep up a swing that is too quick for both sums to see."""
        means = curves[::2] @ self._weights.ravel()
        variance = (curves[::2] @ (2 * self._weights * self._nodes).ravel() - means**2).sum(axis=0)
        cycles = 1 / means.sum(axis=0)
        slowest_unseen = np.pi * np.maximum(2 * cycles, _FEWER_TERMS)
        # With few cycles, a harmonic falls between the two sums and shows as their difference.
        rings: Mask = (cycles > 10) & (cycles * np.log1p(slowest_unseen**2 * variance) / 2 < 20)
        return rings


# The second is dearer, and resolves a Weibull shape of 15 where the first stops near 4.
INVERSIONS = (Inversion(1), Inversion(4))
