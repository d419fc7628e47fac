"""Decision diagrams in every order that is tried, and their limit."""

import random
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import reldsl
from reldsl.diagnostics import Label
from reldsl.numeric import bdd
from reldsl.numeric.attempt import Attempt
from reldsl.numeric.diagram import PLAIN, Deferred, at_least
from reldsl.numeric.gates import Gate, coalesced, other_orders

VARIABLES = 7
TWO_OF_THREE = Deferred(lambda: at_least(2, 3), Label(None, ""))


def random_gates(seed):
    chance, gates = random.Random(seed), []
    for number in range(VARIABLES, VARIABLES + 9):
        operands = (number - 1, *chance.choices(range(number), k=2))
        kinds = [Gate(operands, needed) for needed in (1, 1, 2, 3, 3)]
        gates.append(chance.choice([*kinds, Gate(operands[:1], 0), Gate(operands, 0, TWO_OF_THREE), *gates[-1:]]))
    return (*gates, Gate(tuple(range(VARIABLES + 9)), 8))


def by_enumeration(gates, chances):
    total = 0.0
    for state in product((False, True), repeat=VARIABLES):
        values = list(state)
        for gate in gates:
            count = sum(values[one] for one in gate.operands)
            values.append(count >= 2 if gate.network else count >= gate.needed if gate.needed else not count)
        total += values[-1] * np.where(state, chances, 1 - chances).prod()
    return total


@pytest.mark.parametrize("seed", range(20))
def test_every_order_gives_the_same_function(seed, monkeypatch):
    gates, chances = random_gates(seed), np.random.default_rng(seed).uniform(size=VARIABLES)
    for order in other_orders(VARIABLES, merged := coalesced(VARIABLES, gates)):
        assert sorted(order) == list(range(VARIABLES))
        attempt = Attempt(order, merged, 10_000)
        assert attempt.advance(10_000)
        monkeypatch.setattr(bdd, "_finished", lambda *_, attempt=attempt: attempt)
        diagram = bdd.diagram_of.__wrapped__(VARIABLES, gates)
        found = diagram.chances(chances[:, None], 1 - chances[:, None], PLAIN)[diagram.root, 0, 0]
        assert found == pytest.approx(by_enumeration(gates, chances), rel=1e-12)


def test_a_structure_that_is_hopeless_as_written():
    """All of a before all of b takes 2^40 nodes. If a pair works then some a does, so the pairs decide."""
    pairs = ", ".join(f"series(a[{at}], b[{at}])" for at in range(1, 41))
    model = reldsl.loads(
        f"element a[40], b[40] {{ life = fixed(failure = 0.9) }}\nsystem s = series(parallel(a), parallel({pairs}))"
    )
    assert model.compute("unreliability(s, at = 0)").value == pytest.approx(0.99**40, rel=1e-12)


@pytest.fixture
def tangle(model_file, monkeypatch):
    monkeypatch.setattr(bdd, "MAX_MADE", 3000)
    chance = random.Random(1)
    trios = (", ".join(f"e[{at}]" for at in chance.sample(range(1, 61), 3)) for _ in range(90))
    return model_file(
        "element e[60] { life = exponential(mttf = 1 y) }\n"
        f"system s = series({', '.join(f'parallel({trio})' for trio in trios)})\n"
        "compute q = unreliability(s, at = 1 y)\ncompute sets = cutsets(s, at = 1 y)\n"
        "compute i = importance(s, at = 1 y)"
    )


@pytest.mark.parametrize("command", ["run", "explain", "report"])
def test_a_diagram_over_the_limit_is_refused(command, tangle, cli):
    outcome = cli(command, tangle)
    assert outcome.exit_code == 2
    assert "outgrows the limit of 3,000 nodes" in outcome.stderr
    assert "model.rel:2:12: note: this is the block" in outcome.stderr


def test_checking_and_exporting_build_no_diagram(tangle, cli):
    assert cli("check", tangle).exit_code == 0
    assert cli("export", tangle, "-o", "tangle.xml").exit_code == 0


def test_a_system_that_nothing_asks_about_does_not_stop_the_report(tangle, cli, model_file):

    text = Path(tangle).read_text().partition("compute")[0] + "compute one = reliability(e[1], at = 1 y)"
    assert cli("report", model_file(text)).exit_code == 0
