"""Sums of positive terms over ranges of whole numbers, from a few of the terms: quadrature for cycles.

A stretch of the range is summed through the polynomial that fits some of its terms, and halved if none fits. So a
million cycles cost a few hundred evaluations, and where the terms are ragged every one of them is taken.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from reldsl.diagnostics import NoMethod
from reldsl.logspace import Array, Indices
from reldsl.numeric.quadrature import Integrals, Panels, sum_by_owner

_NODES = 14
_MOST_PANELS = 4000

# (owners, whole numbers) → the logarithms of components × terms
LogTerms = Callable[[Indices, Array], Array]


@lru_cache(maxsize=1024)
def _rule(length: float) -> tuple[Array, Array]:
    """Nodes among 0 … length − 1, and the matrix that takes the terms there to their sum and two error estimates."""
    matrix = np.zeros((_NODES, 3))
    if length <= _NODES:
        matrix[: int(length), 0] = 1.0
        return np.minimum(np.arange(_NODES), length - 1.0), matrix
    order = np.arange(_NODES)
    nodes = order + np.round((length - _NODES) * np.sin(np.pi / 2 * order / (_NODES - 1)) ** 2)
    # Gram's polynomials are orthogonal over the whole numbers, so only the constant one has a sum.
    x, basis = (2 * nodes - (length - 1)) / length, [np.zeros(_NODES), np.ones(_NODES)]
    links = np.sqrt(order**2 * (1 - (order / length) ** 2) / abs(4 * order**2 - 1))
    for degree in range(1, _NODES):
        basis.append((x * basis[-1] - links[degree - 1] * basis[-2]) / links[degree])
    return nodes, length * np.linalg.inv(np.array(basis[1:]))[:, [0, -2, -1]]


def widening_ranges(owner: Indices, first: Array, end: Array) -> Panels:
    """first ≤ n < end, cut ever more coarsely: whatever began at n = 0 changes ever more slowly."""
    powers = _NODES * 8.0 ** np.arange(max(1, np.ceil(np.log2(end.max(initial=1.0)) / 3)))
    panels = Panels.between(np.column_stack([first, np.clip(powers, first[:, None], end[:, None]), end]))
    return panels._replace(piece=owner[panels.piece])


def sum_terms(terms: LogTerms, ranges: Panels, log_beside: Array, tolerance: float) -> Integrals:
    """`log_beside` is components × owners: what each sum will be added to."""
    owners = log_beside.shape[1]
    log_values, log_errors = _apply_rule(terms, ranges)
    while True:
        log_total = sum_by_owner(log_values, ranges.piece, owners)
        log_scale = np.logaddexp(log_total, log_beside)
        rough = (log_errors > log_scale[:, ranges.piece] + np.log(tolerance)).any(axis=0)
        if not rough.any():
            log_error = sum_by_owner(log_errors, ranges.piece, owners)
            return Integrals(log_total, np.where(np.isneginf(log_error), 0.0, np.exp(log_error - log_scale)))
        if np.bincount(ranges.piece).max() > _MOST_PANELS:
            raise NoMethod("it changes too irregularly from cycle to cycle to be summed over so many")
        owner, start, end = ranges.where(rough)
        middle = start + np.floor((end - start) / 2)
        halves = Panels.joined(Panels(owner, start, middle), Panels(owner, middle, end))
        new_values, new_errors = _apply_rule(terms, halves)
        ranges = Panels.joined(ranges.where(~rough), halves)
        log_values = np.hstack([log_values[:, ~rough], new_values])
        log_errors = np.hstack([log_errors[:, ~rough], new_errors])


def _apply_rule(terms: LogTerms, ranges: Panels) -> tuple[Array, Array]:
    lengths, kind = np.unique(ranges.end - ranges.start, return_inverse=True)
    nodes, matrices = (np.array(arrays)[kind] for arrays in zip(*map(_rule, lengths.tolist()), strict=True))
    logs = terms(np.repeat(ranges.piece, _NODES), (ranges.start[:, None] + nodes).ravel()).reshape(-1, *nodes.shape)
    peak = logs.max(axis=-1)
    peak = np.where(np.isfinite(peak), peak, 0.0)
    found = abs(np.einsum("cpn,pnk->kcp", np.exp(logs - peak[..., None]), matrices))
    return np.log(found[0]) + peak, np.log(found[1:].max(axis=0)) + peak
