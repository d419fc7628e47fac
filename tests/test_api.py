import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import reldsl
from reldsl.files import write_atomically

PAIR = """
model "Pair"
let rate = fuzzy(1 /y, 2 /y, 4 /y)
let count = 2
element unit[count] { life = exponential(rate = rate) }
system pair = series(unit)
"""


def test_the_public_names():
    assert set(reldsl.__all__) == {
        *("load", "loads", "Model", "ModelError", "Results", "Result", "Cut", "Verdict", "__version__")
    }


def test_results_are_what_the_command_line_prints(cli, model_file):
    name = model_file(PAIR + "compute z = mttf(pair)\ncompute a = hazard(pair, at = [1 h])\nrequire z > 1 y")
    results = reldsl.load(Path(name)).run()
    assert list(results) == ["z", "a"]
    assert [verdict.holds for verdict in results.requirements] == [False]
    assert results.to_dict() == json.loads(cli("run", name, "--json").stdout)


def test_a_model_that_asks_nothing_gets_the_standard_measures():
    results = reldsl.loads(PAIR, set={"rate": "0.5 /h"}).run()
    assert list(results) == ["pair.mttf", "pair.reliable_life", "pair.reliability"]
    assert [result.value for result in results.values()] == pytest.approx([1, -math.log(0.9), math.exp(-0.1)])


def test_overrides_may_be_numbers():
    result = reldsl.loads(PAIR, set={"count": np.int64(5), "rate": "1 /y"}).compute("mttf(pair)")
    assert (result.value, result.unit, result.cuts, result.bounds) == (pytest.approx(8760 / 5), "h", (), None)


def test_a_curve_is_arrays():
    curve = reldsl.loads(PAIR).compute("reliability(pair, at = 0 .. 1 y)")
    years = np.linspace(0, 1, 101)
    np.testing.assert_allclose(curve.at, 8760 * years)
    alpha, low, high = curve.cuts[5]
    assert alpha == 0.5
    np.testing.assert_allclose([low, high], [np.exp(-6 * years), np.exp(-3 * years)], rtol=1e-10)


def test_a_failed_compute_leaves_the_model_usable():
    model = reldsl.loads(PAIR)
    with pytest.raises(reldsl.ModelError, match="did you mean `pair`"):
        model.compute("mttf(piar)")
    assert model.compute("mttf(parallel(unit))").cuts[-1].low == pytest.approx(1.5 * 8760 / 2)


def test_errors_and_results_cross_processes():
    with pytest.raises(reldsl.ModelError, match="<model>:1:9: error: `y1` is not defined") as raised:
        reldsl.loads("let x = y1")
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
    results = reldsl.loads(PAIR).run()
    assert pickle.loads(pickle.dumps(results)).to_dict() == results.to_dict()


def test_warnings_are_kept_and_not_printed(capsys):
    (warning,) = reldsl.loads("let share = 50% ± 10%").warnings
    assert "from 45% to 55%" in warning
    assert capsys.readouterr() == ("", "")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "report.html"
    write_atomically(path, "old")
    with pytest.raises(UnicodeEncodeError):
        write_atomically(path, "new \ud800")
    assert [(one.name, one.read_text()) for one in tmp_path.iterdir()] == [("report.html", "old")]
