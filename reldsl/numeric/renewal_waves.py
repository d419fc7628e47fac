"""A(t) and U(t) of one renewal process as a damped Fourier series, for sharp laws and locations.

The laws are transformed on panels fitted to them, and the series takes as many terms as the swings of A(t) need.
It is cut off smoothly, so a kink spoils only the times close to it.
"""

import math
from functools import cache, cached_property

import numpy as np

from reldsl.logspace import EPSILON, Array
from reldsl.numeric.chebyshev import Rule
from reldsl.numeric.laplace import ACCEPTED, DAMPING, Complex, transforms_of_a_and_u
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.quadrature import Panels

_RULE = Rule(16)
_FEWEST_TERMS, _MOST_TERMS = 512, 2**19
# Terms times nodes: about a second.
_MOST_WORK = 3e8
# The radians of a wave that one Gauss rule is given.
_PHASE_A_PANEL = 24.0


class _Curve:
    """The R of a law."""

    def __init__(self, lifetime: Lifetime, mean: float) -> None:
        self._lifetime, self._mean = lifetime, mean
        self._panels: dict[float, Panels] = {}

    def _at(self, panels: Panels, x: Array) -> Array:
        """A panel's piece is the kink that its times count from."""
        times = panels.start[:, None] + (panels.end - panels.start)[:, None] * (x + 1) / 2
        moments = Moments(np.zeros_like(panels.piece), self._lifetime.kinks[0, panels.piece], times)
        return np.exp(self._lifetime.at(moments).log_r)

    def _fitted(self, end: float) -> Panels:
        """Smooth stretches up to `end`, but for those on which R is nothing."""
        kinks, negligible = self._lifetime.kinks[0], 1e-14 * min(self._mean, end)
        lengths = np.diff(np.minimum(np.append(kinks, end), end))
        edges = self._mean * np.append(0, 4.0 ** np.arange(480))
        pending, done = Panels.between(np.minimum(edges, lengths[:, None])), []
        while len(pending.piece):
            values, width = self._at(pending, _RULE.nodes), pending.end - pending.start
            rough = _RULE.roughness(values) > np.maximum(negligible / width, 1e-14 * values[:, 0])
            done.append(pending.where(~rough & (values[:, 0] * width > 1e-3 * negligible)))
            pending = pending.where(rough).halves()
        return Panels.joined(*done)

    def sampled(self, end: float, frequency: float) -> tuple[Array, Array]:
        """Nodes, and R there times the weights of a quadrature that holds for waves up to that frequency."""
        if end not in self._panels:
            self._panels[end] = self._fitted(end)
        panels = self._panels[end]
        while (wide := (panels.end - panels.start) * frequency > _PHASE_A_PANEL).any():
            panels = Panels.joined(panels.where(~wide), panels.where(wide).halves())
        x, weights = _gauss()
        half = (panels.end - panels.start)[:, None] / 2
        nodes = (self._lifetime.kinks[0, panels.piece] + panels.start)[:, None] + half * (x + 1)
        return nodes.ravel(), (self._at(panels, x) * half * weights).ravel()

    def nodes_needed(self, end: float, frequency: float) -> float:
        return float(self.sampled(end, 0.0)[0].max()) * frequency * len(_gauss()[0]) / _PHASE_A_PANEL

    def transform(self, half_period: float, terms: int) -> Complex:
        """Dampings × terms. A wave is the product of a slow and a quick one, which makes this a matrix product."""
        nodes, weighted = self.sampled(4 * half_period, np.pi * terms / half_period)
        phase, stride = -1j * np.pi * nodes / half_period, 2 ** (terms.bit_length() // 2)
        slow, quick = (np.exp(np.outer(orders, phase)) for orders in (np.arange(stride), np.arange(0, terms, stride)))
        damped = weighted * np.exp(-np.outer(DAMPING / 2, nodes / half_period))
        return np.array([((quick * own) @ slow.T).ravel() for own in damped])


@cache
def _gauss() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(24)


class RenewalWaves:
    def __init__(self, life: Lifetime, repair: Lifetime, start: Array, means: Array) -> None:
        self._curves, self._start = (_Curve(life, means[0]), _Curve(repair, means[1])), start
        self._cycle, self._long_run_u = float(means.sum()), float(means[1] / means.sum())
        self._spectra: dict[tuple[float, int], Complex] = {}

    def at(self, times: Array) -> tuple[Array, Array]:
        """log A and log U, and the relative error of the smaller; NaN where they cannot be trusted."""
        logs, error = np.full((2, len(times)), np.nan), np.full(len(times), np.nan)
        # The times of an octave share a series, and lie between 0.35 and 0.7 of its half period.
        half_periods = np.exp2(np.ceil(np.log2(times / 0.7)))
        for half_period in np.unique(half_periods[(times > 1e-3 * self._cycle) & (times < 1e280)]).tolist():
            left, terms = np.flatnonzero(half_periods == half_period), self._first_terms(half_period)
            last_try = 16 * terms
            while len(left) and terms <= last_try and self._can_afford(half_period, terms):
                value, doubt = self._sum(half_period, terms, times[left])
                relative = np.where(value[0] < value[1], doubt[0] / value[0], doubt[1] / value[1]) + 1e-11
                trusted = (relative < ACCEPTED) & (value.min(axis=0) > 0)
                logs[:, left], error[left] = np.log(value), np.where(trusted, relative, np.nan)
                # More terms cannot help a value that is lost in the rounding of its neighbours.
                is_lost = abs(value[1]) + doubt[1] < 1e-6 * self._long_run_u
                left, terms = left[~trusted & ~is_lost], 2 * terms
        return logs, error

    @cached_property
    def _fading(self) -> float:
        """How far the logarithm of the slowest swing falls in a cycle."""
        frequency, total = 2 * np.pi / self._cycle, 0.0
        for curve in self._curves:
            nodes, weighted = curve.sampled(8 * self._cycle, frequency)
            total -= float(np.log(abs(1 - 1j * frequency * (weighted @ np.exp(-1j * frequency * nodes)))))
        return total

    def _first_terms(self, half_period: float) -> int:
        """Enough to pass the slowest swing, unless it has died away. Quicker ones then show as the terms double."""
        cycles = half_period / self._cycle
        has_died = 0.35 * cycles * self._fading > 40
        return _FEWEST_TERMS if has_died else max(_FEWEST_TERMS, 1 << math.ceil(8 * cycles).bit_length())

    def _can_afford(self, half_period: float, terms: int) -> bool:
        nodes = sum(curve.nodes_needed(4 * half_period, np.pi * terms / half_period) for curve in self._curves)
        return terms <= _MOST_TERMS and terms * nodes < _MOST_WORK

    def _spectrum(self, half_period: float, terms: int) -> Complex:
        """(A, U) × dampings × terms."""
        if (half_period, terms) not in self._spectra:
            s = (DAMPING[:, None] / 2 + 1j * np.pi * np.arange(terms)) / half_period
            working, repairing = (curve.transform(half_period, terms) for curve in self._curves)
            found = transforms_of_a_and_u(s, working, 1 - s * working, repairing, self._start) / half_period
            found[..., 0] /= 2
            self._spectra[half_period, terms] = found
        return self._spectra[half_period, terms]

    def _sum(self, half_period: float, terms: int, times: Array) -> tuple[Array, Array]:
        """A and U, and their absolute errors."""
        from scipy.special import erfc

        orders, shares = np.arange(terms), times / half_period
        # The whole series and its first half check each other.
        filters = erfc((np.outer([1, 2], orders / terms) - 0.65) / 0.06) / 2
        filtered = self._spectrum(half_period, terms)[:, None] * filters[:, None]
        found = np.array([(filtered @ np.exp(1j * np.pi * share * orders)).real for share in shares.tolist()])
        found *= np.exp(np.outer(shares, DAMPING / 2))[:, None, None]
        value = found[:, :, 0, -1].T
        # The sums share their rounding, so their differences may not show it.
        rounding = 8 * EPSILON * np.outer(abs(filtered[:, 0, -1]).sum(axis=1), np.exp(shares * DAMPING[-1] / 2))
        return value, abs(found - value.T[..., None, None]).max(axis=(2, 3)).T + rounding
