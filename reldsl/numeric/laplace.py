"""A(t) and U(t) of a renewal process by inverting their Laplace transforms as a damped Fourier series.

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
DAMPING = np.array([23.0, 26.0])
ACCEPTED = 4e-8

_RULE = Rule(16)
# So do two sums, which fade out around different terms.
_ORDERS, _CUT_OFFS = np.arange(164), (118, 90)
_FILTERS = np.array([[math.erfc((order - middle) / 7.5) / 2 for middle in _CUT_OFFS] for order in _ORDERS])
_FILTERS[0] /= 2
_SPANS_AT_ONCE = 64


def transforms_of_a_and_u(s: Complex, working: Complex, fails: Complex, repairing: Complex, start: Array) -> Complex:
    """From those of the life's R and density and of the repair's R, and the chances of starting up and down."""
    starts_up, starts_down = start
    # The density of the moments at which it is new, with 1 − f·g written so that nothing cancels.
    renewals = (starts_up + starts_down * (1 - s * repairing)) / (s * (working + fails * repairing))
    return np.array([working * renewals, repairing * (fails * renewals + starts_down)])


def _spans(vectors: Indices, times: Array) -> tuple[Indices, Array, Indices]:
    """A vector's times in one octave share a transform. Gives each span's vector and last time, and each job's span."""
    octaves = np.where(times > 0, np.frexp(times)[1] + 2000, 0)
    keys, span_of = np.unique(vectors * 4096 + octaves, return_inverse=True)
    ends = np.zeros(len(keys))
    np.maximum.at(ends, span_of, times)
    return keys // 4096, ends, span_of


class Inversion:
    """Its unit of time is the end of a span. What happens after 4 is damped to nothing.

    `curves` is everywhere the life's R and Q and the repair's R × spans × nodes.
    """

    def __init__(self, panels_an_octave: int, damping: Array) -> None:
        self._edges = np.exp2(np.concatenate([np.arange(-60, -20), np.arange(-20, 2.01, 1 / panels_an_octave)]))
        self._nodes = _RULE.points(self._edges[:-1], self._edges[1:]).ravel()
        self._weights = np.outer(np.diff(self._edges) / 2, _RULE.weights).ravel()
        self._damping, self._s = damping, (damping[:, None] / 2 + 1j * np.pi * _ORDERS).ravel()

    def __call__(
        self, life: Lifetime, repair: Lifetime, start: Array, vectors: Indices, times: Array
    ) -> tuple[Array, Array]:
        """log A and log U for each job, and the relative error of the smaller; NaN where they cannot be trusted."""
        logs, error = np.empty((2, len(times))), np.empty(len(times))
        owners, ends, span_of = _spans(vectors, times)
        for first in range(0, len(ends), _SPANS_AT_ONCE):
            part, jobs = slice(first, first + _SPANS_AT_ONCE), (span_of >= first) & (span_of < first + _SPANS_AT_ONCE)
            moments = Moments.of(owners[part], ends[part, None] * self._nodes)
            curves = np.exp([*life.at(moments)[:2], repair.at(moments).log_r])
            shares = np.nan_to_num(times[jobs] / ends[span_of[jobs]])
            logs[:, jobs], error[jobs] = self._invert(curves, start[:, owners[part]], span_of[jobs] - first, shares)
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
            waves = np.exp(-np.outer(start + (x + 1) / 2 * (end - start), self._s))
            rows.append((basis.T * np.tile(weights, parts) * (end - start) / 2 / parts) @ waves)
        matrix = np.vstack(rows)
        matrix[0] += self._edges[0]
        return matrix.view(float)

    def _invert(self, curves: Array, start: Array, span: Indices, shares: Array) -> tuple[Array, Array]:
        """Each job is at a share, of a half or more, of its span's end."""
        working, failed, repairing = (curves @ self._to_transform).view(complex)
        transforms = transforms_of_a_and_u(self._s, working, self._s * failed, repairing, start[:, :, None])
        waves = np.exp(1j * np.pi * np.outer(shares, _ORDERS))[:, None]
        terms = (transforms.reshape(2, -1, len(self._damping), len(_ORDERS))[:, span] * waves).real
        found = terms @ _FILTERS * np.exp(np.outer(shares, self._damping / 2))[:, :, None]
        value = found[:, :, -1, 0]
        doubt = abs(found - value[..., None, None]).max(axis=(2, 3)) / value
        error = np.where(value[0] < value[1], doubt[0], doubt[1]) + self._interpolation_error(curves, span, shares)
        trusted = (error < ACCEPTED) & (value.min(axis=0) > 1e-280) & ~self._may_ring(curves, span, shares)
        # At t = 0 the only thing to know is which way it starts.
        at_start = (shares == 0) & (curves[1, span, 0] == 0) & (curves[2, span, 0] == 1)
        error = np.where(at_start, 0.0, np.where(trusted & (shares > 0), error, np.nan))
        return np.log(np.where(at_start, start[:, span], value)), error

    def _interpolation_error(self, curves: Array, span: Indices, shares: Array) -> Array:
        """Relative to each curve's integral up to the time asked for; later times do not act on it."""
        widths = np.diff(self._edges) * (self._edges[1:] <= 1)
        lost = _RULE.roughness(curves.reshape(*curves.shape[:2], len(widths), -1)) @ widths
        lost += self._edges[0] * np.minimum(curves[..., 0], 1 - curves[..., 0])
        so_far = np.cumsum(curves * self._weights, axis=2)[:, span, np.searchsorted(self._nodes, shares) - 1]
        # A repair that is over before the first node is not seen at all.
        return np.where(curves[2, span, 0] > 0, np.nan_to_num(lost[:, span] / so_far).sum(axis=0), np.inf)

    def _may_ring(self, curves: Array, span: Indices, shares: Array) -> Mask:
        """Whether cycles of nearly one length keep up a swing that is too quick for both sums to see."""
        means = curves[::2] @ self._weights
        variance = (curves[::2] @ (2 * self._weights * self._nodes) - means**2).sum(axis=0)
        cycles = 1 / means.sum(axis=0)
        slowest_unseen = np.pi * np.maximum(2 * cycles, _CUT_OFFS[0])
        fading = cycles * np.log1p(slowest_unseen**2 * variance) / 2
        # With few cycles, a harmonic falls between the two sums and shows as their difference.
        rings: Mask = (cycles[span] > 12) & (fading[span] * shares < 20)
        return rings


INVERSIONS = (
    Inversion(1, DAMPING),
    # Dearer, but it resolves a Weibull shape of 15 where the first stops near 4.
    Inversion(4, DAMPING),
    # While U still grows as a high power of t, its later values need more damping.
    Inversion(4, DAMPING + 22),
)
