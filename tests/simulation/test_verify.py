import json
from pathlib import Path

import pytest

from reldsl.laws.weibull import Weibull

EXAMPLES = sorted(Path(__file__).parents[2].glob("examples/*.rel"))
MODEL = """
element a[2] { life = weibull(shape = 2, scale = 100 h) }
compute mean = mttf(parallel(a))
compute rare = unreliability(parallel(a), at = 1 min)
compute rate = hazard(parallel(a), at = 1 h)
compute sampled = mttf(a[1], method = simulate, runs = 100)
require reliability(series(a), at = [20 h, 50 h]) > 0.99
"""


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.stem)
def test_every_example_agrees(example, cli):
    outcome = cli("verify", example, "--json", "--runs", 1000)
    assert outcome.exit_code == 0, outcome.output
    found = json.loads(outcome.stdout)
    assert found["comparisons"] or found["unchecked"]
    assert "disagrees" not in {one["verdict"] for one in found["comparisons"]}


def test_each_measure_is_compared_or_listed(cli, model_file):
    outcome = cli("verify", model_file(MODEL), "--json", "--runs", 5000)
    found = json.loads(outcome.stdout)
    assert outcome.exit_code == 0
    assert [one["verdict"] for one in found["comparisons"]] == ["agrees", "too rare to check", "agrees", "agrees"]
    assert [one["measure"] for one in found["unchecked"]] == ["rate", "sampled"]
    assert found["confidence"] == pytest.approx(1 - 0.001 / 4)


def test_a_fault_in_a_law_is_found(cli, model_file, monkeypatch):
    right = Weibull.survival
    monkeypatch.setattr(Weibull, "survival", lambda law, age, *rest, **named: right(law, age * 1.03, *rest, **named))
    outcome = cli("verify", model_file(MODEL), "--runs", 50000)
    assert outcome.exit_code == 1
    assert "DISAGREES" in outcome.stdout


def test_a_simulated_result_is_explained_and_reported(cli, model_file):
    name = model_file("""
        element a[3] { life = rayleigh(scale = 100 h ± 10%), repair = 5 h }
        system s = standby(a, k = 2)
        compute curve = reliability(s, at = 0 .. 100 h, method = simulate, runs = 300)
        compute table = states(a[1], at = 50 h, method = simulate, runs = 300)""")
    assert "simulation" in cli("explain", name).stdout
    assert cli("report", name).exit_code == 0
    assert "300 runs" in Path(name).with_suffix(".html").read_text(encoding="utf-8")
