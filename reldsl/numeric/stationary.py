"""Where a Markov chain ends up, by the elimination of Grassmann, Taksar and Heyman (GTH).

It never subtracts, so every probability keeps its relative precision however far apart the rates are.
Matrices hold the rates, or probabilities, between states; their diagonals are ignored.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array, Mask

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    Sparse = csr_array[np.float64]
else:
    Sparse = Any

SMALL_CHAIN = 200
_MOST_DENSE = 6000
_BLOCK = 48


class TooEntangled(Refusal):
    def __init__(self, states: int) -> None:
        reason = f"its Markov chain of {states:,} states is too entangled to solve"
        super().__init__(reason, "write equal elements as one array, or put fewer elements under one `crews`")


def eliminate(rates: Array) -> Array:
    """Chains × states × states → chains × states; NaN for a chain in which some state cannot reach state 0."""
    rates, size = rates.copy(), rates.shape[-1]
    leaving = np.ones(rates.shape[:2])
    for end in range(size, 1, -_BLOCK):
        # The states before a block are brought up to date once, by a matrix product.
        start = end - _BLOCK if end - _BLOCK > 1 else 0
        for last in range(end - 1, max(start, 1) - 1, -1):
            leaving[:, last] = rates[:, last, :last].sum(axis=1)
            rates[:, last, :last] /= leaving[:, last, None]
            rates[:, start:last, :last] += rates[:, start:last, last, None] * rates[:, last, None, :last]
            rates[:, :start, start:last] += rates[:, :start, last, None] * rates[:, last, None, start:last]
        rates[:, :start, :start] += rates[:, :start, start:end] @ rates[:, start:end, :start]
    weights = np.zeros_like(leaving)
    weights[:, 0] = 1.0
    for state in range(1, size):
        weights[:, state] = (weights[:, :state] * rates[:, :state, state]).sum(axis=1) / leaving[:, state]
        if (weights[:, state] > 1e20).any():
            weights /= weights.max(axis=1, keepdims=True)
    found: Array = np.where(
        (leaving > 0).all(axis=1, keepdims=True), weights / weights.sum(axis=1, keepdims=True), np.nan
    )
    return found


def visits(rates: Array, start: Array) -> Array:
    """The mean time, or steps, in each state before the last column's, shaped like `start` without that column.

    Started again each time it gets there, the chain shares its time between that and the rest as 1 to these.
    """
    restarted, size = np.concatenate([rates, start], axis=-2)[..., ::-1, ::-1], rates.shape[-1]
    shares = eliminate(restarted.reshape(-1, size, size)).reshape(start.shape)
    return shares[..., :0:-1] / shares[..., :1]


def long_run(rates: Array, start: Array) -> Array:
    """For a batch of dense chains. `start` matters only where a chain can end up in more than one way."""
    found = eliminate(rates)
    unsolved = np.flatnonzero(np.isnan(found).any(axis=1))
    patterns: dict[bytes, list[int]] = {}
    for chain in unsolved.tolist():
        patterns.setdefault((rates[chain] > 0).tobytes() + (start[chain] > 0).tobytes(), []).append(chain)
    for chains in patterns.values():
        found[chains] = _long_run_alike(rates[chains], start[chains])
    for chain in unsolved[np.isnan(found[unsolved]).any(axis=1)]:
        from scipy.sparse import csr_array

        # Products of tiny probabilities have underflowed.
        found[chain] = long_run_sparse(csr_array(rates[chain]), start[chain])
    return found


def _long_run_alike(rates: Array, start: Array) -> Array:
    """For chains that have the same transitions, and some states that they leave for good."""
    from scipy.sparse import csr_array

    passing, ends = _classify(csr_array(rates[0]), start[0])
    shares = np.ones((len(rates), 1))
    if len(ends) > 1:
        # As in `_absorb`, with the ends first.
        lumping = np.hstack([ends.T, np.eye(len(passing))[:, passing]])
        restart = np.repeat((start @ lumping)[:, None], len(ends), axis=1)
        shares = eliminate(np.hstack([restart, rates[:, passing] @ lumping]))[:, : len(ends)]
    found = np.zeros_like(start)
    for share, states in zip(shares.T / shares.sum(axis=1), ends, strict=True):
        found[:, states] = share[:, None] * eliminate(rates[:, states][:, :, states])
    return found


def long_run_sparse(rates: Sparse, start: Array) -> Array:
    rates = _off_diagonal(rates)
    passing, ends = _classify(rates, start)
    shares = _absorb(rates, start, passing, ends)[1] if len(ends) > 1 else np.ones(1)
    found = np.zeros(len(start))
    for share, states in zip(shares, map(np.flatnonzero, ends), strict=True):
        found[states] = share * (_irreducible(rates[states][:, states]) if len(states) > 1 else 1.0)
    return found


def _classify(rates: Sparse, start: Array) -> tuple[Mask, Mask]:
    """The states that the chain only passes through, and the states of each set that it may end up in."""
    from scipy.sparse.csgraph import connected_components

    _, knot = connected_components(rates, connection="strong")
    source, target = rates.nonzero()
    reached = _reachable(rates, start > 0)
    closed = np.setdiff1d(knot[reached], knot[source[knot[source] != knot[target]]])
    return reached & ~np.isin(knot, closed), knot == closed[:, None]


def mean_time_to_last_state(rates: Sparse, start: Array) -> float:
    """The last state absorbs. Infinite if the chain may never get there."""
    rates = _off_diagonal(rates)
    is_last = np.arange(len(start)) == len(start) - 1
    passing = _reachable(rates, start > 0) & ~is_last
    if (passing & ~_reachable(rates.T.tocsr(), is_last)).any():
        return np.inf
    return _absorb(rates, start, passing, is_last[None])[0] if passing.any() else 0.0


def _absorb(rates: Sparse, start: Array, passing: Mask, ends: Mask) -> tuple[float, Array]:
    """The mean time among the passing states, and the chance of each end, from a chain that restarts at each."""
    from scipy.sparse import csr_array, hstack, vstack

    lumping = hstack([_selector(passing), csr_array(ends.T.astype(float))]).tocsr()
    restart = csr_array(np.tile(start @ lumping, (len(ends), 1)))
    weights = _irreducible(_off_diagonal(vstack([rates[np.flatnonzero(passing)] @ lumping, restart]).tocsr()))
    at_ends = weights[-len(ends) :]
    return float(weights[: -len(ends)].sum() / at_ends.sum()), at_ends / at_ends.sum()


def _selector(chosen: Mask) -> Sparse:
    from scipy.sparse import csr_array

    rows = np.flatnonzero(chosen)
    return csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), shape=(len(chosen), len(rows)))


def _reachable(rates: Sparse, sources: Mask) -> Mask:
    from scipy.sparse.csgraph import dijkstra

    reached: Mask = np.isfinite(dijkstra(rates, indices=np.flatnonzero(sources), unweighted=True, min_only=True))
    return reached


def _off_diagonal(rates: Sparse) -> Sparse:
    entries = rates.tocoo()
    entries.data = np.where(entries.row == entries.col, 0.0, entries.data)
    entries.eliminate_zeros()
    return entries.tocsr()


def _irreducible(rates: Sparse) -> Array:
    """Takes out sets of states that do not touch each other while that keeps the chain sparse; GTH does the rest."""
    from scipy.sparse import csr_array

    states, removed = rates.shape[0], []
    while (size := rates.shape[0]) > SMALL_CHAIN and rates.nnz < min(0.04 * size**2, 3e6):
        gone = _unconnected_states(rates)
        out, kept = np.flatnonzero(gone), np.flatnonzero(~gone)
        leaving = np.maximum(rates[out].sum(axis=1), 1e-290)
        inflow, onward = rates[kept][:, out], csr_array(rates[out][:, kept].multiply(1 / leaving[:, None]))
        removed.append((gone, inflow, leaving))
        rates = _off_diagonal(rates[kept][:, kept] + inflow @ onward)
    if size > _MOST_DENSE:
        raise TooEntangled(states)
    # Rates against a long drift underflow; a state that is left that slowly holds all the weight either way.
    dense = rates.toarray()
    dense[np.arange(1, size), np.arange(size - 1)] += 1e-285
    weights: Array = eliminate(dense[None])[0]
    for gone, inflow, leaving in reversed(removed):
        whole = np.empty(len(gone))
        whole[~gone], whole[gone] = weights, weights @ inflow / leaving
        weights = whole / whole.sum()
    return weights


def _unconnected_states(rates: Sparse) -> Mask:
    """States whose removal adds the fewest transitions, no two of them neighbours."""
    source, target = rates.nonzero()
    size = rates.shape[0]
    fill = np.bincount(source, minlength=size) * np.bincount(target, minlength=size)
    rank = fill + np.random.default_rng(0).random(size)
    is_open, chosen = fill <= 2 * np.quantile(fill, 0.25), np.zeros(size, dtype=bool)
    for _ in range(3):
        both = is_open[source] & is_open[target]
        wins = is_open.copy()
        wins[np.where(rank[source] < rank[target], target, source)[both]] = False
        chosen |= wins
        is_open &= ~wins
        is_open[target[wins[source]]] = is_open[source[wins[target]]] = False
    return chosen
