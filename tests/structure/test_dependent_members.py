"""Sharing and common causes, crossed with spares, crews, checks and duties, against one unlumped chain."""

import os
import random

import pytest
from brute_force import Block, Control, Element, paths
from unlumped import Bridge, Common, SharedSystem

import reldsl

SEEDS = range(int(os.environ.get("STRUCTURE_SEEDS", 16)))
CONTROLS = [
    Control("perfect", every=4),
    Control("later", every=4, offset=2),
    Control("flawed", every=4, miss=0.25),
    Control("slow", every=2, repair=3),
    Control("outage", every=4, duration=0.5, false_alarm=0.125, repair=2),
    Control("random", "functional", mean_interval=5),
]


def random_block(rng, parts, seated, is_repaired):
    if len(parts) > 4 and rng.random() < 0.2:
        return Bridge(tuple(rng.sample(parts, 5)))
    members = tuple(dict.fromkeys([*rng.sample(parts, 2), parts[-1]]))
    crews = rng.choice([None, None, None, 1]) if is_repaired else None
    if rng.random() < 0.35 and not seated & set(members):
        seated |= set(members)
        return Block(
            members, rng.choice([1, 1, len(members) - 1]), crews, rng.choice([1, 0.75]), rng.choice([0, 0, 0.5])
        )
    return Block(members, rng.choice([1, len(members), len(members), 2]), crews)


def random_system(rng, upkeep):
    duty = [(0, 1), (1, 3)] if rng.random() < 0.15 else []
    rates = [(0.02, 0.11) if duty else 0.05, 0.05, 0.03]
    controls = rng.sample(CONTROLS, rng.randint(1, 2))
    parts = []
    for name in "abcd"[: rng.randint(3, 4)]:
        checks = (rng.choice(controls),) if upkeep == "checks" and rng.random() < 0.85 else ()
        repair = rng.choice([2, 2, 7, None]) if upkeep != "none" and not checks else None
        parts.append(Element(name, rng.choice(rates), repair, checks))
    seated = set()
    for _ in range(rng.randint(1, 3)):
        parts.append(random_block(rng, parts, seated, upkeep != "none"))
    used = [part for part in dict(paths(parts[-1])) if isinstance(part, Element)]
    commons = []
    for name in ("g", "gg"):
        alike = [one for one in used if one.rate == used[0].rate]
        if len(alike) > 1 and rng.random() < 0.55:
            commons.append(Common(name, tuple(rng.sample(alike, rng.randint(2, len(alike)))), 0.25))
    try:
        return SharedSystem(parts[-1], commons, duty)
    except OverflowError:
        return random_system(rng, upkeep)


def agrees(system, expected):
    model = reldsl.loads(system.text)
    for measure, value in expected.items():
        try:
            found = model.compute(measure).value
        except reldsl.ModelError as refusal:
            assert "more than one warm standby block" in str(refusal), f"{refusal}\n{system.text}"
        else:
            assert found == pytest.approx(value, rel=1e-7, abs=1e-11), f"{measure}\n{system.text}"


@pytest.mark.parametrize("seed", SEEDS)
def test_unrepaired(seed):
    system = random_system(random.Random(seed), "none")
    agrees(system, {"reliability(x, at = 21.5 h)": system.at(21.5, absorbing=True)[0], "mttf(x)": system.mttf()})


@pytest.mark.parametrize("upkeep", ["repair", "checks"])
@pytest.mark.parametrize("seed", SEEDS)
def test_repaired(seed, upkeep):
    system = random_system(random.Random(seed), upkeep)
    availability, frequency = system.long_run()
    expected = {
        "availability(x, at = 21.5 h)": system.at(21.5)[0],
        "reliability(x, at = 21.5 h, repair = true)": system.at(21.5, absorbing=True)[0],
        "availability(x)": availability,
        "failure_frequency(x)": frequency,
    }
    agrees(system, expected)
