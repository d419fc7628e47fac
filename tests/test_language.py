import math
import re

import pytest

import reldsl


def rate_of(expression, lets=""):
    """The value of a rate, read back as the hazard of an exponential element."""
    model = reldsl.loads(f"{lets}\nelement probe {{ life = exponential(rate = {expression}) }}")
    return model.compute("hazard(probe, at = 0, levels = 5)")


@pytest.mark.parametrize(
    ("expression", "per_hour"),
    [
        ("1 /s", 3600),
        ("1 / min", 60),
        ("48 /d", 2),
        ("1 / 2 wk", 1 / 336),
        ("5% /y", 0.05 / 8760),
        ("250 FIT + 1 fpmh", 1.25e-6),
        ("1 / (1 h + 30 min)", 2 / 3),
        ("1_000.5e-3/h", 1.0005),
        (".5 /h", 0.5),
        ("(2 + 3 * 4) /h", 14),
        ("(10 - 3 − 2) /h", 5),
        ("(10 + -3) /h", 7),
        ("(12 / 3 / 2) /h", 2),
        ("(2 ^ 3 ^ 2) /h", 512),
        ("(5 + -2 ^ 2) /h", 1),
        ("(10 ^ -6) /h", 1e-6),
        ("(4 h) ^ -1", 0.25),
        ("1 / sqrt(2 h * 8 h)", 0.25),
        ("(exp(1) + ln(2) + log10(1000)) /h", math.e + math.log(2) + 3),
        ("abs(1 /h - 3 /h)", 2),
        ("max(1 /h, 1 /min, 0) + min(1 /h, inf)", 61),
        ("-40 degC / 1 K /h", 233.15),
        ("(30 degC - 20 degC) / 1 K /h", 10),
        ("0", 0),
    ],
)
def test_units_and_arithmetic(expression, per_hour):
    assert rate_of(expression).value == pytest.approx(per_hour, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("number", "cut_at_a_quarter"),
    [
        ("fuzzy(2, 6, 14)", (3, 12)),
        ("fuzzy(2,6,14)", (3, 12)),
        ("fuzzy(2, 6, 10, 14)", (3, 13)),
        ("fuzzy(2, 6, 14, left = 2, right = 0.5)", (4, 13.5)),
        ("fuzzy(2, 6, 14, left = smooth, right = smooth)", (2 + 4 * 8**-0.5, 14 - 8 * 8**-0.5)),
        ("fuzzy(6, 6, 6)", (6, 6)),
        ("interval(2, 6)", (2, 6)),
        ("10 ± 4", (7, 13)),
        ("2 * 5 +/- 40%", (7, 13)),
        ("1 / interval(2, 4)", (0.25, 0.5)),
        ("interval(3, 4) - interval(1, 2)", (1, 3)),
    ],
)
def test_fuzzy_forms(number, cut_at_a_quarter):
    assert rate_of(f"({number}) /h").cuts[1] == pytest.approx((0.25, *cut_at_a_quarter), rel=1e-10)


def test_one_literal_is_one_unknown():
    assert rate_of("(3 * x - x) /h", "let x = interval(1, 2)").cuts[0] == pytest.approx((0, 2, 4))
    assert rate_of("(3 * interval(1, 2) - interval(1, 2)) /h").cuts[0] == pytest.approx((0, 1, 5))


@pytest.mark.parametrize("name", ["system", "element", "series", "mttf", "h", "d", "S", "with", "насос_1", "泵", "_x"])
def test_no_name_is_reserved(name):
    text = f"""compute {name} = mttf(whole)
               system whole = parallel({name}[1], {name}[2])
               element {name}[2] {{ life = exponential(mttf = 2 h) }}"""
    assert reldsl.loads(text).run()[name].value == pytest.approx(3)


def test_an_accent_is_the_same_however_it_is_encoded():
    assert rate_of("de\u0301bit", "let d\u00e9bit = 2 /h").value == pytest.approx(2)


def test_layout_is_free_inside_brackets():
    text = """model "A \\"#1\\" unit"  # a comment
              element a, b {
                life = exponential(  # another

                  mttf = 6 h,
                )
                stress = 2,
              }
              compute m = mttf(S(
                a,
                b,
              ))"""
    results = reldsl.loads(text).run()
    assert (results.model, results["m"].value) == ('A "#1" unit', pytest.approx(1.5))


@pytest.mark.parametrize(
    ("comparison", "holds"),
    [("m >= 2 h", True), ("m > 2 h", False), ("m ≤ 120 min", True), ("m < 2 h", False), ("1 h < m", True)],
)
def test_comparisons_at_the_limit(comparison, holds):
    text = f"element a {{ life = exponential(mttf = 2 h) }}\ncompute m = mttf(a)\nrequire {comparison}"
    assert reldsl.loads(text).run().requirements[0].holds is holds


def test_long_chains_need_no_recursion():
    lets = "let x0 = 1 /h\n" + "\n".join(f"let x{n + 1} = x{n}" for n in range(1500))
    assert rate_of(" + ".join(["x1500"] * 1500), lets).value == pytest.approx(1500)
    blocks = [f"block b{n + 1} = series(b{n}, e[{n + 1}])" for n in range(1200)]
    model = reldsl.loads("\n".join([*blocks, "element b0, e[1200] { life = exponential(rate = 1 /h) }"]))
    assert model.compute("hazard(b1200, at = 1 h)").value == pytest.approx(1201)


def test_the_largest_array():
    model = reldsl.loads("element r[10_000_000] { life = exponential(rate = 1 FIT) }")
    assert model.compute("mttf(series(r))").value == pytest.approx(100, rel=1e-8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("let x = " + "(" * 101 + "1" + ")" * 101, "brackets nest more than 100 deep"),
        ("let x = " + "-" * 5000 + "inf", "signs and powers follow each other"),
        ("let x = 1e999999999", "out of range"),
        ("element b[10_000_001] { life = fixed(failure = 0) }", "between 1 and 10,000,000"),
        ("compute r = hazard(a[1], at = 0 .. 1 h, points = 100001)", "between 2 and 100,000"),
        ("compute r = hazard(a[1], at = 0 .. 1 h, points = 2000, levels = 1001)", "at most 2,000,000"),
        ("compute h = hazard(standby(a), at = 1 h)", "at most 100 can be convolved"),
        ("\n".join(f"let x{n} = q" for n in range(60)), "and 10 more"),
    ],
    ids=lambda text: text[:30],
)
def test_limits(text, message):
    with pytest.raises(reldsl.ModelError, match=re.escape(message)):
        reldsl.loads(text + "\nelement a[102] { life = rayleigh(scale = 1 h) }")
