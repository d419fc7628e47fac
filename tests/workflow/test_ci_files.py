"""JUnit and CSV."""

import csv
import math
import os
from pathlib import Path
from xml.etree import ElementTree

import pytest

RELAY = "element relay { life = exponential(rate = fuzzy(1 fpmh, 2 fpmh, 4 fpmh)) }\n"
LISTED = 'include "more.rel"\nsystem s = parts("parts.csv")\ncompute parts = breakdown(s, at = 1 h)\n'


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_junit_has_a_test_for_each_requirement_whatever_its_text(cli, model_file):
    text = f'model "<&]]>\x01\ufffe"\n{RELAY}## \x1b <b>\n' + "require mttf(relay) > 3e5 h\n" * 2
    assert cli("run", model_file(text + "require mttf(relay) < 2e6 h"), "--junit", "a/b.xml").exit_code == 1
    (suite,) = ElementTree.parse("a/b.xml").getroot()
    assert suite.attrib == {"name": "<&]]>\ufffd\ufffd", "tests": "4", "failures": "2", "errors": "0"}
    assert len({case.get("name") for case in suite}) == 4
    failure = suite[1].find("failure")
    assert failure.get("message") == "found 250000 .. 1e6 h, necessity 0.667, possibility 1"
    assert (suite[1].get("line"), failure.text.splitlines()[1]) == ("4", "\ufffd <b>")


@pytest.mark.parametrize("text", ["let a = (", RELAY + "compute a = mttf(rely)", None])
def test_junit_replaces_an_earlier_pass_when_the_model_has_errors(cli, model_file, text):
    cli("run", name := model_file(RELAY + "require mttf(relay) > 0"), "--junit", "j.xml")
    model_file(text) if text else Path(name).unlink()
    outcome = cli("run", name, "--junit", "j.xml")
    root = ElementTree.parse("j.xml").getroot()
    assert (outcome.exit_code, root.get("errors"), root.get("tests")) == (2, "1", "1")
    assert next(root.iter("error")).text == outcome.stderr.rstrip()


@pytest.mark.parametrize("fault", ["", "let a = ("])
@pytest.mark.parametrize(
    "options", [("--junit", "model.rel"), ("--junit", "more.rel"), ("--junit", "new/../parts.csv"), ("--csv", ".")]
)
def test_no_output_overwrites_an_input(cli, model_file, options, fault):
    files = {"model.rel": LISTED + fault, "more.rel": "let b = 1", "parts.csv": "name,rate (fpmh)\nR1,2\n"}
    for name, text in files.items():
        model_file(text, name)
    outcome = cli("run", "model.rel", *options)
    assert outcome.exit_code == 2 and (fault or "would overwrite" in outcome.stderr)
    assert {one.name: one.read_text() for one in Path().iterdir()} == files


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--junit", "."), "cannot write ."),
        (("--csv", "model.rel"), "cannot make the folder model.rel: a file has that name"),
        (("--junit", "model.rel/j.xml"), "cannot make the folder model.rel"),
        (("--csv", "out", "--junit", "out/results.csv"), "would both write"),
    ],
)
def test_unwritable_outputs(cli, model_file, options, message):
    outcome = cli("run", model_file(RELAY + "compute a = mttf(relay)"), *options)
    assert outcome.exit_code == 2 and message in outcome.stderr


def test_csv_has_single_figures_curves_and_requirements(cli, model_file):
    text = "compute life = mttf(relay)\ncompute r = reliability(relay, at = [0, 1 y])\nrequire r >= 0.99"
    assert cli("run", model_file(RELAY + text), "--csv", "out").exit_code == 1
    life, curve = rows("out/results.csv")
    ends = [float(life[end]) for end in ("low", "kernel_low", "kernel_high", "high")]
    assert (ends, life["unit"]) == (pytest.approx([2.5e5, 5e5, 5e5, 1e6]), "h")
    last = rows(f"out/{curve['file']}")[-1]
    assert (float(last["at (h)"]), float(last["low"])) == pytest.approx((8760, math.exp(-4e-6 * 8760)))
    (verdict,) = rows("out/requirements.csv")
    assert (verdict["holds"], verdict["low"], verdict["high"]) == ("false", last["low"], "1.0")


def test_formulas_stay_text_and_negative_numbers_stay_numbers(cli, model_file):
    names = ["=1+1", "+5V rail", "-12V rail", "@A1", "＝A1"]
    model_file("name,rate (fpmh)\n" + "".join(f"{name},2\n" for name in [*names, "R1"]), "list.csv")
    text = """let shift = 1
        element e { life = exponential(mttf = (5 + shift) * 1 h) }
        compute swept = sweep(mttf(e), vary = shift, over = -2 .. 0, points = 2)
        compute table = breakdown(parts("list.csv"), at = 1 h)"""
    assert cli("run", model_file(text), "--csv", "out").exit_code == 0
    assert {row["name"] for row in rows("out/table.csv")} == {"R1", *(f"'{name}" for name in names)}
    assert Path("out/swept.csv").read_text(encoding="utf-8").splitlines()[1].startswith("-2.0,")


def test_file_names_are_safe_on_every_file_system(cli, model_file):
    names = ["life", "Life", "LIFE", "results", "NUL", "com1", "я" * 300, "я" * 301, "ſ", "s"]
    text = "".join(f"compute {name} = reliability(relay, at = [{at} h, 1 y])\n" for at, name in enumerate(names))
    assert cli("run", model_file(RELAY + text), "--csv", "out").exit_code == 0
    files = os.listdir("out")  # noqa: PTH208
    assert len({name.casefold() for name in files} - {"nul.csv", "com1.csv"}) == len(names) + 2
    assert [float(rows(f"out/{row['file']}")[0]["at (h)"]) for row in rows("out/results.csv")] == list(range(10))
