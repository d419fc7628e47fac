import math
import sys

import pytest
from click import unstyle

import reldsl
from reldsl.compiler import compile_model
from reldsl.report.explanation import explain_program
from reldsl.report.numbers import digits_for, interval, number, summary
from reldsl.report.terminal import print_results
from reldsl.syntax.reading import source_of

AWKWARD = """
element a { life = exponential(rate = 1 FIT ± 10%) }
element b[4] { life = exponential(rate = fuzzy(1 FIT, 10 FIT, 1000 FIT)) }
compute nines = reliability(a, at = 900 h)
compute probability_of_failure_on_the_longest_mission = unreliability(parallel(b), at = 1 h)
compute curve = reliability(parallel(b), at = 0 .. 100 y)
require reliability(a, at = 900 h, defuzzify = mean_of_maxima) >= 0.999999 with necessity 0.8
"""


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        (0, "", "0"),
        (1, "", "1"),
        (2 / 3, "", "0.666667"),
        (0.9999991, "", "0.9999991"),
        (1 - 1.234e-12, "", "0.99999999999877"),
        (1e-36, "", "1e-36"),
        (0.00123, "", "0.00123"),
        (2.5e-4, "/h", "2.5e-4 /h"),
        (123456.7, "h", "123457 h"),
        (999999.9, "h", "1e6 h"),
        (1.989e8, "h", "1.989e8 h"),
        (math.inf, "h", "inf"),
        (-math.inf, "", "-inf"),
    ],
)
def test_number(value, unit, shown):
    assert number(value, unit) == shown


@pytest.mark.parametrize(
    ("low", "high", "shown"),
    [
        (12816.4, 19083.2, "12820 .. 19080 h"),
        (999.991234, 1000.012345, "999.9912 .. 1000.012 h"),
        (1e3, 1e9, "1000 .. 1e9 h"),
        (5, 5, "5 h"),
        (5, math.inf, "5 .. inf"),
    ],
)
def test_a_support_has_the_digits_that_tell_its_ends_apart(low, high, shown):
    assert interval(low, high, "h", digits_for(low, high)) == shown


@pytest.mark.parametrize("width", [50, 80, 120])
def test_a_narrow_terminal_cuts_no_name_or_figure(width, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setenv("TERM", "xterm")
    print_results(reldsl.loads(AWKWARD).run())
    printed = unstyle(capsys.readouterr().out)
    assert max(map(len, printed.splitlines())) <= width
    for whole in ("probability_of_failure_on_the_longest_mission", "0.99999901 .. 0.99999919", "1e-36 .. 1e-24"):
        assert whole in printed
    assert "11 of 101 points" in printed


def test_explain_wraps_between_words():
    program = compile_model(source_of(AWKWARD, "awkward.rel"), {})
    wrapped = explain_program(program, 60)
    assert max(map(len, wrapped.splitlines())) <= 60
    assert wrapped.split() == explain_program(program).split()


@pytest.mark.parametrize(("columns", "blocks"), [(120, 1), (60, 2)])
def test_wide_table_is_turned_on_its_side(columns, blocks, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    model = "element a, b, c { life = exponential(mttf = 9 h) }\ncompute x = bottleneck(series(a, b, c), over = 1 h)"
    print_results(reldsl.loads(model).run())
    lines = unstyle(capsys.readouterr().out).splitlines()
    gains = [line.split()[1:] for line in lines if line.startswith("mttf_gain")]
    # 1/(3λ) − 1/(4λ)
    assert (len(gains), [word for line in gains for word in line]) == (blocks, ["0.75", "h"] * 3)
    assert max(map(len, lines)) <= columns


def test_a_simulated_value_has_no_more_digits_than_its_interval_warrants():
    def shown(method):
        return summary(reldsl.Result(text="r", value=0.863703, unit="", method=method, error=0.0076))[0]

    assert (shown("simulation"), shown("quadrature")) == ("0.8637", "0.863703")
