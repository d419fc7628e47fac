"""Imported gates against their truth tables and against SCRAM."""

import random
from functools import reduce
from itertools import product
from math import prod
from pathlib import Path

import pytest
from mef import basic, component, document, events, fault_tree, gate, house, tag, tree

import reldsl

CHANCES = {"a": 0.1, "b": 0.25, "c": 0.4, "d": 0.03, "e": 0.6}
BASICS = [basic(name, chance) for name, chance in CHANCES.items()]
TRUTH = {
    "and": lambda values, _: all(values),
    "or": lambda values, _: any(values),
    "nand": lambda values, _: not all(values),
    "nor": lambda values, _: not any(values),
    "not": lambda values, _: not values[0],
    "xor": lambda values, _: sum(values) % 2 == 1,
    "iff": lambda values, _: reduce(lambda left, right: left == right, values),
    "imply": lambda values, _: not values[0] or values[1],
    "atleast": lambda values, limits: sum(values) >= limits["min"],
    "cardinality": lambda values, limits: limits["min"] <= sum(values) <= limits["max"],
}


def random_formula(chance, names, depth, for_scram):
    """Its XML, and its truth as a function of the events'."""
    kind = chance.choice([one for one in TRUTH if not (for_scram and one in ("iff", "imply", "cardinality"))])
    count = {"not": 1, "imply": 2}.get(kind) or chance.randint(1, 4)
    limits = {"min": chance.randint(0, count + 1)} if kind in ("atleast", "cardinality") else {}
    if for_scram:
        count, limits = {"not": 1, "xor": 2}.get(kind, 4), limits and {"min": chance.randint(2, 3)}
    if kind == "cardinality":
        limits["max"] = limits["min"] + chance.randint(0, 2)
    picked = chance.sample(names, count) if for_scram else chance.choices(names, k=count)
    operands = [
        random_formula(chance, names, depth - 1, for_scram)
        if depth and chance.random() < 0.3
        else (events(name), lambda state, name=name: state[name])
        for name in picked
    ]
    xml = tag(kind, *(text for text, _ in operands), **limits)
    return xml, lambda state: TRUTH[kind]([truth(state) for _, truth in operands], limits)


def random_tree(seed, for_scram=False):
    """With the probability of each gate."""
    chance, names, gates = random.Random(seed), [*CHANCES, "on", "off"], {}
    for number in range(4):
        gates[f"g{number}"] = random_formula(chance, [*names, *gates], 2, for_scram)
    gates["top"] = (tag("atleast", events(" ".join(gates)), min=2), lambda state: sum(state[one] for one in four) >= 2)
    four, expected = list(gates)[:4], dict.fromkeys(gates, 0.0)
    for values in product((False, True), repeat=len(CHANCES)):
        state = dict(zip(CHANCES, values, strict=True), on=True, off=False)
        weight = prod(CHANCES[name] if state[name] else 1 - CHANCES[name] for name in CHANCES)
        for name, (_, truth) in gates.items():
            state[name] = truth(state)
            expected[name] += weight * state[name]
    houses = house("on", tag("constant", value="true")), house("off")
    return tree(*(gate(name, xml) for name, (xml, _) in gates.items()), *BASICS, *houses), expected


@pytest.mark.parametrize("seed", range(40))
def test_random_gates_agree_with_brute_force(seed, imported, cli):
    xml, expected = random_tree(seed)
    model = reldsl.loads(imported(xml)[0])
    found = {name: model.compute(f"unreliability({name}, at = 0)").value for name in expected}
    assert found == pytest.approx(expected, rel=1e-12, abs=1e-300)
    assert cli("export", "tree.rel", "-o", "back.xml").exit_code == 0
    assert imported(Path("back.xml").read_bytes())[1] == pytest.approx(expected["top"], rel=1e-12, abs=1e-300)


@pytest.mark.parametrize("seed", range(10))
def test_random_gates_agree_with_scram_both_ways(seed, imported, scram, cli):
    found = imported(random_tree(seed, for_scram=True)[0])[1]
    assert found == scram("tree.xml")
    assert cli("export", "tree.rel", "-o", "back.xml").exit_code == 0
    assert found == scram("back.xml")


def test_atleast_counts_failures(imported):
    text, found = imported(
        tree(gate("top", tag("atleast", events("a b c d"), min=2)), *(basic(n, 0.1) for n in "abcd"))
    )
    assert "system top = vote(a, b, c, d, k = 3)" in text
    assert found == pytest.approx(1 - 0.9**4 - 4 * 0.1 * 0.9**3, rel=1e-13)


@pytest.mark.parametrize(("value", "expected"), [("true", 1.0), ("0", 0.1)])
def test_constants(value, expected, imported):
    xml = tree(gate("top", tag("or", events("a"), tag("constant", value=value))), *BASICS)
    assert imported(xml)[1] == pytest.approx(expected, rel=1e-13)


def test_private_names_are_apart_and_paths_reach_them(imported, scram):
    def train(name, chance):
        inside = gate("lost", tag("or", events("pump supply"))), basic("pump", chance)
        return component(name, *inside, role="private")

    top = gate("top", tag("and", events("left.lost plant.right.lost other")))
    xml = document(
        fault_tree("plant", top, train("left", 0.1), train("right", 0.2)),
        fault_tree("second", gate("other", tag("or", events("pump supply")))),
        tag("model-data", basic("supply", 0.01), basic("pump", 0.5)),
    )
    text, found = imported(xml)
    assert found == pytest.approx(0.01 + 0.99 * 0.1 * 0.2 * 0.5, rel=1e-13)
    assert "# Open-PSA name: plant.left.pump\nelement plant_left_pump" in text
    assert found == scram("tree.xml", top="top")


def test_names_that_clash_stay_apart(imported):
    names = ["a-b", "a_b", "a b", "a_b_2", "1st", "é", "e\u0301", "in", "h", "top_event", "mission_time", "not", "²"]
    inside = (tag("event", name=name) for name in names)
    text, found = imported(tree(gate("top", tag("and", *inside)), *(basic(name, 0.5) for name in names)))
    assert found == pytest.approx(0.5 ** len(names), rel=1e-13)
    assert "# Open-PSA name: a-b\nelement a_b_3 " in text


def test_top_gate_is_chosen(imported, refused):
    xml = tree(gate("either", tag("or", events("a b"))), gate("both", tag("and", events("a b"))), *BASICS)
    assert "pick one with --top: `either` or `both`" in refused(xml)
    assert "did you mean `both`?" in refused(xml, "--top", "bothe")
    text, found = imported(xml, "--top", "both")
    assert found == pytest.approx(0.025, rel=1e-13)
    assert "block either = series(a, b)" in text


def test_long_chains_and_deep_formulas(imported):
    chain = [gate(f"g{number}", tag("not", events(f"g{number + 1}"))) for number in range(1500)]
    deep = reduce(lambda inner, _: tag("nand", inner, events("b")), range(90), events("a"))
    assert imported(tree(*chain, gate("g1500", deep), *BASICS))[1] == pytest.approx(0.75 + 0.25 * 0.1, rel=1e-11)


def test_several_files(cli, model_file):
    gates = model_file(tree(gate("top", tag("and", events("a b")))), "gates.xml")
    data = model_file(document(tag("model-data", *BASICS)), "data.xml")
    assert cli("import", gates, data, "-o", "both.rel").exit_code == 0
    assert reldsl.load("both.rel").run()["top_event"].value == pytest.approx(0.025, rel=1e-13)


def test_labels_and_attributes_stay_text(imported):
    label = tag("label", "Pump &lt;A&gt;\nrequire x\u2028element y \u202e")
    notes = tag("attributes", tag("attribute", name="room", value="B12\nlet z = 1"))
    inside = fault_tree("plant", tag("label", "The plant"), gate("top", events("a")), basic("a", label, notes, 0.5))
    text, found = imported(tag("opsa-mef", inside, name='a "b" \\\n'))
    assert "# room: B12 let z = 1\n## Pump <A> require x element y \ufffd\nelement a" in text
    assert "# fault tree plant: The plant" in text
    assert (reldsl.loads(text).run().to_dict()["model"], found) == ('a "b" \\', 0.5)
