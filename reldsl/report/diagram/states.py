"""Lays out the graph of a small Markov chain, so that no arrow runs through a box."""

import math
import textwrap
from typing import NamedTuple

from rich.cells import cell_len

from reldsl.model.graph import Element
from reldsl.plan.automata import CHECK_STATES, FAILED, UP
from reldsl.report.chains import SolvedChain

MOST_IN_A_RING = 8
_MOST_CONTROLS = 2
WIDTH, _LINE, _COLUMNS, _MOST_LINES = 176, 15, 22, 3
_COLUMN_STEP, _GAP_TO_BOX, _BETWEEN_ARROWS = 214, 3, 5

Point = tuple[float, float]


class Box(NamedTuple):
    # Its middle.
    x: int
    y: int
    lines: list[str]
    probability: float
    up: bool


class Arrow(NamedTuple):
    source: int
    target: int
    path: str
    is_scheduled: bool


class StateGraph(NamedTuple):
    boxes: list[Box]
    arrows: list[Arrow]
    box_width: int
    box_height: int
    # Left, top, width and height.
    frame: tuple[int, int, int, int]


def draw_states(chain: SolvedChain) -> StateGraph | None:
    """None if it would not be legible."""
    shape = chain.space.shape
    has_controls = isinstance(chain.target.part, Element)
    if shape.size > MOST_IN_A_RING and not (has_controls and max(chain.own_states) <= FAILED + 4 * _MOST_CONTROLS):
        return None
    labels = [_wrapped(name) for name in chain.names]
    if (lines := max(map(len, labels))) > _MOST_LINES:
        return None
    height = _LINE * lines + 32
    places = _by_control(chain.own_states, height) if has_controls else _ring(shape.size, height)
    boxes = [
        Box(round(x), round(y), label, probability, up)
        for (x, y), label, probability, up in zip(
            places, labels, chain.probabilities.tolist(), shape.up.tolist(), strict=True
        )
    ]
    # A pair that has both kinds of transition is drawn once, solid.
    pairs = {
        (source, target): entries is not shape.rates
        for entries in (*shape.events, shape.rates)
        for source, target in zip(entries.source.tolist(), entries.target.tolist(), strict=True)
        if source != target
    }
    arrows = [
        Arrow(source, target, _path(places[source], places[target], height, (target, source) in pairs), is_scheduled)
        for (source, target), is_scheduled in pairs.items()
    ]
    left, top = min(box.x for box in boxes) - WIDTH // 2 - 4, min(box.y for box in boxes) - height // 2 - 4
    right, bottom = max(box.x for box in boxes) + WIDTH // 2 + 4, max(box.y for box in boxes) + height // 2 + 4
    return StateGraph(boxes, arrows, WIDTH, height, (left, top, right - left, bottom - top))


def _wrapped(name: str) -> list[str]:
    return textwrap.wrap(name, _COLUMNS if cell_len(name) == len(name) else _COLUMNS // 2)


def _ring(count: int, height: int) -> list[Point]:
    across, down = (150, 80) if count <= 2 else (230, 1.9 * height) if count <= 4 else (410, 3.7 * height)
    angles = (2 * math.pi * place / count for place in range(count))
    return [(-across * math.cos(angle), -down * math.sin(angle)) for angle in angles]


def _by_control(own_states: list[int], height: int) -> list[Point]:
    """`up` and `failed` stand side by side. Each control's states form a row, one above them and one below."""
    places = []
    for own in own_states:
        control, kind = divmod(own - FAILED - 1, len(CHECK_STATES))
        if own in (UP, FAILED):
            places.append((_COLUMN_STEP * (0.6 if own == UP else 2.6), 0.0))
        else:
            places.append((float(_COLUMN_STEP * kind), (height + 60.0) * (1 if control % 2 else -1)))
    return places


def _path(source: Point, target: Point, height: int, has_twin: bool) -> str:
    """From the edge of one box to the edge of the other. Twins keep to the right of each other."""
    length = math.dist(source, target)
    along = (target[0] - source[0]) / length, (target[1] - source[1]) / length
    aside = -along[1] * _BETWEEN_ARROWS * has_twin, along[0] * _BETWEEN_ARROWS * has_twin

    def leaving(middle: Point, sign: int) -> str:
        reach = min(
            (half + _GAP_TO_BOX - math.copysign(1, sign * step) * shift) / abs(step)
            for half, step, shift in zip((WIDTH / 2, height / 2), along, aside, strict=True)
            if abs(step) > 1e-9
        )
        return " ".join(f"{middle[axis] + aside[axis] + sign * reach * along[axis]:.0f}" for axis in (0, 1))

    return f"M{leaving(source, 1)}L{leaving(target, -1)}"
