import numpy as np

from reldsl.laws.base import Effect, LawEntry, Life, ShapeAndScale
from reldsl.logspace import LARGEST, Array, Survival, balanced, log_power
from reldsl.signature import POSITIVE_DURATION, Number, Parameter, Signature

_NEAR_UNDERFLOW = -600.0


class Gamma(ShapeAndScale):
    title = "gamma"
    on_reliability = on_hazard = (Effect.HELPS, Effect.HELPS)

    def survival(self, age: Array, parameters: Array, hazard: bool) -> Survival:
        from scipy.special import gammainc, gammaincc, gammaln, hyp1f1

        shape, scale = parameters
        a, x = np.broadcast_arrays(shape, np.minimum(age / scale, LARGEST))
        log_f = log_power(np.log(x), a - 1) - x - gammaln(shape)
        # Both functions are dear, and only the smaller of R and Q is needed.
        q, young = np.ones_like(x), x < a + 1
        q[young] = gammainc(a[young], x[young])
        r, old = 1 - q, q > 0.9
        r[old] = gammaincc(a[old], x[old])
        log_r, log_q = np.log(r), np.log(q)
        log_h = log_f - log_r
        late, early = log_r < _NEAR_UNDERFLOW, (log_q < _NEAR_UNDERFLOW) & (x > 0)
        if late.any():
            log_h[late] = np.log(_late_hazard(a[late], x[late]))
            log_r[late] = log_f[late] - log_h[late]
        if early.any():
            log_q[early] = log_f[early] + np.log(x[early] / a[early] * hyp1f1(1, a[early] + 1, x[early]))
        return balanced(log_r, log_q, log_h - np.log(scale) if hazard else None)

    def age_at(self, log_cumulative: Array, parameters: Array) -> Array:
        from scipy.special import gammainccinv, gammaincinv, gammaln

        shape, scale = parameters
        cumulative = np.exp(log_cumulative)
        late = gammainccinv(shape, np.exp(-np.minimum(cumulative, 600))) + np.maximum(cumulative - 600, 0)
        age: Array = scale * np.where(cumulative < 0.7, gammaincinv(shape, -np.expm1(-cumulative)), late)
        if (early := log_cumulative < _NEAR_UNDERFLOW).any():
            # Q is then about x^shape / shape!, which is a rough start for a large shape.
            rough = scale * np.exp((log_cumulative + gammaln(shape + 1)) / shape)
            age = np.where(early, rough, age)
            for _ in range(3):
                age = self.polished(age, log_cumulative, parameters)
        return self.polished(age, log_cumulative, parameters) if (cumulative > 600).any() else age


def _late_hazard(a: Array, x: Array) -> Array:
    """Legendre's continued fraction for the upper incomplete gamma function, which converges at once so far out."""
    tail = np.zeros_like(x)
    for term in range(30, 0, -1):
        tail = term * (a - term) / (x - a + 2 * term + 1 + tail)
    return (x - a + 1 + tail) / x


GAMMA = Gamma()

ENTRY = LawEntry(
    Signature(
        "gamma",
        "R is the upper regularised gamma function of shape and t/scale.",
        (
            # Beyond this the density's logarithm is a difference of terms too large to leave ten digits.
            Parameter("shape", Number(high=1e5, ends="(]"), "the number of exponential stages, whole or not"),
            Parameter("scale", POSITIVE_DURATION, "the mean length of one stage"),
        ),
    ),
    lambda arguments: Life(GAMMA, (arguments["shape"], arguments["scale"])),
)
