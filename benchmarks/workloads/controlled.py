"""A(t) of distinct elements in series, each under a functional and a test control and a duty cycle."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import expm

import reldsl
from benchmarks.timing import Row, race

SIZE, POINTS, END = 200, 1000, 2000.0
STORAGE, OPERATION = 90.0, 10.0
# Of each control: mean_interval, duration, false_alarm, miss, repair.
TYPICAL = np.array([[0.5, 0.01, 1e-4, 0.02, 4.0], [100.0, 0.5, 0.001, 0.002, 0.5]])
_WRITTEN = "mean_interval = {} h, duration = {} h, false_alarm = {}, miss = {}, repair = {} h"


def parameters(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Mean lives as elements × modes, and controls as elements × 2 × 5. No two numbers are equal."""
    random = np.random.default_rng(size)
    return random.uniform(0.5, 2, (size, 2)) * (10000, 1000), random.uniform(0.5, 2, (size, 2, 5)) * TYPICAL


def model_text(lives: np.ndarray, controls: np.ndarray) -> str:
    lines = [f"duty cycle {{ storage = {STORAGE} h, operation = {OPERATION} h }}"]
    for n, ((stored, running), (functional, test)) in enumerate(zip(lives, controls, strict=True)):
        life = f"exponential(mttf = by mode {{ storage = {stored} h, operation = {running} h }})"
        lines += [
            f"control f{n} {{ kind = functional, {_WRITTEN.format(*functional)} }}",
            f"control t{n} {{ kind = test, {_WRITTEN.format(*test)} }}",
            f"element e{n} {{ life = {life}, control = [f{n}, t{n}] }}",
        ]
    return "\n".join([*lines, f"system plant = series({', '.join(f'e{n}' for n in range(len(lives)))})"])


def generator(life: float, controls: np.ndarray) -> np.ndarray:
    """The states are up, failed, and for each control pass, false alarm, detected and missed."""
    rates = np.zeros((10, 10))
    rates[0, 1] = 1 / life
    for first, (interval, duration, false_alarm, miss, repair) in zip((2, 6), controls, strict=True):
        states = first + np.arange(4)
        rates[[0, 0, 1, 1], states] = np.array([1 - false_alarm, false_alarm, 1 - miss, miss]) / interval
        rates[states, [0, 0, 0, 1]] = 1 / np.array([duration, repair, repair, duration])
    return rates - np.diag(rates.sum(axis=1))


def by_expm(lives: np.ndarray, controls: np.ndarray) -> np.ndarray:
    """One `expm` for each element and time, from the state at the start of the phase."""
    cycles, within = np.divmod(np.linspace(0, END, POINTS), STORAGE + OPERATION)
    product = np.ones(POINTS)
    for own_lives, own_controls in zip(lives, controls, strict=True):
        stored, running = (generator(life, own_controls) for life in own_lives)
        starts, phases = [np.eye(10)[0]], (expm(stored * STORAGE), expm(running * OPERATION))
        for phase in range(2 * int(cycles[-1]) + 1):
            starts.append(starts[-1] @ phases[phase % 2])
        for point, (cycle, time) in enumerate(zip(cycles.astype(int), within, strict=True)):
            if time < STORAGE:
                state = starts[2 * cycle] @ expm(stored * time)
            else:
                state = starts[2 * cycle + 1] @ expm(running * (time - STORAGE))
            product[point] *= state[0] + state[2]
    return product


def measure() -> Iterator[Row]:
    lives, controls = parameters(SIZE)
    model, curve = (
        reldsl.loads(model_text(lives, controls)),
        f"availability(plant, at = 0 .. {END} h, points = {POINTS})",
    )
    np.testing.assert_allclose(model.compute(curve).value, by_expm(lives, controls), rtol=1e-8)
    times = race(lambda: model.compute(curve), lambda: by_expm(lives, controls))
    yield Row(f"Controlled, N = {SIZE}, run", "a loop of `expm`", *times, 1 / 20)
