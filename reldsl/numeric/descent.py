"""Local minimisation in the unit cube, for many problems in step, so that each round is one batch for the plan."""

from collections import deque
from collections.abc import Callable

import numpy as np

from reldsl.logspace import Array, Indices

# (the problem of each point, points × coordinates) → scores. A change of 1e-6 in a score is 1e-6 of the result.
Score = Callable[[Indices, Array], Array]

NEGLIGIBLE = 1e-10
_PROBE = 1e-5
_STEPS = np.array([6.0, 1.0, 0.3, 0.04])
_FINE_MOVES = np.concatenate([3.0 ** -np.arange(3, 20), -(3.0 ** -np.arange(3, 20))])


def score_moves(score: Score, problems: Indices, points: Array, line: Indices, axis: Indices, to: Array) -> Array:
    """The scores of `points[line]` with the coordinate `axis` set to `to`."""
    found = np.empty(len(line))
    at_once = max(1, 2**21 // points.shape[1])
    for first in range(0, len(line), at_once):
        part = slice(first, first + at_once)
        moved = points[line[part]]
        moved[np.arange(len(moved)), axis[part]] = to[part]
        found[part] = score(problems[line[part]], moved)
    return found


def _gradient(score: Score, problems: Indices, points: Array, scores: Array) -> Array:
    line, axis = np.indices(points.shape).reshape(2, -1)
    step = np.where(points < 0.5, _PROBE, -_PROBE)
    moved = score_moves(score, problems, points, line, axis, (points + step).ravel()).reshape(points.shape)
    return np.nan_to_num((moved - scores[:, None]) / step, nan=0.0, posinf=1e6, neginf=-1e6)


def _direction(gradient: Array, free: Array, history: list[tuple[Array, Array]], reach: Array) -> Array:
    """L-BFGS on the coordinates that are free to move; without usable curvature, steepest descent by `reach`."""
    direction, pairs = gradient * free, []
    scale = reach / abs(direction).max(axis=1)
    for moved, change in history:
        moved, change = moved * free, change * free
        curvature = (moved * change).sum(axis=1)
        usable = curvature > 1e-8 * np.sqrt((moved**2).sum(axis=1) * (change**2).sum(axis=1))
        scale = np.where(usable, curvature / (change**2).sum(axis=1), scale)
        pairs.append((moved, change, np.where(usable, 1 / curvature, 0.0)[:, None]))
    shares = []
    for moved, change, inverse in reversed(pairs):
        shares.append(inverse * (moved * direction).sum(axis=1, keepdims=True))
        direction = direction - shares[-1] * change
    direction = direction * scale[:, None]
    for (moved, change, inverse), share in zip(pairs, reversed(shares), strict=True):
        direction = direction + moved * (share - inverse * (change * direction).sum(axis=1, keepdims=True))
    downhill: Array = -np.nan_to_num(direction)
    return downhill


def descend(score: Score, problems: Indices, points: Array, scores: Array) -> tuple[Array, Array]:
    points, scores = points.copy(), scores.copy()
    live = np.flatnonzero(np.isfinite(scores))
    gradient, moved = np.zeros_like(points), np.zeros_like(points)
    reach, stalls = np.full(len(points), 0.3), np.zeros(len(points), int)
    history: deque[tuple[Array, Array]] = deque(maxlen=8)
    for _ in range(100):
        if not len(live):
            break
        previous = gradient.copy()
        gradient[live] = _gradient(score, problems[live], points[live], scores[live])
        history.append((moved.copy(), gradient - previous))
        room = np.where(gradient[live] > 0, points[live], 1 - points[live])
        promising = (abs(gradient[live]) * room).sum(axis=1) > NEGLIGIBLE
        live, free = live[promising], (room[promising] > 0).astype(float)
        if not len(live):
            break
        direction = _direction(gradient[live], free, [(a[live], b[live]) for a, b in history], reach[live])
        corner = points[live] - np.sign(gradient[live])
        tried = np.clip([corner, *(points[live] + step * direction for step in _STEPS)], 0.0, 1.0)
        found = score(np.tile(problems[live], len(tried)), tried.reshape(-1, points.shape[1])).reshape(len(tried), -1)
        best = found.argmin(axis=0), np.arange(len(live))
        gain = scores[live] - found[best]
        moved[live] = np.where(gain[:, None] > 0, tried[best] - points[live], 0.0)
        points[live] = np.where(gain[:, None] > 0, tried[best], points[live])
        scores[live] = np.minimum(scores[live], found[best])
        # After a step that gains nothing, start afresh with a short one; unless the model expected nothing either.
        stalled = ~(gain > NEGLIGIBLE)
        expected = -(gradient[live] * direction).sum(axis=1)
        stalls[live] += stalled * np.where(expected < 30 * NEGLIGIBLE, 3, 1)
        reach[live[stalled]] *= 0.02
        for past, _ in history:
            past[live[stalled]] = 0.0
        live = live[(stalls[live] < 3) & np.isfinite(scores[live])]
    return points, scores


def best_moves(
    score: Score, problems: Indices, points: Array, scores: Array, line: Indices, axis: Indices, to: Array
) -> Indices:
    """Makes, in place, the best of each point's moves if it gains. Returns the points that moved."""
    found = score_moves(score, problems, points, line, axis, to)
    order = np.lexsort((found, line))
    best = order[np.unique(line[order], return_index=True)[1]]
    best = best[found[best] < scores[line[best]] - NEGLIGIBLE]
    points[line[best], axis[best]], scores[line[best]] = to[best], found[best]
    return line[best]


def sharpen(score: Score, problems: Indices, points: Array, scores: Array) -> None:
    """A gradient cannot place a minimum at a kink or a jump. This does, in place, one coordinate at a time."""
    line, axis = np.nonzero((points > 0) & (points < 1) & np.isfinite(scores)[:, None])
    sides = [np.clip(points[line, axis] + move, 0, 1) for move in (2 * _PROBE, -2 * _PROBE)]
    rise = np.array([score_moves(score, problems, points, line, axis, side) - scores[line] for side in sides])
    sharp = ~((rise < 1e-7) & (rise > -1e-9)).all(axis=0)
    line, axis = line[sharp], axis[sharp]
    for _ in range(40):
        if not len(line):
            break
        to = np.clip(points[line, axis, None] + _FINE_MOVES, 0, 1).ravel()
        repeated = np.repeat(line, len(_FINE_MOVES)), np.repeat(axis, len(_FINE_MOVES))
        again = np.isin(line, best_moves(score, problems, points, scores, *repeated, to))
        line, axis = line[again], axis[again]
