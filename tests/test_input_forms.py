"""A text as people save or paste it gives the clean text's result, or a message that names the cause."""

import json
import math
import unicodedata

import pytest

import reldsl

CLEAN = """let débit = 2e-4 /h
element pompé { life = exponential(rate = débit) }  # “Feed” pump.
compute r = reliability(pompé, at = 1000 h)
"""

SAME = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-be": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    **{f"space-{ord(space):x}": CLEAN.replace(" ", space) for space in "\t\xa0\u2009\u202f\u3000"},
    "minus": CLEAN.replace("-", "−"),
    "curly": "model “Pump”\n" + CLEAN,
    "half-decomposed": CLEAN.replace("é", unicodedata.normalize("NFD", "é"), 2),
    "tight": CLEAN.replace("1000 h", "1000h").replace("2e-4 /h", "2E-4/h"),
    "grouped": CLEAN.replace("1000", "1_000"),
    "invisible-in-a-comment": CLEAN.replace("pump.", "pu\xadmp\u200b."),
}

CAUSES = {
    "1,5 h": "decimal comma",
    "fuzzy(1,2, 3,4)": "`1,2` looks like a decimal comma",
    "fuzzy(0,8,0,9,0,95)": "`0,8` looks like a decimal comma",
    "fuzzy(0,8,0,9)": "`0,8` looks like a decimal comma",
    "fuzzy(0,5 h,6 h,7 h)": "`0,5` looks like a decimal comma",
    "interval(0,8,0,9)": "`0,8` looks like a decimal comma",
    **{f"10{space}000 h": "write a number without spaces" for space in " \xa0\u2009\u202f"},
    "2e–4 /h": "for a minus write `-`",
    "2e‑4 /h": "for a minus write `-`",
    "2e\xad4 /h": "soft hyphen",
    **{f"10{unseen}00 h": "it is invisible" for unseen in "\u200b\u200d\u200e\u2060\ufeff"},
    "fuzzy（1, 2, 3）": "write `(`",
    "5 h Â± 1 h": "garbled",
    "\x1b[31m5 h": "colour code",
    "5 hours": "write `h`",
    "Weibull(shape = 2, scale = 1 h)": "did you mean `weibull`?",
    "wеibull(shape = 2, scale = 1 h)": "the `е` here is a Cyrillic letter, and the `e` there is Latin",
    "300 К": "the `К` here is a Cyrillic letter",
}


@pytest.mark.parametrize("form", SAME)
@pytest.mark.parametrize("is_included", [False, True])
def test_the_same_result(form, is_included, model_file):
    name = model_file(SAME[form], "own.rel")
    results = reldsl.load(model_file("include “own.rel”") if is_included else name).run()
    assert results["r"].value == pytest.approx(math.exp(-0.2), rel=1e-12)


@pytest.mark.parametrize("value", ["1E−4/h", "\xa00.000_1\u2009/h"])
def test_the_same_in_an_override(value, cli, model_file):
    outcome = cli("run", model_file(CLEAN), "--json", "--set", unicodedata.normalize("NFD", f"débit={value}"))
    assert json.loads(outcome.stdout)["results"]["r"]["value"] == pytest.approx(math.exp(-0.1), rel=1e-12)


@pytest.mark.parametrize("value", CAUSES)
def test_the_cause_is_named_wherever_the_text_stands(value, cli, model_file):
    model_file(f"let x = {value}", "own.rel")
    model_file("let x = 1", "plain.rel")
    for arguments in (["own.rel"], [model_file('include "own.rel"')], ["plain.rel", "--set", f"x={value}"]):
        outcome = cli("check", *arguments)
        assert outcome.exit_code == 2
        assert CAUSES[value] in outcome.stderr


@pytest.mark.parametrize("value", ["fuzzy(1,2,3,4)", "fuzzy(0,1,2)", "interval(0,5 h)", "fuzzy(0.8,0.9,0.95)"])
def test_commas_without_spaces_are_no_fault(value):
    assert reldsl.loads(f"let x = {value}").warnings == ()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("# насос\nlet a = 1".encode("cp1251"), "own.rel:1:3: error: this file is not valid UTF-8"),
        (CLEAN.encode("cp1252"), "legacy code page"),
        (CLEAN.encode("utf-16-le"), "UTF-16 without a byte-order mark"),
        (CLEAN.encode("utf-16-be"), "UTF-16 without a byte-order mark"),
        (rb"{\rtf1\ansi let a = 1}", "rich text"),
        (b"PK\x03\x04\x14\x00", "DOCX"),
        ("let a = max(1, # one\u2028 2,\n 3)", "own.rel:1:21: error: U+2028 is a word processor's line break"),
        ("let раte = 1\nlet b = pate", "the `p` here is a Latin letter, and the `р` there is Cyrillic"),
        ("let a = 1\nlet b = а", "the `а` here is a Cyrillic letter"),
    ],
)
def test_the_cause_in_a_file(content, cause, cli, model_file):
    for name in (model_file(content, "own.rel"), model_file('include "own.rel"')):
        outcome = cli("check", name)
        assert outcome.exit_code == 2
        assert cause in outcome.stderr


def test_a_cyrillic_letter_is_pointed_out_where_it_is_declared():
    (warning,) = reldsl.loads("let sсale = 1\nlet блок_PSU = sсale\nlet сор = 2").warnings
    assert warning.startswith("<model>:1:5: warning")
    assert "the `с` in it is a Cyrillic letter among Latin ones" in warning


LAW = "{ life = exponential(mttf = 1 y) }"
TEMPLATE = f"template pair() {{\n element x, y {LAW}\n return x\n}}\nblock lane[3] = pair()\n"


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        (f"element a, b[2] {LAW}\nsystem s = series(a)", ["b"]),
        (f"element a, b {LAW}\nrequire mttf(a) > 1 h", ["b"]),
        (f"element a, b, c {LAW}\ncompute m = mttf(series(a, b))\nrequire mttf(c) > 1 h", []),
        (f"element a, b {LAW}\ncommon c {{ members = [a, b], beta = 1% }}\nsystem s = a", ["b"]),
        (f"element a, b {LAW}\nblock only = series(a)", []),
        ('include "library.rel"\nsystem s = series(lane)', []),
        (TEMPLATE + "system s = series(lane)", ["y"]),
        (TEMPLATE + "system s = series(lane, lane[1].y)", []),
        (TEMPLATE + "compute m = mttf(lane[1].y)", []),
    ],
)
def test_an_element_that_no_block_uses(text, unused, model_file):
    model_file(f"{TEMPLATE}element spare {LAW}", "library.rel")
    assert [warning.split("`")[1] for warning in reldsl.load(model_file(text)).warnings] == unused
