"""Whatever the text, the outcome is results with no NaN, or a diagnostic that names its place."""

import json
import re

from hypothesis import given, settings
from hypothesis import strategies as st

import reldsl
from reldsl.report.terminal import print_results

VALID = """model "Unit"
let scale = fuzzy(80 h, 100 h, 130 h, left = 2)
element a[3] { life = weibull(shape = 2, scale = scale), stress = 1.5 }
element b, c { life = exponential(rate = 2 /y ± 10%) }
system all = series(vote(a, k = 2), standby(b, c, switch = 0.9))
compute r = reliability(all, at = [0, 10 h], levels = 2)
require r >= 0.5 with necessity 0.8
"""
TOKENS = re.findall(r"[\w.]+|\n|\S", VALID)
WORDS = sorted(
    {
        *TOKENS,
        *[
            "-",
            "+",
            "*",
            "^",
            "..",
            "<",
            "inf",
            "none",
            "true",
            "1e308",
            "1e-308",
            "degC",
            "#",
            "'",
            "\\",
            "sqrt",
            "min",
            "mttf",
            "smooth",
            "block",
        ],
    }
)


def check(text):
    try:
        results = reldsl.loads(text).run()
    except reldsl.ModelError as problem:
        assert re.match(r"<model>:\d+:\d+: error: \S", str(problem))
    else:
        assert json.loads(json.dumps(results.to_dict(), allow_nan=False))["format"] == 1
        print_results(results)


@settings.get_profile("fuzz")
@given(st.text() | st.lists(st.sampled_from(WORDS), max_size=12).map(" ".join))
def test_any_text(patience, text):
    with patience():
        check(text)


@settings.get_profile("fuzz")
@given(st.lists(st.tuples(st.integers(0, len(TOKENS) - 1), st.sampled_from(["", *WORDS])), max_size=3))
def test_any_slips_in_a_valid_model(patience, slips):
    tokens = list(TOKENS)
    for place, word in slips:
        tokens[place] = word
    with patience():
        check(" ".join(tokens).replace("> =", ">="))


EXPRESSIONS = st.recursive(
    st.sampled_from(["0", "1", "-2", "0.5", "inf", "1e300", "1e-300", "3 h", "20%", "20 degC", "x", "interval(0, 2)"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^±"), inner)
        | st.builds("{}({})".format, st.sampled_from(["exp", "ln", "sqrt", "abs", "-"]), inner)
        | st.builds("max({}, {})".format, inner, inner)
    ),
    max_leaves=4,
)


@settings.get_profile("fuzz")
@given(EXPRESSIONS)
def test_any_arithmetic(patience, expression):
    with patience():
        check(f"""let x = 1 ± 0.5
              element a {{ life = exponential(rate = ({expression}) /h) }}
              compute q = unreliability(a, at = 1 h)""")
