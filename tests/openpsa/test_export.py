"""Exported files, solved by SCRAM and imported again."""

from math import expm1
from pathlib import Path
from xml.etree import ElementTree

import pytest

import reldsl

PARTS = """
element a, b { life = exponential(rate = 1e-4 /h) }
element c { life = weibull(shape = 2, scale = 9000 h, location = 100 h), stress = 1.5 }
element d { life = fixed(failure = 0.2) }
element row[4] { life = weibull(shape = 1.5, scale = 1 y) }
"""
MODELS = {
    "one element": "system s = c",
    "2 of 4": "system s = vote(row, k = 2)",
    "3 of 4": "system s = vote(row, k = 3)",
    "counted twice": "system s = vote(a, a, b, row, row[2], k = 5)",
    "shared": "system s = parallel(series(a, c, a), series(b, c), vote(d, k = 1))",
    "not": "system s = parallel(series(a, not(b)), not(parallel(b, d)))",
    "bridge": "system s = network(in -> a -> c -> out, in -> b -> row[1] -> out, a -- d -- b, d -> c)",
    "shared network": "system s = series(network(in -> a -> parallel(b, c) -> out, in -> row -> out), parallel(a, d))",
    "idle member": "system s = network(in -> a -> out, a -> series(b, c) -> out)",
    "direct link": "system s = series(d, network(in -> out, in -> a -> out))",
    "junction": "element j { life = fixed(failure = 0) }\n"
    "system s = network(in -> row -> j -> a -> out, j -> b -> out)",
    "common": "common twins { members = [a, b], beta = 20% }\nsystem s = parallel(a, series(b, d))",
    "common array": "common all { members = [row], beta = 10% }\nsystem s = vote(row, k = 2)",
    "template": "template t() {\nelement x[2] { life = rayleigh(scale = 1 y) }\nreturn series(a, parallel(x))\n}\n"
    "block lane[3] = t()\nsystem s = vote(lane)",
    "laws": "element n { life = normal(mean = 1 y, sd = 0.3 y) }\n"
    "element l { life = lognormal(median = 1 y, sigma = 1) }\n"
    "element g { life = gamma(shape = 2, scale = 1 y), wear = weibull(shape = 2, lambda0 = 1e-9) }\n"
    "system s = vote(n, l, g)",
    "standby": "system s = series(d, standby(a, c, switch = 0.9))",
    "standby with a supply": "system s = parallel(standby(series(a, d), series(b, d)), series(c, d))",
    "standby with a cause": "common twins { members = [a, b], beta = 20% }\nsystem s = standby(a, b)",
    "markov": "markov m { up = [ok], start = ok, ok -> lost = 1e-4 /h, lost -> ok = 1 /h }\nsystem s = parallel(m, a)",
    "duty": "duty day { on = 8 h, off = 16 h }\nsystem s = series(e, a)\n"
    "element e { life = exponential(rate = by mode { on = 1e-4 /h, off = 0 }), repair = 8 h }",
    "names": "element A, top, насос, x², mission_time, series { life = fixed(failure = 0.1) }\n"
    "system s = parallel(a, A, top, насос, series(x², mission_time, series))",
}


@pytest.fixture
def exported(cli, model_file):
    def run(text, *options, status=0):
        outcome = cli("export", model_file(PARTS + text), "-o", "out.xml", *options)
        assert (outcome.exit_code, Path("out.xml").exists()) == (status, not status), outcome.stderr
        return outcome.stderr

    return run


@pytest.mark.parametrize("case", MODELS)
def test_same_probability_after_importing_and_in_scram(case, exported, imported, request):
    exported(MODELS[case], "--at", "5000 h")
    expected = reldsl.load("model.rel").compute("unreliability(s, at = 5000 h)").value
    assert imported(Path("out.xml").read_bytes())[1] == pytest.approx(expected, rel=1e-9)
    assert expected == request.getfixturevalue("scram")("out.xml")


@pytest.mark.parametrize(
    ("text", "options", "hazard"),
    [
        ("system s = b\ncompute top_event = unreliability(series(a, b), at = 100 h)", [], 0.02),
        ("compute top_event = unreliability(a, at = 100 h)", ["--at", "300 h"], 0.03),
        ("system s = b\ncompute r = reliability(s, at = 400 h)", [], 0.04),
        ("let span = 500 h\nblock one = a", ["--target", "one", "--at", "span"], 0.05),
        (
            "let r = 1 /h ± 5%\nelement e { life = exponential(rate = r) }\nsystem s = e",
            ["--set", "r=0.06 /h", "--at", "1 h"],
            0.06,
        ),
        (
            "element e { life = exponential(rate = by mode { on = 0.07 /h, off = 0 }) }\n"
            "compute top_event = unreliability(e, at = 1 h, mode = on)",
            [],
            0.07,
        ),
    ],
)
def test_target_and_time(text, options, hazard, exported, imported):
    exported(text, *options)
    assert imported(Path("out.xml").read_bytes())[1] == pytest.approx(-expm1(-hazard), rel=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("system s = a\nsystem u = b", "pick `s` or `u` with --target"),
        ("system s = a", "give it, as in --at"),
        ("compute top_event = unreliability(a, at = [1 h, 2 h])", "give it, as in --at"),
        ("compute top_event = unreliability(a, at = 1 h, given = 1 h)", "not a plain `unreliability`"),
        ("compute top_event = unreliability(a, at = 1 h, repair = true)", "not a plain `unreliability`"),
        (
            "element e { life = fixed(failure = 0.1 ± 5%) }\nsystem s = e",
            "model.rel:6:36: error: Open-PSA has no fuzzy",
        ),
        ("element e[9000000] { life = fixed(failure = 0.1) }\nsystem s = series(e)", "more than 500,000 gates"),
        ("compute top_event = unreliability(parallel(standby(a, b), series(a, d)), at = 1 h)", "MEF has no spares"),
    ],
)
def test_refusals(text, message, exported):
    assert message in exported(text, status=2)


@pytest.mark.parametrize(
    ("case", "note"),
    [
        ("laws", "the probability at 8760 h is written for `n`, `l` and `g`"),
        ("standby", "is written for `standby(a, c, switch = 0.9)`"),
        ("duty", "`repair`, `control` and `initially` are left out of `e`"),
        ("common", "a common cause is a basic event beside each member's own share: `twins`"),
    ],
)
def test_what_changes_is_said(case, note, exported):
    assert note in exported(MODELS[case], "--at", "1 y")


def test_text_stays_text(exported, request):
    exported('model "1 <b> & \\"c\\""\n## </label> & ]]> \x07\nsystem s = series(d, row[2])', "--at", "1 h")
    root = ElementTree.parse("out.xml")
    assert [label.text for label in root.iter("label")] == ['1 <b> & "c"', "</label> & ]]> \ufffd"]
    assert root.find(".//define-basic-event[@name='row-2']//attribute").get("value") == "row[2]"
    assert 1 - 0.8 * (1 + expm1(-(8760**-1.5))) == request.getfixturevalue("scram")("out.xml")


def test_inputs_are_kept(cli, model_file):
    library, model = model_file(PARTS, "parts.rel"), model_file('include "parts.rel"\nsystem s = d')
    for output in (library, model):
        assert "would overwrite the model" in cli("export", model, "-o", output).stderr
    assert Path(library).read_text() == PARTS
