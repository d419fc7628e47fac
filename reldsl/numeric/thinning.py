"""Picks a few of many points."""

import numpy as np


def evenly_apart(count: int, most: int) -> list[int]:
    """At most so many places among `count`, with the first and the last."""
    return [round(place) for place in np.linspace(0, count - 1, min(count, most))]
