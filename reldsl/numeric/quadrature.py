"""Many integrals of positive functions at once, each refined on its own, all in logarithms."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Indices, Mask
from reldsl.numeric.chebyshev import Rule

# The ends are among the nodes, so no step of a monotone function can hide between two panels.
_RULE = Rule(20)
_MOST_PANELS = 2000
# So many stay in cache.
_PANELS_AT_ONCE = 700

# (the piece of each panel, panels × nodes) → the logarithms of components × panels × nodes
LogIntegrand = Callable[[Indices, Array], Array]


class Panels(NamedTuple):
    """Stretches of an axis. Each lies in a piece: a range with an integrand of its own."""

    piece: Indices
    start: Array
    end: Array

    def where(self, chosen: Mask | Indices | slice) -> "Panels":
        return Panels(self.piece[chosen], self.start[chosen], self.end[chosen])

    def halves(self) -> "Panels":
        middle = (self.start + self.end) / 2
        return Panels(np.tile(self.piece, 2), np.concatenate([self.start, middle]), np.concatenate([middle, self.end]))

    @classmethod
    def between(cls, edges: Array) -> "Panels":
        """From pieces × sorted edges, which may repeat."""
        piece, place = np.nonzero(edges[:, 1:] > edges[:, :-1])
        return cls(piece, edges[piece, place], edges[piece, place + 1])

    @classmethod
    def joined(cls, *parts: "Panels") -> "Panels":
        piece, start, end = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        return cls(piece, start, end)


class Integrals(NamedTuple):
    """Both are components × owners. The error is relative to the integral plus what it is added to."""

    log_value: Array
    error: Array


def integrate(
    integrand: LogIntegrand, panels: Panels, owner_of: Indices, log_beside: Array, tolerance: float
) -> Integrals:
    """Sums the pieces of each owner.

    `log_beside` is what each integral will be added to: next to a large sum, a small term needs few digits.
    """
    components, owners = log_beside.shape
    log_values, log_errors = _apply_rule(integrand, panels, components)
    while True:
        owner = owner_of[panels.piece]
        log_total = sum_by_owner(log_values, owner, owners)
        log_scale = np.logaddexp(log_total, log_beside)
        # A logarithm of −1e9 is itself only good to 1e-7.
        log_allowed = log_scale + np.log(np.maximum(tolerance, 3e-14 * np.minimum(abs(log_scale), 1e20)))
        rough = (log_errors > log_allowed[:, owner]).any(axis=0)
        rough &= np.bincount(owner, minlength=owners)[owner] < _MOST_PANELS
        rough &= panels.end - panels.start > 1e-14 * (1 + abs(panels.start))
        if not rough.any():
            break
        halves = panels.where(rough).halves()
        new_values, new_errors = _apply_rule(integrand, halves, components)
        panels = Panels.joined(panels.where(~rough), halves)
        log_values = np.hstack([log_values[:, ~rough], new_values])
        log_errors = np.hstack([log_errors[:, ~rough], new_errors])
    log_error = sum_by_owner(log_errors, owner, owners)
    return Integrals(log_total, np.where(np.isneginf(log_error), 0.0, np.exp(log_error - log_scale)))


def sum_by_owner(log_terms: Array, owner: Indices, owners: int) -> Array:
    totals = np.full((len(log_terms), owners), -np.inf)
    for total, terms in zip(totals, log_terms, strict=True):
        np.maximum.at(total, owner, terms)
        peak = np.where(np.isfinite(total), total, 0.0)
        total[:] = peak + np.log(np.bincount(owner, np.exp(terms - peak[owner]), owners))
    return totals


def _apply_rule(integrand: LogIntegrand, panels: Panels, components: int) -> tuple[Array, Array]:
    log_values, log_errors = np.empty((2, components, len(panels.piece)))
    for first in range(0, len(panels.piece), _PANELS_AT_ONCE):
        part = slice(first, first + _PANELS_AT_ONCE)
        log_values[:, part], log_errors[:, part] = _weigh(integrand, panels.where(part))
    return log_values, log_errors


def _weigh(integrand: LogIntegrand, panels: Panels) -> tuple[Array, Array]:
    logs = integrand(panels.piece, _RULE.points(panels.start, panels.end))
    peak = logs.max(axis=-1)
    peak = np.where(np.isfinite(peak), peak, 0.0)
    scaled = np.exp(logs - peak[..., None])
    log_size = peak + np.log((panels.end - panels.start) / 2)
    return np.log(scaled @ _RULE.weights) + log_size, np.log(_RULE.roughness(scaled)) + log_size
