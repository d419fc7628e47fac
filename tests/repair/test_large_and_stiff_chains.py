"""Chains that are sparse, reducible, or have rates many decades apart."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from comparing import at, check
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve

import reldsl


def birth_and_death(count, rate, repair, crews):
    weights = [mp.mpf(1)]
    for failed in range(count):
        weights.append(weights[-1] * (count - failed) * rate * repair / min(failed + 1, crews))
    return weights


@pytest.mark.parametrize(
    ("count", "needed", "crews", "rate"), [(3000, 2900, 35, 1e-3), (3, 1, 1, 1e-13), (30, 5, 4, 1e-3)]
)
def test_an_array_with_crews(count, needed, crews, rate):
    model = reldsl.loads(
        f"element p[{count}] {{ life = exponential(rate = {rate} /h), repair = 10 h }}\n"
        f"block x = vote(p, k = {needed}, crews = {crews})"
    )
    weights, last_up = birth_and_death(count, rate, 10, crews), count - needed
    down = sum(weights[last_up + 1 :]) / sum(weights)
    passages = zip(itertools.accumulate(weights), weights, range(count, needed - 1, -1), strict=False)
    mean = sum(below / (weight * working * rate) for below, weight, working in passages)
    check(model, "unavailability(x)", down)
    check(model, "unavailability(x, at = 1e9 h)", down)
    check(model, "failure_frequency(x)", weights[last_up] * needed * rate / sum(weights))
    check(model, "mttf(x, repair = true)", mean)


def test_unavailability_of_1e_36_through_time():
    model = "element e[3] { life = exponential(rate = 1e-12 /h), repair = 1 h }\nblock x = parallel(e)"
    times = np.array([0, 1e-6, 1, 1e15])
    check(model, f"unavailability(x, {at(times)})", (-1e-12 / (1 + 1e-12) * np.expm1(-(1 + 1e-12) * times)) ** 3)


def test_first_failure_with_rates_twelve_decades_apart():
    model = reldsl.loads("element e[2] { life = exponential(rate = 1e-12 /h), repair = 1 h }\nblock x = parallel(e)")
    times = [1e-3, 10, 1e12, 1e24, 1e26]
    with mp.workdps(80):
        rate = mp.mpf(10) ** -12
        flows = [mp.expm(mp.matrix([[-2 * rate, 2 * rate], [1, -1 - rate]]) * time) for time in times]
        alive = [flow[0, 0] + flow[0, 1] for flow in flows]
        check(model, f"reliability(x, {at(times)}, repair = true)", alive)
        check(model, f"unreliability(x, {at(times)}, repair = true)", [1 - one for one in alive])
        hazards = [flow[0, 1] * rate / one for flow, one in zip(flows, alive, strict=True)]
        check(model, f"hazard(x, {at(times)}, repair = true)", hazards)


def test_six_unequal_elements_queue_for_one_crew():
    lives, repairs = [100, 130, 170, 220, 280, 350], [10, 25, 5, 15, 8, 12]
    lines = [f"element e{n} {{ life = exponential(mttf = {lives[n]} h), repair = {repairs[n]} h }}" for n in range(6)]
    model = reldsl.loads("\n".join([*lines, "block x = vote(e0, e1, e2, e3, e4, e5, k = 2, crews = 1)"]))
    queues = [queue for length in range(7) for queue in itertools.permutations(range(6), length)]
    number, rates = {queue: place for place, queue in enumerate(queues)}, sparse.dok_array((len(queues),) * 2)
    for queue, source in number.items():
        for one in set(range(6)) - set(queue):
            rates[source, number[(*queue, one)]] = 1 / lives[one]
        if queue:
            rates[source, number[queue[1:]]] = 1 / repairs[queue[0]]
    generator, up = sparse.csc_array(rates - sparse.diags_array(rates.sum(axis=1))), number[0, 1, 2, 3, 4]
    start = np.eye(1, len(queues))[0]
    down = [expm_multiply(generator.T * time, start)[up:].sum() for time in (20, 3000)]
    check(model, "unavailability(x, at = [20 h, 1e7 h])", down, reference=1e-10)
    check(model, "unavailability(x)", down[1], reference=1e-10)
    living = generator[:up, :up]
    check(model, "mttf(x, repair = true)", spsolve(-living, np.ones(up))[0], reference=1e-10)
    alive = [expm_multiply(living.T * time, start[:up]).sum() for time in (20, 3e4)]
    check(model, "reliability(x, at = [20 h, 3e4 h, inf], repair = true)", [*alive, 0], reference=1e-10)


FORK = """
markov m[2] {
  up = [new, good, worn]
  start = new
  new -> good = 3 /h
  new -> dead = 1 /h
  good -> broken = 1 /h
  broken -> worn = 4 /h
  worn -> broken = 1 /h
}
block pair = parallel(m)
block spared = standby(m)
"""


def test_a_chain_that_can_end_in_two_ways():
    model, alone = reldsl.loads(FORK), 0.75 * 0.8
    check(model, "availability(m[1])", alone)
    check(model, "availability(pair)", 1 - (1 - alone) ** 2)
    check(model, "failure_frequency(m[1])", alone)
    check(model, "mttf(m[1])", 1)
    check(model, "mttf(spared)", 2)
    check(model, "reliability(m[1], at = 2 h)", math.exp(-2))
    table = {row["name"]: row["probability"] for row in model.compute("states(m[1])").rows}
    assert table == pytest.approx({"new": 0, "good": 0, "dead": 0.25, "broken": 0.15, "worn": alone})


def test_a_written_chain_in_standby_is_the_element_that_it_describes():
    model = reldsl.loads(
        "markov m[2] { up = ok, start = ok, ok -> bad = 0.1 /h, bad -> ok = 1 /h }\nblock x = standby(m)"
    )
    check(model, "unavailability(x)", 0.005 / 1.105)
    check(model, "mttf(x, repair = true)", (2 * 0.1 + 1) / 0.01)


def test_a_chain_that_starts_down_has_no_life():
    model = reldsl.loads("markov m { up = ok, start = bad, ok -> bad = 0.1 /h, bad -> ok = 1 /h }")
    check(model, "mttf(m, repair = true)", 0)
    check(model, "reliability(m, at = 1 h)", 0)
    check(model, "availability(m, at = 1 h)", -math.expm1(-1.1) / 1.1)


@pytest.mark.parametrize("rate", [1e-2, 1e-12])
def test_first_failure_under_a_duty(rate):
    model = reldsl.loads(
        "duty d { a = 9 h, b = 1 h }\n"
        f"element e[2] {{ life = exponential(rate = {rate} /h), repair = by mode {{ a = 1 h, b = none }} }}\n"
        "element steady { life = exponential(rate = 0) }\nblock x = parallel(e)\nblock y = series(x, steady)"
    )
    with mp.workdps(60):
        cycle, alive = mp.eye(2), mp.zeros(2, 1)
        for length, repair in ((9, 1), (1, 0)):
            generator = mp.matrix([[-2 * rate, 2 * rate], [repair, -repair - mp.mpf(rate)]])
            across = mp.expm(generator * length)
            cycle, alive = cycle * across, alive + cycle * generator**-1 * (across - mp.eye(2)) * mp.ones(2, 1)
        mean = ((mp.eye(2) - cycle) ** -1 * alive)[0]
    check(model, "mttf(x, repair = true)", mean)
    check(model, "mttf(y, repair = true)", mean)
