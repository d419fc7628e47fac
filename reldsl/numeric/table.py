"""Piecewise Chebyshev tables of logarithms, against the logarithm of the time since the last kink."""

from collections.abc import Callable

import numpy as np

from reldsl.diagnostics import NoMethod
from reldsl.logspace import EPSILON, Array, Indices, Mask
from reldsl.numeric.chebyshev import Rule
from reldsl.numeric.plan import Moments
from reldsl.numeric.quadrature import Panels

TOLERANCE = 3e-8

_RULE = Rule(16)
# Below the first edge every law is a power of time, and the table goes on as a straight line.
_EDGES = np.array([-300.0, -20, -2, 3, 7, 11, 15, 21, 30, 50, 100, 250, 709])
# Logarithms under _ABYSS are only known to be that low.
_ABYSS, _FLOOR = -1e9, -1e12
_MOST_PANELS = 1500


def short_of(kink: Array, origin: Array) -> Array:
    """The longest offset from `origin` that rounding cannot carry past `kink`, where a density may be infinite."""
    length: Array = np.maximum(kink * (1 - 4 * EPSILON) - origin, 0.0)
    return length


def _softening(start: Array) -> Array:
    """A panel holds asinh(log / softening), which straightens a tail such as −exp(shape · log t).

    Early on, the logarithms are straight as they are.
    """
    return np.where(start < -2, 1e7, 100.0)


class Table:
    """Tabulates `function` (moments → components × lines × points) as far as it is asked for.

    A segment is the stretch from one kink of one parameter vector to the next.
    """

    def __init__(self, function: Callable[[Moments], Array], kinks: Array, components: int) -> None:
        self._function = function
        self.kinks = kinks
        self.ends = np.hstack([kinks[:, 1:], np.full((len(kinks), 1), np.inf)])
        self._lengths = np.where(np.isfinite(kinks), short_of(self.ends, kinks), 0.0).ravel()
        self._covered = np.full(kinks.size, _EDGES[0])
        self._panels = Panels(np.empty(0, np.intp), np.empty(0), np.empty(0))
        self._coefficients = np.empty((components, len(_RULE.nodes), 0))
        self._keys = np.empty(0)

    def segment(self, vectors: Indices, place: Indices | int) -> Indices:
        return vectors * len(self.kinks.T) + place

    def cover(self, moments: Moments) -> None:
        """Extends the table up to these moments."""
        latest = np.full(len(self.kinks), -np.inf)
        np.maximum.at(latest, moments.vectors, moments.origin + moments.offset.max(axis=1))
        asked = (latest[:, None] * (1 + 8 * EPSILON) - self.kinks).ravel()
        needed = np.log(np.minimum(np.maximum(asked, 1e-100), np.maximum(self._lengths, 1e-100)))
        segments = np.flatnonzero((asked >= 0) & (needed > self._covered))
        if not len(segments):
            return
        start = self._covered[segments]
        # A little beyond, so that a creeping request does not add a sliver each time.
        end = np.maximum(needed[segments] + 0.05, start + 1)
        end = np.minimum(end, np.log(np.clip(self._lengths[segments], 1e-100, 1e307)))
        panels = Panels.between(np.clip(_EDGES, start[:, None], end[:, None]))
        self._refine(panels._replace(piece=segments[panels.piece]))
        self._covered[segments] = end

    def _refine(self, panels: Panels) -> None:
        done, coefficients = [self._panels], [self._coefficients]
        while len(panels.piece):
            if np.bincount(panels.piece).max() > _MOST_PANELS:
                raise NoMethod("a standby block's life law is too irregular to tabulate to six digits")
            logs = self._sample(panels)
            values = np.arcsinh(logs / _softening(panels.start)[:, None])
            smooth = self._is_smooth(panels, logs, values)
            done.append(panels.where(smooth))
            coefficients.append((values[:, smooth] @ _RULE.to_coefficients).transpose(0, 2, 1))
            panels = panels.where(~smooth).halves()
        whole = Panels.joined(*done)
        order = np.lexsort((whole.start, whole.piece))
        self._panels = whole.where(order)
        self._coefficients = np.ascontiguousarray(np.concatenate(coefficients, axis=2)[:, :, order])
        self._keys = self._key(self._panels.piece, self._panels.start)

    def _sample(self, panels: Panels) -> Array:
        offset = np.minimum(np.exp(_RULE.points(panels.start, panels.end)), self._lengths[panels.piece, None])
        vectors = panels.piece // self.kinks.shape[1]
        logs = self._function(Moments(vectors, self.kinks.ravel()[panels.piece], np.maximum(offset, 1e-200)))
        if np.isnan(logs).any():
            raise NoMethod("a standby block's life law cannot be evaluated to six digits over the times needed")
        return np.clip(logs, _FLOOR, -_FLOOR)

    def _is_smooth(self, panels: Panels, logs: Array, values: Array) -> Mask:
        sizes = abs(logs)
        # Full accuracy matters wherever the value is representable; beyond, only the ratio f/R does, and not for ever.
        size = np.maximum(sizes.min(axis=-1), np.minimum(sizes.max(axis=-1), 750))
        allowed = np.maximum(TOLERANCE, size * np.where(size < 2e7, 2e-13, 1e-8))
        allowed /= np.hypot(_softening(panels.start), size)
        # The nodes are rounded, which shows as noise where the function is steep.
        slope = np.ptp(values, axis=-1) / (panels.end - panels.start)
        allowed += 8 * EPSILON * (1 + abs(panels.start)) * slope
        smooth: Mask = ((_RULE.roughness(values) <= allowed) | (logs.max(axis=-1) < _ABYSS)).all(axis=0)
        return smooth

    @staticmethod
    def _key(segment: Indices, log_offset: Array) -> Array:
        return segment * 1024.0 + log_offset

    def at(self, moments: Moments, components: slice = slice(None)) -> Array:
        """For moments that `cover` has reached."""
        segment = self.segment(moments.vectors, 0)[:, None]
        offset = moments.times
        for place in range(1, self.kinks.shape[1]):
            since = (moments.origin - self.kinks[moments.vectors, place])[:, None] + moments.offset
            segment, offset = segment + (since >= 0), np.where(since >= 0, since, offset)
        x = np.minimum(np.log(offset), self._covered[segment])
        inside = np.maximum(x, _EDGES[0])
        logs = self._interpolate(segment, inside, components)
        below = x < inside
        if below.any():
            further = self._interpolate(np.broadcast_to(segment, x.shape)[below], inside[below] + 50, components)
            slope = (further - logs[:, below]) / 50
            is_noise = abs(slope) < 1e-7 + 1e-9 * abs(further)
            logs[:, below] += np.where(is_noise, 0.0, slope * (x - inside)[below])
        return np.where(logs < 0.999 * _FLOOR, -np.inf, logs)

    def _interpolate(self, segment: Indices, x: Array, components: slice) -> Array:
        panel = np.searchsorted(self._keys, self._key(segment, x), side="right") - 1
        start, end = self._panels.start[panel], self._panels.end[panel]
        twice = np.clip((4 * x - 2 * (start + end)) / (end - start), -2.0, 2.0)
        values = []
        for coefficients in self._coefficients[components]:
            following, current = 0.0, coefficients[-1].take(panel)
            for row in coefficients[-2:0:-1]:
                following, current = current, twice * current - following + row.take(panel)
            values.append(twice / 2 * current - following + coefficients[0].take(panel))
        result: Array = _softening(start) * np.sinh(values)
        return result

    def mesh(self, segments: Indices) -> tuple[Array, Array]:
        """Segments × the offsets at which panels meet, and the width there; padded with NaN.

        Narrow panels show where the function changes fast, which a quadrature over it must not step across.
        """
        owner, start, end = self._panels
        width = np.minimum(end - start, np.roll(end - start, 1))
        first, last = np.searchsorted(owner, segments) + 1, np.searchsorted(owner, segments, side="right")
        panel = first[:, None] + np.arange((last - first).max(initial=0))
        present = panel < last[:, None]
        panel = np.where(present, panel, 0)
        offset = np.where(present, np.exp(start[panel]), np.nan)
        return offset, offset * width[panel]
