"""A(t) and U(t) of a renewal process by inverting their Laplace transforms (Abate and Whitt's Euler method).

The laws are interpolated on panels that halve towards 0, and the interpolants are transformed exactly. So their error
is that of a slightly different law, and the inversion does not amplify it.
"""

import math
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from reldsl.logspace import Array, Indices
from reldsl.numeric.chebyshev import Rule
from reldsl.numeric.plan import Lifetime, Moments

Complex = NDArray[np.complex128]

_RULE = Rule(16)
# In units of the time asked for. What happens after 4 has a weight of exp(−42) or less.
_EDGES = np.exp2(np.arange(-60, 3, dtype=np.float64))
# Two inversions with different damping check each other.
_DAMPING = np.array([21.0, 24.0])
# Enough terms for any law that the panels resolve to have stopped ringing.
_TERMS, _AVERAGED = 128, 24
_ACCEPTED = 4e-8
_JOBS_AT_ONCE = 200


@cache
def _transform() -> tuple[Complex, Array, Array]:
    """The points s, the matrix from values at the nodes to transforms at s, and the weights of two Euler sums."""
    order = np.arange(_TERMS + _AVERAGED + 1)
    s = (_DAMPING[:, None] / 2 + 1j * np.pi * order).ravel()
    nodes, weights = np.polynomial.legendre.leggauss(24)
    rows = []
    for start, end in pairwise(_EDGES):
        parts = math.ceil((end - start) * order[-1] / 5)
        x = ((np.arange(parts)[:, None] + (nodes + 1) / 2) * 2 / parts - 1).ravel()
        basis = np.polynomial.chebyshev.chebvander(x, len(_RULE.nodes) - 1) @ _RULE.to_coefficients.T
        waves = np.exp(-np.outer(start + (x + 1) / 2 * (end - start), s))
        rows.append((basis.T * np.tile(weights, parts) * (end - start) / 2 / parts) @ waves)
    matrix = np.vstack(rows)
    matrix[0] += _EDGES[0]
    binomial = np.array([math.comb(_AVERAGED, taken) for taken in range(_AVERAGED + 1)]) / 2**_AVERAGED
    sums = np.zeros((len(order), 2))
    for column, terms in enumerate((_TERMS, _TERMS - 29)):
        sums[: terms + _AVERAGED + 1, column] = np.concatenate(
            [[0.5], np.ones(terms - 1), np.cumsum(binomial[::-1])[::-1]]
        )
    return s, matrix.view(float), sums * (-1.0) ** order[:, None]


def invert_renewal(
    life: Lifetime, repair: Lifetime, start: Array, vectors: Indices, times: Array
) -> tuple[Array, Array]:
    """log A and log U for each job, and the relative error of the smaller; that is NaN where they cannot be trusted."""
    logs, error = np.empty((2, len(times))), np.empty(len(times))
    for first in range(0, len(times), _JOBS_AT_ONCE):
        part = slice(first, first + _JOBS_AT_ONCE)
        logs[:, part], error[part] = _invert(life, repair, start[:, vectors[part], None], vectors[part], times[part])
    return logs, error


def _invert(life: Lifetime, repair: Lifetime, start: Array, vectors: Indices, times: Array) -> tuple[Array, Array]:
    s, matrix, sums = _transform()
    moments = Moments.of(vectors, times[:, None] * _RULE.points(_EDGES[:-1], _EDGES[1:]).ravel())
    curves = np.exp([*life.at(moments)[:2], repair.at(moments).log_r])
    working, failed, repairing = (curves @ matrix).view(complex)
    at_first, not_at_first = start
    fails = s * failed
    # The transform of the renewal density, with 1 − f·g written so that nothing cancels.
    renewals = (at_first + not_at_first * (1 - s * repairing)) / (s * (working + fails * repairing))
    transforms = np.array([working * renewals, repairing * (fails * renewals + not_at_first)])
    found = transforms.real.reshape(2, len(times), len(_DAMPING), -1) @ sums * np.exp(_DAMPING / 2)[:, None]
    value = found[:, :, -1, 0]
    doubt = abs(found - value[..., None, None]).max(axis=(2, 3)) / value + _interpolation_error(curves)
    error = np.where(value[0] < value[1], doubt[0], doubt[1])
    # At t = 0 the curves are constants, and the only thing to know is which way it starts.
    trusted = (error < _ACCEPTED) & (value.min(axis=0) > 1e-280)
    at_start = (times == 0) & (curves[1, :, 0] == 0) & (curves[2, :, 0] == 1)
    return np.log(np.where(at_start, start[:, :, 0], value)), np.where(at_start, 0.0, np.where(trusted, error, np.nan))


def _interpolation_error(curves: Array) -> Array:
    """Relative to each curve's integral up to the time asked for; later times do not act on it."""
    panels = curves.reshape(*curves.shape[:2], len(_EDGES) - 1, -1)[:, :, _EDGES[1:] <= 1]
    widths = np.diff(_EDGES)[_EDGES[1:] <= 1]
    lost = _RULE.roughness(panels) @ widths + _EDGES[0] * np.minimum(panels[..., 0, 0], 1 - panels[..., 0, 0])
    error: Array = np.nan_to_num(lost / (panels @ _RULE.weights @ widths / 2)).sum(axis=0)
    return error
