"""Cold standby of three Weibull units at 200 times, beside RePyability."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.integrate import dblquad

import reldsl
from benchmarks.timing import Row, has_peer, race

LAWS = ((2.0, 1000.0), (1.5, 800.0), (3.0, 1200.0))
TIMES = np.linspace(0, 6000, 200)
MODEL = "\n".join(
    f"element e{n} {{ life = weibull(shape = {shape}, scale = {scale} h) }}" for n, (shape, scale) in enumerate(LAWS)
)


def by_nested_quadrature(time: float) -> float:
    def density(law: int, age: float) -> float:
        shape, scale = LAWS[law]
        return shape / scale * (age / scale) ** (shape - 1) * math.exp(-((age / scale) ** shape))

    def used_up(second: float, first: float) -> float:
        shape, scale = LAWS[2]
        return density(0, first) * density(1, second) * -math.expm1(-((max(time - first - second, 0) / scale) ** shape))

    return 1 - dblquad(used_up, 0, time, 0, lambda first: time - first, epsabs=1e-11, epsrel=1e-10)[0]


def measure() -> Iterator[Row]:
    if not has_peer("repyability"):
        return
    from repyability import StandbyModel
    from surpyval import Weibull

    model = reldsl.loads(MODEL)

    def ours() -> np.ndarray:
        return model.compute(f"reliability(standby(e0, e1, e2), at = 0 .. {TIMES[-1]} h, points = {len(TIMES)})").value

    def theirs() -> np.ndarray:
        return StandbyModel([Weibull.from_params([scale, shape]) for shape, scale in LAWS]).sf(TIMES)

    np.testing.assert_allclose(ours()[::40], list(map(by_nested_quadrature, TIMES[::40])), rtol=1e-6)
    np.testing.assert_allclose(ours(), theirs(), atol=1e-3)
    yield Row("Cold standby of three Weibull units, 200 times", "RePyability", *race(ours, theirs), 3)
