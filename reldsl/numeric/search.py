"""Global minimisation in the unit cube, for families of related problems: sample, descend, and look around again.

It is a search, not a proof. Its points are fixed, so the same problem always gets the same answer.
"""

import numpy as np

from reldsl.logspace import Array, Indices
from reldsl.numeric.descent import NEGLIGIBLE, Score, best_moves, descend, sharpen

# The samples a problem gets at most, and those that the first of a family gets whatever they cost.
MOST_SAMPLES = 600
_FEWEST_FOR_A_PILOT = 16
# Where even more are affordable, a share of them goes to finding narrow peaks.
_MOST_EXTRA_SAMPLES, _MOST_STOPS = 3000, 257


def least_evaluations(dimensions: int) -> int:
    """Roughly, for one problem."""
    return 2 * dimensions + 20


def minimise(score: Score, family: Indices, dimensions: int, samples: int) -> Array:
    """The best point of each problem. A family's problems stand together, and each resembles its neighbours.

    The first of a family, its pilot, is explored hardest, and the others also try what it found.
    """
    extra = min(samples // 25, _MOST_EXTRA_SAMPLES, 300 * dimensions**2)
    stops = min(samples // (25 * dimensions), _MOST_STOPS)
    samples = max(min(samples, MOST_SAMPLES, 24 * dimensions**2), extra)
    is_pilot = np.diff(family, prepend=family[0] - 1) != 0
    pilots, others = np.flatnonzero(is_pilot), np.flatnonzero(~is_pilot)
    points, scores = np.empty((len(family), dimensions)), np.empty(len(family))
    starts = 1 if samples < 4 * dimensions else 2 if samples < 20 * dimensions else 3 + extra // 300
    design = _design(dimensions, max(2 * samples, _FEWEST_FOR_A_PILOT))
    minima, heights = _explore(score, pilots, np.empty((len(pilots), 0, dimensions)), design, starts + (dimensions < 9))
    points[pilots], scores[pilots] = _lowest(minima, heights)
    _look_around(score, pilots, points, scores, max(stops, 5 if dimensions < 30 else 2))
    if len(others):
        seeds = np.concatenate([points[pilots, None], minima], axis=1)[np.cumsum(is_pilot)[others] - 1]
        points[others], scores[others] = _lowest(*_explore(score, others, seeds, _design(dimensions, samples), starts))
        if starts > 1 or dimensions < 9:
            _look_around(score, others, points, scores, max(stops, 5 if starts > 1 and dimensions < 30 else 2))
        _borrow_from_neighbours(score, family, points, scores)
    sharpen(score, np.arange(len(family)), points, scores)
    return points


def _design(dimensions: int, count: int) -> Array:
    """The centre, corners, and points spread over the inside and the faces."""
    if dimensions == 1:
        return np.linspace(0, 1, max(count, 2) | 1)[:, None]
    random = np.random.default_rng(dimensions)
    if dimensions < 20 and 2**dimensions <= count:
        corners = (np.arange(2**dimensions)[:, None] >> np.arange(dimensions)) & 1
    else:
        corners = random.integers(0, 2, (count // 2, dimensions))
    rest = max(count - len(corners), count // 4)
    strata = random.permuted(np.tile(np.arange(rest), (dimensions, 1)), axis=1).T
    spread = np.clip((strata + 0.5) / max(rest, 1) * 1.3 - 0.15, 0, 1)
    return np.vstack([np.full((1, dimensions), 0.5), corners, spread])


def _explore(score: Score, problems: Indices, seeds: Array, design: Array, starts: int) -> tuple[Array, Array]:
    """Descends from the best few samples that lie apart. Gives problems × starts of points, and of scores."""
    at_once = max(1, 2**22 // ((len(design) + seeds.shape[1]) * design.shape[1]))
    chosen = [
        _choose_starts(score, problems[first : first + at_once], seeds[first : first + at_once], design, starts)
        for first in range(0, len(problems), at_once)
    ]
    points, scores = (np.concatenate(parts) for parts in zip(*chosen, strict=True))
    flat, lowered = descend(score, np.repeat(problems, starts), points.reshape(-1, design.shape[1]), scores.ravel())
    return flat.reshape(points.shape), lowered.reshape(scores.shape)


def _choose_starts(score: Score, problems: Indices, seeds: Array, design: Array, starts: int) -> tuple[Array, Array]:
    tried = np.concatenate([seeds, np.broadcast_to(design, (len(problems), *design.shape))], axis=1)
    found = score(np.repeat(problems, tried.shape[1]), tried.reshape(-1, tried.shape[2])).reshape(tried.shape[:2])
    points, scores = [], []
    for _ in range(starts):
        point, height = _lowest(tried, found)
        points.append(point)
        scores.append(height)
        found = np.where(abs(tried - point[:, None]).max(axis=2) < 0.3, np.inf, found)
    return np.stack(points, axis=1), np.stack(scores, axis=1)


def _lowest(points: Array, scores: Array) -> tuple[Array, Array]:
    best = np.arange(len(scores)), scores.argmin(axis=1)
    return points[best], scores[best]


def _look_around(score: Score, problems: Indices, points: Array, scores: Array, count: int) -> None:
    """Tries each coordinate at `count` places, to get out of a minimum that is only local."""
    dimensions = points.shape[1]
    if dimensions == 1:
        return
    stops = np.linspace(0, 1, count)
    for _ in range(2 * dimensions):
        line, axis, stop = np.nonzero(points[problems, :, None] != stops)
        problems = best_moves(score, np.arange(len(points)), points, scores, problems[line], axis, stops[stop])
        if not len(problems):
            break
        points[problems], scores[problems] = descend(score, problems, points[problems], scores[problems])


def _borrow_from_neighbours(score: Score, family: Indices, points: Array, scores: Array) -> None:
    changed = np.arange(len(family))
    while len(changed):
        giver, taker = np.tile(changed, 2), np.concatenate([changed - 1, changed + 1]) % len(family)
        useful = (family[giver] == family[taker]) & (abs(points[giver] - points[taker]).max(axis=1) > 0.1)
        giver, taker = giver[useful], taker[useful]
        if not len(taker):
            break
        found = score(taker, points[giver])
        better = np.flatnonzero(found < scores[taker] - NEGLIGIBLE)
        changed, first = np.unique(taker[better], return_index=True)
        points[changed], scores[changed] = descend(score, changed, points[giver[better[first]]], found[better[first]])
