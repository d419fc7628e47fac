import json
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from page_reading import words

from reldsl.diagnostics import Refusal
from reldsl.measures.lifetime import Hazard
from reldsl.report import survey

EXAMPLE = Path(__file__).parents[2] / "examples" / "pump_station.rel"
# With no `compute` at all, the standard measures would be run in full and the report would reuse them.
FUZZY_SHAPE = """
element a { life = weibull(shape = fuzzy(1, 2, 4), scale = 100 h) }
system s = a
compute r = reliability(s, at = 1 h)
"""


def figure(page, card):
    return json.loads(re.search(rf'{card}.*?application/json">(.*?)</script>', page, re.S)[1])


def traces(page, card):
    return {trace["name"]: trace for trace in figure(page, card)["data"]}


def test_the_same_model_gives_the_same_bytes_anywhere(tmp_path):
    pages = []
    for seed in "12":
        model = tmp_path / seed / "station.rel"
        model.parent.mkdir()
        model.write_bytes(EXAMPLE.read_bytes())
        command = [sys.executable, "-m", "reldsl", "report", str(model)]
        subprocess.run(command, check=True, capture_output=True, env=os.environ | {"PYTHONHASHSEED": seed})
        pages.append(model.with_suffix(".html").read_bytes())
    assert pages[0] == pages[1]
    assert b"default-src 'none'" in pages[0][:300]


def test_failed_requirements_come_first(html_of):
    page = html_of("""
        element a { life = exponential(mttf = fuzzy(800 h, 1000 h, 1200 h)) }
        require mttf(a) >= 700 h
        ## The contract's figure.
        require mttf(a) >= 850 h
    """)
    text = words(page)
    assert "Not met: 1 of 2 requirements" in text
    assert re.findall("✕ Not met|✓ Met", text)[1:] == ["✕ Not met", "✓ Met"] * 2
    assert "✕ Not met The contract's figure." in text
    assert "Required ≥ 850 h Found, at α = 0 800 – 1200 h Necessity 0.75 needs 1 Possibility 1" in text
    (zone,) = figure(page, "requirement fails")["layout"]["shapes"]
    assert zone["x1"] < zone["x0"] == 850


def test_a_near_miss_is_not_rounded_onto_the_limit(html_of):
    page = html_of("element a { life = exponential(mttf = interval(3999.96 h, 5000 h)) }\nrequire mttf(a) >= 4000 h")
    assert "Required ≥ 4000 h Found, at α = 0 3999.96 – 5000 h" in words(page)


def test_values_and_overrides(html_of):
    model = "## From the vendor.\nlet life = 1 y\nlet rate = 1 / life\nelement a { life = exponential(rate = rate) }"
    text = words(html_of(model, life="2 d"))
    assert "Overridden for this report: life = 2 d" in text
    assert "life 2 d 48 h overridden From the vendor." in text
    assert "rate 1 / life 0.0208333 /h" in text


def test_a_model_without_a_system_has_its_blocks_drawn_and_no_plotly(html_of):
    page = html_of("element a[2] { life = exponential(mttf = 2 h) }\nblock b = parallel(a)\ncompute m = mttf(b)")
    assert "m = mttf(b) 3 h" in words(page)
    assert page.count("<svg") == 1
    assert len(page) < 100_000
    assert 'id="systems"' not in page


@pytest.mark.parametrize(("law", "value"), [("failure = 1e-7", "0.9999999 = 1 − 1e-7"), ("reliability = 0", "0")])
def test_fixed_laws_get_no_curves(html_of, law, value):
    page = html_of(f"element a {{ life = fixed({law}) }}\nsystem s = a")
    assert f"Reliability at any time {value} Method" in words(page)
    assert "data-curve" not in page


def test_an_infinite_mean_life_is_explained(html_of):
    page = html_of("""
        element a { life = fixed(reliability = 0.5) }
        element b { life = exponential(mttf = 100 h ± 10%) }
        system s = parallel(a, b)
    """)
    assert "Mean time to failure ∞ The integral of R diverges" in words(page)
    kernel = traces(page, 'data-curve="reliability"')["low 1"]
    assert_allclose(kernel["y"], 0.5 + 0.5 * np.exp(-np.array(kernel["x"]) / 100))


def test_an_infinite_hazard_is_a_gap(html_of):
    page = html_of("element a { life = weibull(shape = 0.7, scale = 100 h) }\nsystem s = a")
    line = traces(page, 'data-curve="hazard"')["value"]
    assert (line["x"][0], line["y"][0]) == (0, None)
    assert_allclose(line["y"][1:], 0.007 * (np.array(line["x"][1:]) / 100) ** -0.3)
    assert "gap where the value is infinite" in words(page)


def test_a_list_of_times_is_plotted_in_order_on_log_axes(html_of):
    page = html_of("""
        element a { life = exponential(rate = 1 FIT) }
        compute q = unreliability(a, at = [1000 h, 1 h, inf, 10 h, 100 h])
    """)
    (line,), layout = figure(page, "data-compute").values()
    assert line["x"] == [1, 10, 100, 1000]
    assert_allclose(line["y"], -np.expm1(-1e-9 * np.array(line["x"])))
    assert layout["xaxis"]["type"] == layout["yaxis"]["type"] == "log"
    assert "∞ 1" in words(page)


def test_a_refused_figure_says_why_and_spares_the_rest(html_of, monkeypatch):
    def refuse(self, lifetime, points):
        raise Refusal("`a` is <too> odd")

    monkeypatch.setattr(Hazard, "evaluate", refuse)
    text = words(html_of("element a { life = exponential(mttf = 100 h) }\nsystem s = a"))
    assert "Not shown: a is <too> odd." in text
    assert "Mean time to failure 100 h" in text


def test_over_budget_a_figure_is_coarser_then_missing(html_of, monkeypatch):
    model = "element a { life = rayleigh(scale = 100 h ± 10%) }\nsystem s = a\ncompute r = reliability(s, at = 1 h)"
    monkeypatch.setattr(survey, "WORK_A_FIGURE", 150)
    page = html_of(model)
    assert "with straight lines between them" in words(page)
    edge = traces(page, 'data-curve="reliability"')["low 0"]
    assert_allclose(edge["y"], np.exp(-((np.array(edge["x"]) / 90) ** 2)))
    monkeypatch.setattr(survey, "WORK_A_FIGURE", 0)
    assert words(html_of(model)).count("Not shown: it would take too long") == 4


def test_a_mean_life_beyond_search_is_a_labelled_envelope(html_of, monkeypatch):
    monkeypatch.setattr(survey, "WORK_A_FIGURE", 6e4)
    page = html_of(FUZZY_SHAPE)
    assert "This is the envelope" in words(page)
    outline = traces(page, 'data-measure="mttf"')["membership"]["x"]
    means = [100 * math.gamma(1 + 1 / shape) for shape in np.linspace(1, 4, 31)]
    assert min(outline) < min(means) < max(means) < max(outline)


def test_beyond_any_search_the_kernel_is_shown_as_such(html_of, monkeypatch):
    monkeypatch.setattr(survey, "WORK_A_FIGURE", 1e3)
    page = html_of(FUZZY_SHAPE)
    text = words(page)
    assert "88.6227 h mean of maxima Most plausible (α = 1) 88.6227 h Possible (α = 0) not found" in text
    assert text.count("Only the most plausible case") == 2
    kernel = traces(page, 'data-curve="hazard"')["low 1"]
    assert_allclose(kernel["y"], 2 * np.array(kernel["x"]) / 100**2)
    assert 'data-surface="hazard"' not in page


def test_a_surface_of_nines_is_shifted_and_truly_labelled(html_of):
    page = html_of("""
        element a { life = fixed(failure = 1e-8) }
        element b { life = exponential(mttf = 100 h ± 10%) }
        system s = parallel(a, b)
    """)
    (skin, _), layout = figure(page, 'data-surface="reliability"').values()
    axis = layout["scene"]["yaxis"]
    shifts = np.array(axis["ticktext"], dtype=float) - axis["tickvals"]
    assert np.ptp(shifts) < 1e-15
    assert_allclose(1 - (skin["y"][0] + shifts[0]), -1e-8 * np.expm1(-np.array(skin["x"][0]) / 90), atol=1e-15)


def test_text_cannot_turn_its_direction(html_of):
    assert "\u202e" not in html_of("## 12\u202e34\nelement a { life = fixed(failure = 0) }")
