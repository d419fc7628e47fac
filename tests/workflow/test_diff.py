"""Two files compared."""

import json
import math
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PARTS = "element a, b, c { life = exponential(rate = 1 fpmh) }\n"
CHAIN = "markov m { up = [x, y], start = x, x -> y = 1 /h, y -> z = 2 /h }"


def unit(life):
    return f"element e {{ life = {life} }}\n"


@pytest.fixture
def diff(cli, model_file):
    def run(old, new, *options):
        outcome = cli("diff", model_file(old, "old.rel"), model_file(new, "new.rel"), *options)
        assert outcome.exit_code < 2, outcome.stderr
        return json.loads(outcome.stdout) if "--json" in options else outcome.stdout

    return run


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("let t = 1 d\nlet u = 2", "## Described.\nlet u=(2.0)  # remark\nlet t = 24 h"),
        ("let r = 1 / 8 h\nlet p = 90%", "let r = 0.125 /h\nlet p = 0.9"),
        ("let x = 10 h ± 20%", "let x = fuzzy(8 h, 10 h, 12 h)"),
        (unit("exponential(mttf = 5000 h)"), unit("exponential(rate = 200 fpmh), stress = 1, repair = none")),
        ("let v = 1 y\n" + unit("weibull(shape=2, scale=v)"), "let v = 1 y\n" + unit("weibull(scale=v, shape=2)")),
        (PARTS + "block x = S(a, P(b, c))", PARTS + "block x = series(parallel(c, b), a)"),
        (PARTS + "block x = C(a, b)", PARTS + "block x = standby(a, b, switch = 100%)"),
        (PARTS + "block x = network(in->a--b->out)", PARTS + "block x = network(b->out, in->a->b, b->a)"),
        (PARTS, "".join(PARTS.replace("a, b, c", name) for name in "cba")),
        (CHAIN, "markov m { y -> z = 2 /h, x -> y = 24 /d, start = x, up = [y, x] }"),
    ],
)
def test_another_spelling_is_no_change(diff, old, new):
    assert diff(old, new, "--json")["changes"] == []


TEMPLATE = "template t(r = 1 fpmh) {\n element e { life = exponential(rate = 2 * r) }\n return series(e)\n}"
SHARED = "{ life = exponential(rate = 1 fpmh ± 5%) }\n"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("let t = 1 d\nlet u = 2 * t", "let t = 25 h\nlet u = 2*t", ["changed let t"]),
        ("let t = 1 h", "let t = 1 /h", ["changed let t"]),
        ("let p = 0.999999999999999", "let p = 0.999999999999998", ["changed let p"]),
        ("let x = 5 ± 20%", "let x = 5 ± 0.2", ["changed let x"]),
        ("let w = 20%\nlet x = 5 ± w", "let w = 0.2\nlet x = 5 ± w", ["changed let w"]),
        ("let v = 5\nlet x = v ± 20%", "let v = 5\nlet x = v ± 0.2", ["changed let x"]),
        ("let x = fuzzy(1, 2, 3)", "let x = fuzzy(1, 2, 3, left = 2)", ["changed let x"]),
        ("let f = 2 ± 1\nlet x = f", "let f = 2 ± 1\nlet x = 2 ± 1", ["changed let x"]),
        ("let a = 1", "let b = 1", ["added let b", "removed let a"]),
        (
            unit("normal(mean=9 h, sd=1 h)"),
            unit("normal(mean=9 h, sd=1 h, truncated=true)"),
            ["changed element e life"],
        ),
        (unit("weibull(shape=2, scale=9 h)"), unit("gamma(shape=2, scale=9 h)"), ["changed element e life"]),
        (unit("fixed(reliability = 0.9)"), unit("fixed(failure = 0.9)"), ["changed element e life"]),
        (unit("drift(mean=t/1 y, sd=1, high=9)"), unit("drift(mean=t/2 y, sd=1, high=9)"), ["changed element e life"]),
        (PARTS, PARTS.replace("b,", "b[2],"), ["changed element b count"]),
        (PARTS + "block x = C(a, b)", PARTS + "block x = C(b, a)", ["changed block x"]),
        (PARTS + "block x = network(in->a->b->out)", PARTS + "block x = network(in->a--b->out)", ["changed block x"]),
        ("duty d { x = 1 h, y = 2 h }", "duty d { y = 2 h, x = 1 h }", ["changed duty d"]),
        (CHAIN, CHAIN.replace("2 /h", "3 /h"), ["changed markov m y -> z"]),
        (
            TEMPLATE,
            TEMPLATE.replace("1", "3").replace("2", "4"),
            ["changed template t default r", "changed element t.e life"],
        ),
        (
            "control c { kind = test, every = 1 y }",
            "control c { kind = functional, every = 1 y, miss = 1%, offset = 0 }",
            ["changed control c kind", "changed control c miss"],
        ),
        (
            f"element a, b {SHARED}",
            f"element a {SHARED}element b {SHARED}",
            [f"changed element {name} fuzzy values shared by" for name in "ab"],
        ),
    ],
)
def test_a_change_is_listed_once_where_it_was_made(diff, old, new, expected):
    changes = diff(old, new, "--json")["changes"]
    assert [f"{one['status']} {one['kind']} {one['name']} {one['attribute']}".strip() for one in changes] == expected


def test_of_a_long_block_only_the_difference_is_shown(diff):
    def model(members):
        return f"element e[99] {SHARED}block x = C(\n{''.join(f'e[{one}], # note{chr(10)}' for one in members)})"

    assert "block x: C(…, e[20], …) → C(…, e[77], …)" in diff(
        model(range(1, 40)), model([*range(1, 20), 77, *range(21, 40)])
    )


def test_rows_of_parts_lists(diff, model_file):
    model_file("name,qty,rate (fpmh)\nR1,1,2\nR2,4,1\nC1,1,3\n", "a.csv")
    model_file("name;qty;rate (FIT)\nU1;1;50\nR2;5;1000\nR1;1;2000\n", "b.csv")
    changes = diff('system s = parts("a.csv")', 'system s = parts("b.csv")', "--json")["changes"]
    assert [list(one.values()) for one in changes[1:]] == [
        ["added", "part", "U1 in b.csv", "", None, "quantity = 1, rate = 0.05 fpmh"],
        ["changed", "part", "R2 in b.csv", "quantity", "4", "5"],
        ["removed", "part", "C1 in b.csv", "", "quantity = 1, rate = 3 fpmh", None],
    ]


@pytest.mark.parametrize(
    ("old", "new", "measure", "shown"),
    [
        ("1 fpmh", "2 fpmh", "mttf(e)", "1e6 h  500000 h  -50%"),
        ("1 fpmh", "0", "mttf(e)", "to inf"),
        ("0", "1 fpmh", "mttf(e)", "from inf"),
        ("0", "0", "mttf(e)", "inf  inf  same"),
        ("0", "1 fpmh", "hazard(e, at = 1 h)", "from 0"),
        ("1 fpmh", "0", "hazard(e, at = 1 h)", "-100%"),
        ("1 /h", "1 fpmh", "hazard(e, at = 1 h)", "-99.9999%"),
        ("1 FIT", "3 FIT", "reliability(e, at = 1 h)", "0.999999999  0.999999997  -2e-7% (1 − value: +200%)"),
        ("1 /h", "1.00000001 /h", "hazard(e, at = 1 h)", "1 /h  1.00000001 /h"),
        ("2 /h", "2 /h ± 50%", "hazard(e, at = 1 h)", "1 .. 3 /h"),
        ("1 /h", "2 /h", "reliability(e, at = 0 .. 10 h)", "100 of 101 figures changed, the most at 0.7 h"),
    ],
)
def test_change_in_a_result(diff, old, new, measure, shown):
    models = [unit(f"exponential(rate = {rate})") + f"compute x = {measure}" for rate in (old, new)]
    assert shown in diff(*models)
    assert diff(*models, "--json")["results"]["x"]["status"] == ("same" if old == new else "changed")


def test_another_question_under_one_name_is_said_to_be_so(diff):
    old, new = (unit("exponential(rate = 1 /h)") + f"compute x = {one}" for one in ("mttf(e)", "hazard(e, at = 1 h)"))
    assert "the measure itself changed" in diff(old, new)
    assert diff(old, new, "--json")["results"]["x"]["figures"][0]["percent"] is None


def test_standard_measures_are_taken_at_one_time(diff):
    old, new = (
        unit(f"exponential(mttf = {life})") + f"system {name} = e" for life, name in (("10 h", "s"), ("1 y", "z"))
    )
    results = diff(old, new, "--json")["results"]
    (figure,) = results["s → z.reliability"]["figures"]
    assert math.log(figure["old"]) * 10 == pytest.approx(math.log(figure["new"]) * 8760)
    assert results["s → z.mttf"]["figures"][0]["percent"] == pytest.approx(87500)


def test_requirements_are_matched_by_meaning(diff, cli):
    old = "let top = 9 h\nrequire mttf(e) > 1 d\nrequire mttf(e) < top\nrequire hazard(e, at = 0) > 1 /h"
    new = "let top = 99 h\nrequire mttf(e) < top\nrequire 24 h < mttf(e)\nrequire density(e, at = 0) > 0"
    models = unit("exponential(mttf = 30 h)") + old, unit("exponential(mttf = 20 h)") + new
    found = [(one["status"], one["flipped"]) for one in diff(*models, "--json")["requirements"]]
    assert found == [("changed", True), ("same", True), ("added", False), ("removed", False)]
    assert "mttf(e) < top  (limit: 9 h → 99 h)" in diff(*models)
    assert cli("diff", "old.rel", "new.rel").exit_code == 1
    model = unit("exponential(mttf = 30 h)")
    assert "removed, FAILED" in diff(model + "require mttf(e) > 1 y", model)
    assert cli("diff", "old.rel", "new.rel").exit_code == 0


def test_set_applies_to_both_sides(diff, cli):
    old, new = (f"let m = {m} h\n" + unit(f"exponential(mttf = {m} * m)") + "compute x = mttf(e)" for m in (1, 2))
    found = diff(old, new, "--json", "--set", "m=7 h")
    assert [one["kind"] for one in found["changes"]] == ["element"]
    assert [found["results"]["x"][side]["value"] for side in ("old", "new")] == pytest.approx([7, 14])
    outcome = cli("diff", "old.rel", "new.rel", "--set", "n=1")
    assert outcome.exit_code == 2 and "in old.rel" in outcome.stderr


def test_users_text_stays_text(diff):
    title = "a | b ``c` <img src=x> [d](e) *f* @g \x1b[31m"
    page = MarkdownIt("commonmark").enable("table").parse(diff('model "x"', f'model "{title}"', "--markdown"))
    inline = [one for token in page for one in token.children or ()]
    assert {one.type for one in inline} == {"text", "code_inline"}
    assert inline[-1].content == f'"{title}"'.replace("\x1b", "\ufffd")
    assert "\ufffd[31m" in diff('model "x"', f'model "{title}"')


@pytest.mark.parametrize("name", ["flight_computer", "mechatronic_drive", "sensor_array", "test_interval"])
def test_a_model_does_not_differ_from_itself(cli, name):
    example = ROOT / f"examples/{name}.rel"
    found = json.loads(cli("diff", example, example, "--json").stdout)
    assert found["changes"] == []
    assert {one["status"] for one in [*found["results"].values(), *found["requirements"]]} == {"same"}
