from pathlib import Path

import pytest

import reldsl

LIBRARY = """
let rate = 5 /h
element mains { life = exponential(rate = 7 /h) }
element io { life = exponential(rate = 1000 /h) }
template unit(law) { element unit { life = law }, return unit }
template channel(rate = rate, ports = 2, port_rate = 3 * rate) {
  element cpu { life = exponential(rate = rate) }
  element io[ports] { life = exponential(rate = port_rate) }
  return series(cpu, io)
}
template rack(supply = mains) {
  block lane[2] = channel(1 /h)
  return series(supply, lane)
}
block cabinet[2] = rack()
"""


@pytest.mark.parametrize(
    ("target", "rate"),
    [
        ("channel()", 35),
        ("channel(1 /h, 3)", 10),
        ("channel(ports = 1, port_rate = 2 /h)", 7),
        ("unit(exponential(rate = 4 /h))", 4),
        ("rack(io)", 1014),
        ("rack(series(mains, channel()))", 56),
        ("series(cabinet)", 35),
        ("cabinet[2].lane[1].io[2]", 3),
        ("series(cabinet.lane.cpu)", 4),
        ("series(cabinet.lane[2].io[1])", 6),
    ],
)
def test_calls_and_paths(target, rate):
    assert reldsl.loads(LIBRARY).compute(f"hazard({target}, at = 1 s)").value == pytest.approx(rate)


def test_elements_are_named_by_their_path():
    rows = reldsl.loads(LIBRARY).compute("importance(series(cabinet[1].lane[2], channel(ports = 1)), at = 1 s)").rows
    inside = {f"cabinet[1].lane[2].{name}" for name in ("cpu", "io[1]", "io[2]")}
    assert {row["name"] for row in rows} == inside | {"channel(1).cpu", "channel(1).io[1]"}


def test_a_common_cause_may_list_blocks_that_are_one_element():
    text = LIBRARY + "block twin[2] = unit(exponential(rate = 1 /h))\ncommon g { members = twin, beta = 0.5 }"
    assert reldsl.loads(text).compute("mttf(series(twin))").value == pytest.approx(1 / 1.5)


def test_a_fuzzy_number_in_a_body_is_one_unknown():
    model = reldsl.loads(
        "template unit(rate) {\nelement e { life = exponential(rate = rate ± 50%) }\nreturn e\n}\n"
        "block a = unit(1 /h)\nblock b = unit(3 /h)"
    )
    row = model.compute("breakdown(series(a, b), at = 1 h)").rows[0]
    assert row["hazard"].cuts[0][1:] == pytest.approx((0.5, 1.5))
    assert row["share"].cuts[0][1:] == pytest.approx((0.25, 0.25))


def test_templates_that_multiply_each_other_are_refused_unexpanded():
    lines = ["template t0() {\nelement e { life = fixed(failure = 0.1) }\nreturn e\n}"]
    lines += [f"template t{level + 1}() {{ return series(t{level}(), t{level}()) }}" for level in range(28)]
    with pytest.raises(reldsl.ModelError, match="more than 300,000 elements and blocks"):
        reldsl.loads("\n".join([*lines, "system s = t28()"]))


@pytest.fixture
def library(model_file):
    Path("lib/deep").mkdir(parents=True)
    model_file('model "Library"\ninclude "deep/rates.rel"\ntemplate box() { return parts("box.csv") }', "lib/box.rel")
    model_file("let rate = 1 fpmh\nelement fan { life = exponential(rate = rate) }", "lib/deep/rates.rel")
    model_file("name,FIT\nrelay,500\n", "lib/box.csv")


def test_includes_are_relative_and_read_once(library, model_file):
    name = model_file('include "lib/box.rel"\ninclude "lib/deep/../deep/rates.rel"\nblock b[2] = box()')
    model = reldsl.load(name, {"rate": "4 fpmh"})
    assert model.run().model == "model"
    assert model.compute("mttf(series(fan, b))").value == pytest.approx(2e5)
    rows = model.compute("cutsets(parallel(b), at = 1 h)").rows
    assert rows[0]["elements"] == ["b[1].relay", "b[2].relay"]


def test_an_error_shows_the_chain_of_files(library, model_file):
    model_file("let rate = nothing", "lib/deep/rates.rel")
    with pytest.raises(reldsl.ModelError, match=r"(?s)rates.rel:1:12: error.*box.rel:2:9: note.*model.rel:1:9: note"):
        reldsl.load(model_file('include "lib/box.rel"'))


def test_files_that_include_each_other(library, model_file):
    model_file('include "../box.rel"', "lib/deep/rates.rel")
    with pytest.raises(reldsl.ModelError, match=r"in a cycle: box\.rel → rates\.rel → box\.rel"):
        reldsl.load(model_file('include "lib/box.rel"'))
