"""Random models that mix every feature, with numbers at which failures are common enough to be seen."""

import random


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.lines, self.elements, self.blocks, self.count = [], [], [], 0
        self.is_repaired, self.has_duty = self.chance(0.6), self.chance(0.3)
        # Most repaired models are exponential, or the plans would have no answer to compare.
        self.general = self.pick(0, 0, 0.3) if self.is_repaired else self.pick(0, 0.7, 1)
        if self.has_duty:
            self.lines.append(f"duty cycle {{ busy = {self.pick(10, 30)} h, calm = {self.pick(20, 50)} h }}")

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *choices):
        return self.random.choice(choices)

    def name(self, letter):
        self.count += 1
        return f"{letter}{self.count}"

    def modal(self, draw, probability=0.4):
        return (
            f"by mode {{ busy = {draw()}, calm = {draw()} }}" if self.has_duty and self.chance(probability) else draw()
        )

    def time(self, low=60, high=300):
        middle = self.random.randint(low, high)
        return f"({middle} h ± 30%)" if self.chance(0.02) else f"{middle} h"

    def law(self, low=60, high=300, may_start_failed=True):
        time = self.time(low, high)
        if not self.chance(self.general):
            return f"exponential(mttf = {time})"
        laws = [
            f"weibull(shape = {self.pick(0.7, 1.5, 3)}, scale = {time})",
            f"weibull(shape = 2, scale = {time}, location = {low // 2} h)",
            f"weibull(shape = 1.5, lambda0 = {high**-1.5:.3g})",
            f"rayleigh(scale = {time})",
            f"lognormal(median = {time}, sigma = {self.pick(0.3, 0.9)})",
            f"gamma(shape = {self.pick(0.8, 2.5)}, scale = {time})",
            f"normal(mean = {time}, sd = {low} h, truncated = true)",
        ]
        if may_start_failed:
            laws += [f"normal(mean = {time}, sd = {low} h)", f"drift(mean = t / {time}, sd = 0.4, high = 1)"]
        return self.pick(*laws)

    def repair(self):
        if self.chance(0.2):
            return self.pick("0", "restore(detect = 5 h, fix = 9 h)", self.law(8, 30, may_start_failed=False))
        return self.time(8, 40)

    def control(self):
        when = self.pick("mean_interval = 25 h", "every = 40 h", "every = 20 h, offset = 5 h", "every = 80 h")
        parts = [f"kind = {self.pick('test', 'functional')}", when, f"repair = {self.modal(self.repair, 0.2)}"]
        for attribute, values in (("duration", ("2 h", "6 h")), ("false_alarm", ("5%", "20%")), ("miss", ("30%", "0"))):
            parts += [f"{attribute} = {self.modal(lambda own=values: self.pick(*own), 0.2)}"] * self.chance(0.5)
        self.lines.append(f"control {(name := self.name('c'))} {{ {', '.join(parts)} }}")
        return name

    def chain(self):
        rates = [self.modal(lambda: f"1 / {self.time(20, 150)}", 0.2) for _ in range(5)]
        moves = zip(
            ("good -> worn", "worn -> lost", "worn -> good", "good -> lost", "lost -> good"), rates, strict=True
        )
        body = ", ".join(f"{move} = {rate}" for move, rate in moves)
        self.lines.append(f"markov {(name := self.name('m'))} {{ up = [good, worn], start = good, {body} }}")
        return name

    def element(self, size=1):
        is_repaired = self.is_repaired and self.chance(0.9)
        is_fixed = not is_repaired and self.chance(0.1)
        parts = ["life = " + ("fixed(reliability = 0.8)" if is_fixed else self.modal(self.law))]
        parts += [f"wear = {self.law(200, 500)}"] * self.chance(0.15)
        parts += [f"stress = {self.modal(lambda: self.pick(0.5, 1, 2), 0.8)}"] * self.chance(0.25)
        if is_repaired:
            parts.append(f"repair = {self.modal(lambda: 'none' if self.chance(0.05) else self.repair())}")
            if self.chance(0.3):
                parts.append(f"control = [{', '.join(self.control() for _ in range(self.pick(1, 1, 2)))}]")
        parts += ["initially = 0.7"] * self.chance(0.15)
        name = self.name("e")
        self.lines.append(f"element {name}{f'[{size}]' * (size > 1)} {{ {', '.join(parts)} }}")
        self.elements += [name] if size == 1 else [f"{name}[1]"]
        if size > 1 and self.chance(0.35):
            self.lines.append(f"common {self.name('g')} {{ members = [{name}[1], {name}[2]], beta = 30% }}")
        return name

    def member(self, depth, taken):
        others = [name for name in self.elements + self.blocks if name not in taken and name.split("[")[0] not in taken]
        if others and self.chance(0.2):
            return self.pick(*others)
        if depth and self.chance(0.4):
            return self.block(depth - 1)
        return self.chain() if self.chance(0.1) else self.element()

    def block(self, depth):
        kind = self.pick("series", "parallel", "vote", "standby", "standby", "network")
        count, members = 3 if kind in ("vote", "network") else self.pick(2, 2, 3), []
        if kind != "network" and self.chance(0.35):
            members.append(self.element(size := self.pick(2, count)))
            count -= size
        for _ in range(count):
            members.append(self.member(depth, members))
        parts = list(members)
        if kind == "network":
            parts = ["in -> {0} -> {1} -> out, in -> {2} -> out, {0} -- {2}".format(*members)]
        if kind == "standby":
            parts += [f"switch = {self.modal(lambda: self.pick(0.7, 0.9), 0.2)}"] * self.chance(0.5)
            parts += [f"dormancy = {self.modal(lambda: self.pick(0.3, 0.6, 1), 0.2)}"] * self.chance(0.5)
            parts += ["k = 2"] * self.chance(0.2)
        parts += [f"crews = {self.pick(1, 1, 2)}"] * (self.is_repaired and self.chance(0.3))
        self.lines.append(f"block {(name := self.name('b'))} = {kind}({', '.join(parts)})")
        self.blocks.append(name)
        return name

    def measures(self, top):
        lives = [
            f"reliability({top}, at = [30 h, 150 h])",
            f"unreliability({top}, at = 60 h, given = 40 h)",
            f"mttf({top})",
            f"reliable_life({top}, reliability = 60%)",
        ]
        if not self.is_repaired:
            negated = f"unreliability(series(not({self.element()}), {top}), at = 70 h)"
            sudden = f"reliability({top}, at = 90 h, failures = {self.pick('sudden', 'gradual')})"
            return self.random.sample([*lives, negated, sudden, f"availability({top}, at = 50 h)"], 3)
        repaired = [
            f"availability({top})",
            f"unavailability({top}, at = [7 h, 80 h, 170 h])",
            f"availability({top}, over = 10 h .. 200 h)",
            f"min_availability({top}{self.pick('', ', over = 100 h')})",
            f"{self.pick('failure_frequency', 'mean_uptime', 'mean_downtime')}({top})",
            f"states({self.pick(*self.elements, top)}{self.pick('', ', at = 45 h')})",
            f"reliability({top}, at = 70 h, repair = true)",
            self.pick(f"mttr({top})", f"mttr({top}, at = 90 h)", f"spares({top}, over = 1 y, confidence = 90%)"),
            self.pick(*lives),
        ]
        repaired += [f"readiness({top}, wait = calm, work = busy, mission = 20 h)"] * 2 * self.has_duty
        return self.random.sample(repaired, 3)


def random_model(seed):
    """Its text, and some measures of it."""
    writer = Writer(seed)
    measures = writer.measures(writer.block(writer.pick(0, 1, 1)))
    return "\n".join(writer.lines), measures
