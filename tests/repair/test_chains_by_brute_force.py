"""Random systems that cross repair, controls, schedules, duties, crews and standby."""

import itertools
import random

import pytest
from brute_force import Block, Control, Element, System

import reldsl


class Maker:
    def __init__(self, seed):
        self.pick, self.names = random.Random(seed).choice, itertools.count()
        self.duty = self.pick([(), (), ((0, 4), (1, 2)), ((0, 1), (1, 2), (0, 3))])
        self.controls = [self.control() for _ in range(2)]
        self.last = None

    def value(self, *options):
        return (self.pick(options), self.pick(options)) if self.duty and self.pick([0, 0, 1]) else self.pick(options)

    def control(self):
        pick = self.pick
        schedule = {"every": pick([2, 3, 4, 6]), "offset": pick([0, 0, 1, 7])}
        return Control(
            f"c{next(self.names)}",
            pick(["test", "functional"]),
            **pick([schedule, schedule, {"mean_interval": self.value(2.0, 5.0)}]),
            duration=pick([0, self.value(0.2, 0.7)]),
            false_alarm=pick([0, 0, 0.1]),
            miss=self.value(0, 0.2),
            repair=pick([0, None, *[self.value(0.5, 3.0)] * 5]),
        )

    def element(self):
        pick = self.pick
        if not self.last or pick([0, 1]):
            controls = pick([(), (), (), (), tuple(self.controls[:1]), tuple(self.controls[1:]), tuple(self.controls)])
            repair = pick([None, *[self.value(1.0, 4.0)] * 5])
            self.last = self.value(0.02, 0.1, 0.3), repair, controls, pick([1, 1, 1, 0.8])
        return Element(f"e{next(self.names)}", *self.last)

    def part(self, size):
        if size == 1:
            return self.element()
        sizes = self.pick([[1] * size, [1] * size, [1, size - 1], [size - 1, 1], [size // 2, size - size // 2]])
        spares = {"switch": self.value(1, 0.9), "dormancy": self.value(0, 0.3)} if self.pick([0, 1]) else {}
        needed = self.pick(range(1, len(sizes) + (not spares)))
        return Block(tuple(map(self.part, sizes)), needed, self.pick([None, 1, 1, 2]), **spares)

    def system(self):
        while True:
            try:
                return System(self.part(self.pick([1, 2, 2, 3, 3, 4])), self.duty)
            except OverflowError:
                continue


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-11)


@pytest.mark.parametrize("seed", range(60))
def test_random_system(seed):
    system = Maker(seed).system()
    model = reldsl.loads(system.text)

    def value(measure):
        return model.compute(measure).value

    times = [0, 0.4, 6, 12, 13.5]
    at = f"at = [{', '.join(f'{time} h' for time in times)}]"
    assert value(f"availability(x, {at})") == close([system.at(time)[0] for time in times])
    assert value("availability(x, over = 1 h .. 14 h)") == close((system.at(14)[1] - system.at(1)[1]) / 13)
    assert value(f"reliability(x, {at}, repair = true)") == close([system.at(time, True)[0] for time in times])
    assert value("mttf(x, repair = true)") == close(system.mttf())
    availability, frequency = system.long_run()
    assert value("availability(x)") == close(availability)
    assert value("failure_frequency(x)") == close(frequency)


@pytest.mark.parametrize("seed", range(60, 75))
def test_lowest_availability_against_dense_sampling(seed):
    system = Maker(seed).system()
    lowest = reldsl.loads(system.text).compute("min_availability(x, over = 2 h .. 9 h)").value
    sampled = min(system.sampled(hour, 400).min() for hour in range(2, 9))
    assert lowest == pytest.approx(min(sampled, system.at(9)[0]), abs=3e-6)
