"""The numbers behind the sliders. Each position of a slider is a value that was computed, never one read off a line."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import ModelError, Refusal
from reldsl.logspace import Array
from reldsl.measures.lifetime import ReliableLife
from reldsl.numeric.plan import Lifetime
from reldsl.numeric.summaries import Estimate
from reldsl.report.curves import Curve
from reldsl.report.sampling import Missing, Sampler

_LEVELS = ((0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999), (0.5, 0.9, 0.99))
# The lives are an extra, so they get less than a figure's budget.
_SHARE_OF_BUDGET = 0.3


class Explorer(NamedTuple):
    reliability: Curve
    # Its `times` are the levels of R.
    lives: Curve | None
    first_time: int


class _Lives(ReliableLife):
    """Its points are levels of R, which then share the cost of binding the parameters."""

    is_curve = True

    def __init__(self, levels: tuple[float, ...]) -> None:
        self.points = np.array(levels)

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        found = np.empty((2, *points.shape))
        for level in np.unique(points).tolist():
            found = np.where(points == level, np.array(ReliableLife(level).evaluate(lifetime, points)), found)
        return Estimate(*found)


def explore(sampler: Sampler, curve: Curve | Missing, mission: float) -> Explorer | None:
    if not isinstance(curve, Curve) or len(curve.alphas) < 2:
        return None
    lives = None
    for levels in _LEVELS:
        with suppress(Refusal, ModelError):
            lives = lives or sampler.with_share(_SHARE_OF_BUDGET).cuts(_Lives(levels), len(curve.alphas))
    is_usable = lives is not None and len(lives.alphas) == len(curve.alphas)
    return Explorer(curve, lives if is_usable else None, max(1, int(abs(curve.times - mission).argmin())))
