import numpy as np

import reldsl


def at(times):
    return f"at = [{', '.join(f'{float(time)!r} h' for time in times)}]"


def check(model, measure, expected, rel=1e-8, reference=1e-12):
    """Right to `rel`, and within its own `error`, given the relative error of the `reference`."""
    result = (reldsl.loads(model) if isinstance(model, str) else model).compute(measure)
    expected = np.array(expected, dtype=float)
    np.testing.assert_allclose(result.value, expected, rtol=rel, atol=1e-300)
    assert (abs(result.value - expected) <= result.error + reference * expected).all()
    return result
