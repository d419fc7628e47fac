"""Imported probabilities, parameters and common causes against closed forms and against SCRAM."""

from functools import reduce
from math import cosh, exp, expm1, log, pi

import pytest
from mef import TIME, basic, events, gate, group, one_event, parameter, tag, tree, use

import reldsl

RATE = parameter("rate", 2e-5, unit="hours-1")
VALUES = {
    "exponential": (tag("exponential", use("rate"), TIME), -expm1(-0.1752)),
    "at its own time": (tag("exponential", use("rate"), 100), -expm1(-0.002)),
    "at half the time": (tag("exponential", tag("add", use("rate"), 1e-5), tag("div", TIME, 2)), -expm1(-0.1314)),
    "Weibull": (tag("Weibull", 1e4, 2, 760, TIME), -expm1(-0.64)),
    "Weibull before its start": (tag("mul", 0.5, tag("Weibull", 1e4, 2, 9000, TIME)), 0.0),
    "scaled Weibull": (tag("mul", 0.5, tag("Weibull", 1e4, 2, 760, TIME)), -0.5 * expm1(-0.64)),
    "GLM": (tag("GLM", 0.1, 1e-3, 1e-2, 50), 1 / 11 + (0.1 - 1 / 11) * exp(-0.55)),
    "written out": (tag("sub", 1, tag("exp", tag("mul", tag("neg", use("rate")), TIME))), -expm1(-0.1752)),
    "differences": (tag("sub", 1, tag("sub", 0.5, 0.2, -0.1), 0.1), 0.5),
    "quotients": (tag("div", 1, tag("div", 8, 2), tag("mul", 2, 2)), 1 / 16),
    "powers": (tag("pow", tag("pow", -2, 2), tag("neg", 1.5)), 1 / 8),
    "rate as a divisor": (tag("div", 1e-6, use("rate")), 0.05),
    "functions": (tag("mean", tag("log", 2), tag("min", 1, tag("sqrt", 0.25)), tag("abs", -0.1)), (log(2) + 0.6) / 3),
    "folded": (tag("div", tag("ceil", 1.5), tag("pi"), tag("cosh", 1)), 2 / cosh(1) / pi),
    "remainder": (tag("mul", 0.1, tag("mod", 7, 4)), 0.3),
    "conditional": (tag("ite", tag("gt", TIME, 100), 0.2, 0.3), 0.2),
    "switch": (tag("switch", tag("case", tag("eq", 1, 2), 0.1), tag("case", tag("bool", value="true"), 0.4), 0.9), 0.4),
    "deep": (reduce(lambda inner, _: tag("sub", 1, inner), range(90), 0.3), 0.3),
}


@pytest.mark.parametrize("case", VALUES)
def test_values(case, imported):
    assert imported(one_event(VALUES[case][0], RATE))[1] == pytest.approx(VALUES[case][1], rel=1e-12, abs=0)


@pytest.mark.parametrize("case", VALUES)
def test_values_agree_with_scram(case, imported, scram):
    found = imported(one_event(VALUES[case][0], RATE), "--mission-time", "30 d")[1]
    assert found == scram("tree.xml", "--mission-time", "720")


@pytest.mark.parametrize("hours", [1e-9, 0.1, 1.0, 1e3, 1e7])
def test_a_tiny_probability_keeps_its_digits_whatever_is_set_later(hours, imported):
    text = imported(one_event(tag("mul", 0.5, tag("exponential", use("rate"), TIME)), RATE), "--mission-time", "1 s")[0]
    found = reldsl.loads(text, {"mission_time": f"{hours} h"}).run()["top_event"].value
    assert found == pytest.approx(-0.5 * expm1(-2e-5 * hours), rel=1e-10, abs=0)


def test_laws_at_different_times(imported):
    laws = basic("a", tag("exponential", use("rate"), TIME)), basic("b", tag("Weibull", 100, 2, 0, 24))
    text, found = imported(tree(gate("top", tag("and", events("a b"))), *laws, RATE))
    assert "let rate = 2e-5 /h" in text
    assert "element a { life = exponential(rate = rate) }" in text
    assert found == pytest.approx(expm1(-0.1752) * expm1(-0.0576), rel=1e-12)
    later = reldsl.loads(text, {"mission_time": "1e5 h"}).run()["top_event"].value
    assert later == pytest.approx(expm1(-2) * expm1(-0.0576), rel=1e-12)


def test_years_with_years(imported):
    times = parameter("y", 0.1, unit="years-1"), parameter("t", 3, unit="years")
    text, found = imported(one_event(tag("exponential", use("y"), use("t")), *times))
    assert found == pytest.approx(-expm1(-0.3), rel=1e-12)
    assert reldsl.loads(text).compute("mttf(a)").value == pytest.approx(87600, rel=1e-9)


@pytest.mark.parametrize("unit", ["fit", "years-1"])
def test_units_that_tools_read_differently(unit, refused, cli, model_file):
    rate = parameter("rate", 5, unit=unit)
    assert "which SCRAM does not convert" in refused(one_event(tag("exponential", use("rate"), TIME), rate))
    converted = model_file(one_event(tag("exponential", tag("mul", use("rate"), 1e-9), TIME), rate), "tree.xml")
    assert "takes its number as it stands" in cli("import", converted, "-o", "tree.rel").stderr
    assert reldsl.load("tree.rel").run()["top_event"].value == pytest.approx(-expm1(-5e-9 * 8760), rel=1e-12)


def test_a_folded_parameter_is_warned_of(cli, model_file):
    xml = model_file(one_event(tag("sin", use("rate")), RATE), "tree.xml")
    assert "warning: a model has no `sin`, so its value" in cli("import", xml, "-o", "tree.rel").stderr


@pytest.mark.parametrize(
    ("distribution", "whole"),
    [(0.3, 0.3), (tag("exponential", 1e-4, TIME), -expm1(-0.876)), (tag("Weibull", 8760, 2, 0, TIME), -expm1(-1))],
)
def test_beta_factor_splits_the_probability(distribution, whole, imported, request):
    xml = tree(gate("top", tag("atleast", events("a b c"), min=2)), group("pumps", "a b c", distribution, 0.2))
    text, found = imported(xml)
    own, shared = 0.8 * whole, 0.2 * whole
    assert "common pumps { members = [a, b, c], beta = 0.2 }" in text
    assert found == pytest.approx(shared + (1 - shared) * (3 * own**2 - 2 * own**3), rel=1e-12)
    assert found == request.getfixturevalue("scram")("tree.xml")
