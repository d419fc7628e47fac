import itertools
import random
import re

import numpy as np

from reldsl.compiler import compile_model
from reldsl.report.diagram.drawing import Draughtsman
from reldsl.report.diagram.fold import MOST_NODES
from reldsl.syntax.reading import source_of

LIFE = "{ life = exponential(mttf = 1000 h) }"


def draw(text):
    program = compile_model(source_of(text, "model"), {})
    return Draughtsman(program.graph).draw(program.scope.parts["top"][0].part)


def boxes(shape):
    return [box for _, _, inner in shape.inside for box in boxes(inner)] if shape.inside else [shape.node]


def elements_shown(drawing):
    return sum(drawing.element_counts.get(node.part, node.quantity) for node in boxes(drawing.shape))


def test_an_array_in_standby_is_split_into_running_and_spare():
    drawing = draw(f"element a, p[40], z {LIFE}\nblock top = standby(a, p, z, k = 3)")
    assert [(node.name, node.quantity, node.is_spare) for node in boxes(drawing.shape)] == [
        ("a", 1, False),
        ("p[1..2]", 2, False),
        ("p[3..40]", 38, True),
        ("z", 1, True),
    ]


def test_each_kind_has_its_own_marks(html_of):
    page = html_of(f"element a[2], b[5], c[2] {LIFE}\nblock top = series(parallel(a), vote(b, k = 4), standby(c))")
    for mark in ("frame parallel", "frame vote", "frame standby", ">4/5<", "×5</tspan>", '"switch"', "element spare"):
        assert page.rpartition('<div class="diagram"')[2].count(mark) == 1, mark


def test_a_deep_chain_folds_and_loses_nothing(html_of):
    chain = [f"block b{level} = series(b{level - 1}, e[{level}])" for level in range(1, 3000)]
    text = "\n".join([f"element b0, e[2999] {LIFE}", *chain, "block top = b2999"])
    drawing = draw(text)
    assert len(boxes(drawing.shape)) < 10
    assert elements_shown(drawing) == 3000
    assert "There are more blocks than are drawn here." in html_of(text)


def test_a_wide_block_counts_what_it_leaves_out():
    members = ", ".join(f"e[{number}]" for number in range(1, 1001))
    drawing = draw(f"element e[1000] {LIFE}\nblock top = series({members})")
    assert elements_shown(drawing) == 1000
    assert drawing.shape.width < 1100


def test_random_structures_neither_overlap_nor_lose_elements():
    chance = random.Random(1)

    def structure(depth, names):
        if depth == 0 or (depth < 5 and chance.random() < 0.4):
            names[f"{'x' * chance.randint(1, 30)}{len(names)}"] = chance.choice([1, 1, 2, 9])
            return next(reversed(names))
        members = ", ".join(structure(depth - 1, names) for _ in range(chance.choice([1, 2, 2, 3, 8])))
        return f"{chance.choice('SPMC')}({members})"

    def check(shape):
        places = [(x, y, x + inner.width, y + inner.height) for x, y, inner in shape.inside]
        assert all(x >= 0 and y >= 0 and right <= shape.width and low <= shape.height for x, y, right, low in places)
        for one, other in itertools.combinations(places, 2):
            assert one[2] < other[0] or one[3] < other[1]
        for _, _, inner in shape.inside:
            check(inner)

    for _ in range(30):
        names = {}
        top = structure(5, names)
        drawing = draw(f"element {', '.join(f'{n}[{size}]' for n, size in names.items())} {LIFE}\nblock top = {top}")
        check(drawing.shape)
        assert elements_shown(drawing) == sum(names.values())
        assert len(boxes(drawing.shape)) <= MOST_NODES


def test_a_network_has_every_link_and_none_through_a_member():
    chance, names = random.Random(2), [f"e{'x' * number}" for number in range(8)]
    for _ in range(25):
        links = [f"{a} {chance.choice(['->', '--'])} {b}" for a, b in (chance.sample(names, 2) for _ in range(9))]
        routes = [f"in -> {names[0]} -> {names[1]} -> out", f"in -> {names[2]} -> out", *links]
        drawing = draw(f"element {', '.join(names)} {LIFE}\nblock top = network({', '.join(routes)})")
        shape = drawing.shape
        assert len(shape.wires) - 1 == len(set(map(frozenset, drawing.block.links)))
        for x, y in (point for wire in shape.wires for point in points_along(wire.path)):
            assert not any(
                1 < x - left < one.width - 1 and 1 < y - top < one.height - 1 for left, top, one in shape.inside
            )


def points_along(path):
    here, share = np.zeros(2), np.linspace(0.02, 0.98, 25)[:, None]
    for letter, numbers in re.findall(r"([MHVC])([-\d ]+)", path):
        given = np.array(numbers.split(), dtype=float)
        ends = {"H": [[given[0], here[1]]], "V": [[here[0], given[0]]]}.get(letter) or given.reshape(-1, 2)
        curve = [here, *np.array(ends)]
        here = curve[-1]
        while letter != "M" and len(curve) > 1:
            curve = [(1 - share) * one + share * other for one, other in itertools.pairwise(curve)]
        yield from curve[0] if letter != "M" else ()


def test_only_what_is_used_twice_is_marked_shared():
    drawing = draw(
        f"element a, b, p[2] {LIFE}\nblock top = parallel(series(a, p[1]), series(a, b, p[2]), series(p[1]))"
    )
    assert [node.name for node in boxes(drawing.shape) if node.is_shared] == ["a", "p[1]", "a", "p[1]"]


def test_a_network_too_large_to_read_is_one_folded_box(html_of):
    page = html_of(f"element e[80] {LIFE}\nsystem top = network(in -> e -> out)")
    assert page.count('class="box ') == 1
    assert "80 elements" in page
