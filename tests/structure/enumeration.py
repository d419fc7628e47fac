"""Random structures of independent things, and their figures by listing every state, in mpmath."""

import itertools
from dataclasses import dataclass, field
from functools import cached_property

import mpmath as mp


@dataclass(frozen=True)
class Law:
    """A Weibull law, or with no shape a `fixed` probability of failure. `share` is what a common cause makes of it."""

    shape: float | None
    size: float
    share: float = 1

    def __str__(self):
        if self.shape is None:
            return f"fixed(failure = {self.size!r})"
        if self.shape == 1:
            return f"exponential(mttf = {self.size!r} h)"
        return f"weibull(shape = {self.shape!r}, scale = {self.size!r} h)"

    def at(self, time):
        """R, Q and f."""
        if self.shape is None:
            return 1 - self.share * mp.mpf(self.size), self.share * mp.mpf(self.size), mp.mpf(0)
        age = mp.mpf(time) / self.size
        total = self.share * age**self.shape
        hazard = self.share * self.shape * age ** (self.shape - 1) / self.size
        return mp.exp(-total), -mp.expm1(-total), hazard * mp.exp(-total)


@dataclass
class Structure:
    """`blocks` has each block's members by name, and a function of their states. The last is `x`."""

    lines: list = field(default_factory=list)
    laws: dict = field(default_factory=dict)
    arrays: dict = field(default_factory=dict)
    blocks: dict = field(default_factory=dict)
    causes: dict = field(default_factory=dict)

    @property
    def text(self):
        return "\n".join(self.lines)

    def add_element(self, name, law, size=None, more=""):
        self.lines.append(f"element {name}{f'[{size}]' if size else ''} {{ life = {law}{more} }}")
        self.arrays[name] = [f"{name}[{index + 1}]" for index in range(size)] if size else [name]
        self.laws |= dict.fromkeys(self.arrays[name], law)

    def add_common(self, name, members, beta):
        self.lines.append(f"common {name} {{ members = [{', '.join(members)}], beta = {beta} }}")
        singles = self.singles(members)
        for one in singles:
            self.causes.setdefault(one, []).append(name)
            self.laws[one] = Law(self.laws[one].shape, self.laws[one].size, self.laws[one].share - mp.mpf(beta))
        self.laws[name] = Law(self.laws[singles[0]].shape, self.laws[singles[0]].size, mp.mpf(beta))

    def singles(self, names):
        return [one for name in names for one in self.arrays.get(name, [name])]

    def add_vote(self, name, members, needed):
        singles = self.singles(members)
        kind, option = {1: ("parallel", ""), len(singles): ("series", "")}.get(needed, ("vote", f", k = {needed}"))
        self.lines.append(f"block {name} = {kind}({', '.join(members)}{option})")
        self.blocks[name] = singles, lambda up: sum(up[one] for one in singles) >= needed

    def add_not(self, name, member):
        self.lines.append(f"block {name} = not({member})")
        self.blocks[name] = [member], lambda up: not up[member]

    def add_network(self, name, routes):
        self.lines.append(f"block {name} = network({', '.join(' '.join(route) for route in routes)})")
        links = set()
        for source, arrow, target in routes:
            links |= set(itertools.product(self.singles([source]), self.singles([target])))
            links |= set(itertools.product(self.singles([target]), self.singles([source]))) if arrow == "--" else set()

        def is_connected(up):
            reached = {"in"}
            while new := {b for a, b in links if a in reached and b not in reached and up.get(b, True)}:
                reached |= new
            return "out" in reached

        self.blocks[name] = sorted({one for link in links for one in link} - {"in", "out"}), is_connected

    @cached_property
    def things(self):
        def under(name):
            if name in self.blocks:
                return {thing for member in self.blocks[name][0] for thing in under(member)}
            return {name, *self.causes.get(name, ())}

        return sorted(under("x"))

    @cached_property
    def truth(self):
        """Whether `x` works, for each set of failed things."""
        found = {}
        for states in itertools.product((False, True), repeat=len(self.things)):
            failed = frozenset(itertools.compress(self.things, states))
            up = {name: not failed & {name, *self.causes.get(name, ())} for name in self.laws}
            for name, (_, works) in self.blocks.items():
                up[name] = works(up)
            found[failed] = up["x"]
        return found

    @cached_property
    def cut_sets(self):
        down = [failed for failed, works in self.truth.items() if not works]
        return {failed for failed in down if all(self.truth[failed - {one}] for one in failed)}

    def chances(self, each, without=None):
        """Of each set of failed things. `each` has the R and Q of each thing."""
        found = {frozenset(): mp.mpf(1)}
        for thing in (one for one in self.things if one != without):
            r, q = each[thing][:2]
            found = {key: p * r for key, p in found.items()} | {key | {thing}: p * q for key, p in found.items()}
        return found

    def conditionals(self, each, thing):
        """Q if it has failed, Q if it works, and their difference."""
        rest = [(not self.truth[key | {thing}], not self.truth[key], p) for key, p in self.chances(each, thing).items()]
        return (
            mp.fsum(p for failed, _, p in rest if failed),
            mp.fsum(p for _, works, p in rest if works),
            mp.fsum(p * (failed - works) for failed, works, p in rest if failed != works),
        )

    def figures(self, each):
        """R, Q and f; or A, U and the failure frequency."""
        chances = self.chances(each)
        r, q = (mp.fsum(p for key, p in chances.items() if self.truth[key] == side) for side in (True, False))
        return r, q, mp.fsum(own[2] * self.conditionals(each, one)[2] for one in self.things if (own := each[one])[2:])

    def each_at(self, time):
        return {name: law.at(time) for name, law in self.laws.items()}


def random_law(rng):
    shape = rng.choice([None, 1, 1, 2, 1.5])
    return Law(shape, rng.choice([0.01, 0.3, 1e-7]) if shape is None else rng.choice([700.0, 1000.0, 4000.0]))


def random_structure(rng, law=random_law, negations=0.0, commons=0.0, more=lambda name: ""):
    while True:
        made = Structure()
        for name in "abcd"[: rng.randint(2, 4)]:
            made.add_element(name, law(rng), rng.choice([None, None, None, 1, 2, 3]), more(name))
        for group in ("g", "gg"):
            first = made.laws[rng.choice(sorted(made.laws))]
            alike = [one for one in made.singles(made.arrays) if str(made.laws[one]) == str(first)]
            if rng.random() < commons and len(alike) > 1:
                made.add_common(group, rng.sample(alike, rng.randint(2, len(alike))), rng.choice([0.125, 0.25]))
        names = sorted({*made.arrays, *made.singles(made.arrays)})
        for name in [*("u", "v", "w")[: rng.randint(0, 3)], "x"]:
            members = rng.choices(names, k=rng.randint(1, 3)) + list(made.blocks)[-rng.randint(1, 2) :]
            _add_random_block(rng, made, name, members, negations)
            names.append(name)
        if 2 <= len(made.things) <= 7:
            return made


def _add_random_block(rng, made, name, members, negations):
    singles = made.singles(members)
    if rng.random() < negations:
        made.add_not(name, singles[-1])
    elif rng.random() < 0.35 and len(stops := list(dict.fromkeys(members))) > 1:
        path = ["in", *rng.sample(stops, rng.randint(1, len(stops))), "out"]
        routes = [(a, rng.choice(["->", "--"]), b) for a, b in itertools.pairwise(path)]
        for _ in range(rng.randint(1, 5)):
            routes.append((rng.choice(["in", *stops]), rng.choice(["->", "--"]), rng.choice([*stops, "out"])))
        routes = [(a, arrow, b) for a, arrow, b in routes if (a, b) != ("in", "out")]
        made.add_network(name, [one for one in routes if made.singles(one[:1]) != made.singles(one[2:])])
    else:
        made.add_vote(name, members, rng.choice([1, len(singles), rng.randint(1, len(singles))]))
