"""Random shared structures, networks and common causes against every state listed. STRUCTURE_SEEDS runs more."""

import math
import os
import random

import mpmath as mp
import pytest
from enumeration import Law, random_law, random_structure

import reldsl

SEEDS = range(int(os.environ.get("STRUCTURE_SEEDS", 20)))


def close(expected, rel=1e-10):
    return pytest.approx(float(expected), rel=rel, abs=1e-305)


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(40):
        yield


@pytest.mark.parametrize("seed", SEEDS)
def test_life_from_the_start_to_the_far_tail(seed):
    made = random_structure(random.Random(seed), commons=0.5)
    model = reldsl.loads(made.text)
    for time in (0, 1e-70, 1e-3, 800, 1e5):
        r, q, f = made.figures(made.each_at(time))
        for measure, expected in {"reliability": r, "unreliability": q, "density": f, "hazard": f / r}.items():
            assert model.compute(f"{measure}(x, at = {time} h)").value == close(expected), (measure, time, made.text)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_mean_life(seed):
    made = random_structure(random.Random(seed), lambda rng: Law(1, rng.choice([10.0, 1e3])), commons=0.5)
    rates = {name: law.share / mp.mpf(law.size) for name, law in made.laws.items()}
    left = {}
    for failed in sorted(made.truth, key=len, reverse=True):
        alive = [one for one in made.things if one not in failed]
        left[failed] = made.truth[failed] and (
            (1 + sum(rates[one] * left[failed | {one}] for one in alive)) / sum(rates[one] for one in alive)
        )
    assert reldsl.loads(made.text).compute("mttf(x)").value == close(left[frozenset()], 1e-8), made.text


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_availability_and_failure_frequency(seed):
    repairs = {"a": 3, "b": 50, "c": 1e-3, "d": 400}
    made = random_structure(
        random.Random(seed),
        lambda rng: Law(rng.choice([1, 2]), rng.choice([100.0, 1e4])),
        more=lambda name: f", repair = {repairs[name]} h",
    )
    each = {}
    for name, law in made.laws.items():
        up, down = law.size * mp.gamma(1 + mp.mpf(1) / law.shape), repairs[name[0]]
        each[name] = up / (up + down), down / (up + down), 1 / (up + down)
    model = reldsl.loads(made.text)
    for measure, expected in zip(
        ("availability", "unavailability", "failure_frequency"), made.figures(each), strict=True
    ):
        assert model.compute(f"{measure}(x)").value == close(expected, 1e-8), made.text


@pytest.mark.parametrize("time", [1e-20, 900, 20000])
@pytest.mark.parametrize("seed", SEEDS)
def test_importance(seed, time):
    made = random_structure(random.Random(seed), negations=0.25 * (seed % 2), commons=0.4)
    each, model = made.each_at(time), reldsl.loads(made.text)
    whole = made.figures(each)[1]
    assert model.compute(f"unreliability(x, at = {time} h)").value == close(whole), made.text
    if whole < 1e-300:
        return
    rows = model.compute(f"importance(x, at = {time} h)").rows
    assert sorted(row["name"] for row in rows) == made.things, made.text
    for row in rows:
        failed, works, birnbaum = made.conditionals(each, row["name"])
        # Under `not` it is a true difference.
        slack = 1e-14 * float(min(failed + works, 2 - failed - works + 1e-30)) * ("not(" in made.text) + 1e-305
        assert row["birnbaum"] == pytest.approx(float(birnbaum), rel=1e-9, abs=slack), (row, made.text)
        assert row["criticality"] == close(row["birnbaum"] * each[row["name"]][1] / whole), made.text
        assert row["raw"] == close(failed / whole), (row, made.text)
        assert row["rrw"] == close(whole / works if works else math.inf), (row, made.text)
    ranks = [float(f"{abs(row['criticality']):.8g}") for row in rows]
    assert ranks == sorted(ranks, reverse=True)


@pytest.mark.parametrize(("time", "top"), [(0, 100), (500, 100), (500, 2)])
@pytest.mark.parametrize("seed", SEEDS)
def test_cut_sets(seed, time, top):
    made = random_structure(random.Random(seed), random_law, commons=0.4)
    each = made.each_at(time)
    chances = {failed: mp.fprod(each[one][1] for one in failed) for failed in made.cut_sets}
    found = reldsl.loads(made.text).compute(f"cutsets(x, at = {time} h, top = {top})")
    assert found.fields["count"] == len(chances), made.text
    assert len({frozenset(row["elements"]) for row in found.rows}) == len(found.rows), made.text
    for row, best in zip(found.rows, sorted(chances.values(), reverse=True)[:top], strict=True):
        assert row["probability"] == close(best), made.text
        assert row["probability"] == close(chances[frozenset(row["elements"])]), made.text
