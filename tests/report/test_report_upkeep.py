"""What the report shows of repaired systems, against closed forms and SciPy."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from page_reading import card, plotted, rows, shown, words
from scipy.linalg import expm

import reldsl
from reldsl.report.terminal import print_results

ROOT = Path(__file__).parents[2]
CONFORMANCE = [one for one in sorted(ROOT.glob("tests/conformance/repair/*.rel")) if "error" not in one.name]
PROOF_TESTED = """
control proof { kind = test, every = 1000 h, repair = 0 }
element a { life = exponential(rate = RATE), control = proof }
system s = a
"""


def headline(page, measure):
    return float(re.search(r"<strong>([^ <]*)", card(page, f'data-measure="{measure}"'))[1])


def downtime(page):
    """As shares of the time."""
    headings, *body = rows(card(page, "data-downtime"))
    return {
        row[0]: {
            cause: float(cell.removesuffix(" h")) / 8760 for cause, cell in zip(headings[2:-1], row[2:-1], strict=True)
        }
        for row in body
    }


def state_graph(page):
    markup = card(page, "data-states")
    boxes = [words(box).rpartition(" ") for box in re.findall(r'<g class="state.*?</g>', markup, re.S)]
    arrows = {(boxes[int(a)][0], boxes[int(b)][0]) for a, b in re.findall(r'data-arrow="(\d+) (\d+)"', markup)}
    return {name: float(value) for name, _, value in boxes}, arrows


@pytest.mark.parametrize("model", CONFORMANCE, ids=lambda model: model.stem)
def test_every_target_can_be_a_system(model, html_of):
    text = model.read_text(encoding="utf-8")
    target = re.findall(r"compute \w+ = \w+\((\w+(?:\([^()]*\))?)", text)[0]
    page = html_of(f"{text}\nsystem whole = series({target})")
    assert set(re.findall(r'data-compute="(\w+)"', page)) == set(re.findall(r"compute (\w+)", text))
    assert "Not shown" not in words(page)


def test_the_sawtooth_has_both_sides_of_each_check(html_of):
    page = html_of(PROOF_TESTED.replace("RATE", "1e-4 /h"))
    traces, _ = plotted(page, 'data-curve="availability"')
    times, values = (np.array(traces["value"][axis]) for axis in "xy")
    assert_allclose(values, np.exp(-1e-4 * (times % 1000)), rtol=1e-9)
    assert {1000, 2000} <= set(times)
    assert np.isclose(values, math.exp(-0.1), rtol=1e-9).sum() == 3
    assert_allclose(traces["floor"]["y"], math.exp(-0.1), rtol=1e-9)
    assert headline(page, "availability") == shown(-math.expm1(-0.1) / 0.1)
    assert downtime(page) == {"a": shown({"Hidden failure": 1 + math.expm1(-0.1) / 0.1})}


def test_a_fuzzy_sawtooth_has_bands_and_the_worst_floor(html_of):
    page = html_of(PROOF_TESTED.replace("RATE", "fuzzy(5e-5 /h, 1e-4 /h, 3e-4 /h)"))
    traces, _ = plotted(page, 'data-curve="availability"')
    for name, rate in (("low 0", 3e-4), ("high 0", 5e-5), ("low 1", 1e-4)):
        assert_allclose(traces[name]["y"], np.exp(-rate * (np.array(traces[name]["x"]) % 1000)), rtol=1e-6)
    assert_allclose(traces["floor"]["y"], math.exp(-0.3), rtol=1e-6)
    assert downtime(page)["a"] == shown({"Hidden failure": 1 + math.expm1(-0.1) / 0.1})
    assert "says nothing of the uncertainty" in words(card(page, "data-downtime"))


def test_a_life_of_two_stages_has_its_curve_from_the_renewal_equation(html_of):
    page = html_of("element a { life = gamma(shape = 2, scale = 100 h), repair = 50 h }\nsystem s = a")
    curve = plotted(page, 'data-curve="availability"')[0]["value"]
    stages = np.array([[-0.01, 0.01, 0], [0, -0.01, 0.01], [0.02, 0, -0.02]])
    assert_allclose(curve["y"], [expm(stages * time)[0, :2].sum() for time in curve["x"]], rtol=1e-6)


def test_a_sharp_life_has_its_long_run_but_no_curve(html_of):
    page = html_of("element a { life = normal(mean = 1000 h, sd = 10 h), repair = 250 h }\nsystem s = a")
    assert headline(page, "availability") == shown(0.8)
    assert "would take too long" in words(page)


def test_phases_are_shaded_and_followed(html_of):
    page = html_of("""
        duty cycle { rest = 90 h, work = 10 h }
        element a { life = exponential(rate = by mode { rest = 1e-3 /h, work = 2e-2 /h }), repair = 5 h }
        system s = a
    """)
    traces, layout = plotted(page, 'data-curve="availability"')
    assert [(one["x0"], one["x1"]) for one in layout["shapes"]] == [(90, 100), (190, 200), (290, 300)]
    rest, work = (np.array([[-rate, rate], [0.2, -0.2]]) for rate in (1e-3, 2e-2))
    cycle = expm(rest * 90) @ expm(work * 10)
    for time, value in zip(traces["value"]["x"], traces["value"]["y"], strict=True):
        cycles, within = divmod(time, 100)
        since = expm(rest * min(within, 90)) @ expm(work * max(within - 90, 0))
        assert value == pytest.approx((np.linalg.matrix_power(cycle, int(cycles)) @ since)[0, 0], rel=1e-9)
    assert_allclose(traces["floor"]["y"], np.linalg.matrix_power(cycle, 50)[0, 0], rtol=1e-8)
    hazard = plotted(page, 'data-curve="hazard"')[0]["value"]
    assert_allclose(hazard["y"], np.where(np.array(hazard["x"]) % 100 < 90, 1e-3, 2e-2))
    assert {90, 100, 190} <= set(hazard["x"])


def test_states_and_causes_of_a_controlled_element(html_of):
    page = html_of("""
        control c { kind = test, mean_interval = 50 h, duration = 1 h, false_alarm = 10%, miss = 20% }
        element a { life = exponential(mttf = 1000 h), repair = restore(detect = 2 h, fix = 6 h), control = c }
        system s = a
    """)
    # The time in each state for one hour in `up`: how often it is entered, times the stay.
    hours = {
        "up": 1,
        "failed": 1e-3 * 50 / 0.8,
        "c.pass": 0.9 / 50,
        "c.false_alarm": 0.1 / 50 * 8,
        "c.detected": 1e-3 * 8,
        "c.missed": 1e-3 * 0.2 / 0.8,
    }
    share = {name: time / sum(hours.values()) for name, time in hours.items()}
    assert rows(card(page, 'data-answer="weakest"'))[0][0] == "Hidden failure"
    probabilities, arrows = state_graph(page)
    assert probabilities == shown(share)
    both_ways = {("up", "c.pass"), ("up", "c.false_alarm"), ("failed", "c.missed")}
    one_way = {("up", "failed"), ("failed", "c.detected"), ("c.detected", "up")}
    assert arrows == one_way | both_ways | {pair[::-1] for pair in both_ways}
    assert downtime(page)["a"] == shown(
        {
            "Hidden failure": share["failed"] + share["c.missed"],
            "Finding": share["c.detected"] / 4,
            "Fixing": share["c.detected"] * 3 / 4,
            "False alarms": share["c.false_alarm"],
            "Tests": share["c.pass"],
        }
    )


def test_the_queue_for_a_crew_is_a_cause_of_its_own(html_of):
    page = html_of("element g[30] { life = exponential(mttf = 100 h), repair = 10 h }\nsystem s = vote(g, crews = 4)")
    down = np.arange(31)
    weights = np.cumprod([1, *((30 - down[:-1]) / 10 / np.minimum(down[1:], 4))])
    weights /= weights.sum()
    expected = {"Waiting": weights @ np.maximum(down - 4, 0) / 30, "Fixing": weights @ np.minimum(down, 4) / 30}
    assert downtime(page) == {"g mean of 30": shown(expected)}
    listed = [float(row[1]) for row in rows(card(page, "data-states")) if row[0] != "State"]
    assert listed == shown(sorted(weights, reverse=True))


def test_a_rare_outage_is_plotted_as_unavailability(html_of):
    page = html_of("element a[3] { life = exponential(rate = 1 FIT), repair = 1 h }\nsystem s = parallel(a)")
    assert headline(page, "unavailability") == shown(1e-27)
    curve = plotted(page, 'data-curve="unavailability"')[0]["value"]
    assert_allclose(curve["y"], (1e-9 * -np.expm1(-np.array(curve["x"]))) ** 3, rtol=1e-7)
    assert 3 < curve["x"][-1] < 30


@pytest.mark.parametrize(
    ("duties", "titles"),
    [
        ("", ["held for ever in the mode on", "held for ever in the mode off"]),
        ("duty busy { on = 1 h }\nduty idle { off = 1 h }", ["under the duty busy", "under the duty idle"]),
    ],
)
def test_each_mode_or_duty_is_studied(duties, titles, html_of):
    page = html_of(f"""
        {duties}
        element a {{ life = exponential(mttf = by mode {{ on = 90 h, off = 990 h }}), repair = 10 h }}
        system s = a
        compute m = mttf(a, mode = on)
    """)
    for title, value in zip(titles, (0.9, 0.99), strict=True):
        assert f"With repair, {title} Long-run availability {value} " in words(page)


def test_declarations_are_listed(html_of):
    text = words(
        html_of("""
            ## Walk <b>round</b>.
            control look { kind = functional, every = 1 d, repair = 1 h }
            ## One shift.
            duty day { on = 8 h, off = 16 h }
            markov m { up = [good], start = good, good -> bad = 1 fpmh }
            compute life = mttf(m)
        """)
    )
    assert "look kind = functional every = 1 d repair = 1 h Walk <b>round</b>." in text
    assert "day on = 8 h off = 16 h One shift." in text
    assert "m up = [good] start = good good -> bad = 1 fpmh" in text


def test_tables_records_and_sweeps(html_of):
    page = html_of("""
        let rate = 1e-3 /h
        element infra { life = exponential(rate = interval(1e-3 /h, 3e-3 /h)) }
        element b { life = exponential(rate = rate) }
        compute store = spares(infra, over = 1000 h, confidence = 90%)
        compute plan = replacement(b, planned = 1, failure = 5)
        compute sides = corridor(series(infra, b), at = [0, 1000 h])
        compute swept = sweep(mttf(b), vary = rate, over = 1e-3 /h .. 4e-3 /h, points = 4)
    """)
    # Poisson: P(N ≤ 2) = 0.92 for a mean of 1, and P(N ≤ 5) = 0.916 for a mean of 3.
    heading, (name, expected, stock) = rows(card(page, 'data-compute="store"'))
    assert (heading, name, expected) == (["Name", "Expected failures", "Stock"], "infra", "2 (1 – 3)")
    assert stock.endswith("(2 – 5)")
    assert "age ∞" in words(card(page, 'data-compute="plan"'))
    at, series, *_ = rows(card(page, 'data-compute="sides"'))[2]
    assert at == "1000 h"
    assert series.endswith(f"({math.exp(-4):.4g} – {math.exp(-2):.4g})")
    assert rows(card(page, 'data-compute="swept"'))[:3] == [
        ["rate", "Value"],
        ["0.001 /h", "1000 h"],
        ["0.002 /h", "500 h"],
    ]


def test_the_terminal_keeps_a_near_miss_off_its_limit(capsys):
    model = reldsl.loads("element a { life = exponential(mttf = 3999.9996 h) }\nrequire mttf(a) >= 4000 h")
    print_results(model.run(), [4000.0])
    assert "found 3999.9996 h" in capsys.readouterr().out


def test_the_rack_draws_in_a_browser(open_report):
    report = open_report((ROOT / "examples/controlled_rack.rel").read_text(encoding="utf-8"), width=400)
    assert report.plot("[data-curve=availability]").locator(".shapelayer path").count() == 3
    assert report.page.locator(".state").count() == 10
    assert report.page.evaluate("document.documentElement.scrollWidth") == 400


def test_a_wide_table_is_turned_and_its_copies_are_not_listed(html_of):
    page = html_of("""
        element a { life = exponential(mttf = 1000 h) }
        element b { life = exponential(mttf = 2000 h) }
        compute study = bottleneck(series(a, b), over = 1000 h)
    """)
    names, areas, *_ = rows(card(page, 'data-compute="study"'))
    assert names == ["Name", "a", "b"]
    assert list(map(float, areas[1:])) == shown([-math.expm1(-1), -math.expm1(-0.5)])
    assert page.count('id="part-a"') == 1
