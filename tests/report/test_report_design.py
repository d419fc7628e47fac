"""The plots of the design studies, against closed forms."""

import math

import numpy as np
from numpy.testing import assert_allclose
from page_reading import card, downloaded, plotted, rows, words
from pytest import approx

import reldsl


def test_a_parts_list_has_paretos_and_its_account(tmp_path):
    (tmp_path / "list.csv").write_text(
        "Zone,Name,Qty,FIT,Stress,Maker\nIn,=1+1,2,100,1,x\nOut,<b>lamp,1,300,2,x\nIn,fuse,4,25,1,x\nIn,pin,1,100,1,x\n"
    )
    (tmp_path / "m.rel").write_text('system s = parts("list.csv")')
    reldsl.load(tmp_path / "m.rel").report(tmp_path / "m.html")
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    assert rows(card(page, 'data-pareto="zone"'))[1:] == [
        ["Out", "", "60%", "60%", "6e-7 /h"],
        ["In ×7", "", "40%", "100%", "4e-7 /h"],
    ]
    first, second, *_ = downloaded(page, 'data-pareto="part"')
    assert (first, second) == (["<b>lamp", "Out", 1, approx(6e-7)], ["'=1+1", "In", 2, approx(2e-7)])
    assert "columns not used: Maker" in words(card(page, "data-account"))
    assert "<b>lamp" not in page
    assert str(tmp_path) not in page


def test_sudden_and_gradual_failures_are_drawn_apart(html_of):
    page = html_of("element a { life = exponential(mttf = 300 h), wear = rayleigh(scale = 100 h) }\nsystem s = a")
    total, sudden, gradual = plotted(page, "data-ageing")[0].values()
    t = np.array(total["x"])
    assert_allclose([sudden["y"], gradual["y"]], np.exp([-t / 300, -((t / 100) ** 2)]))
    assert_allclose(total["y"], np.exp(-t / 300 - (t / 100) ** 2))


def test_densities_have_their_centroids_before_and_after(html_of):
    page = html_of("""
        element a { life = exponential(mttf = 1 h) }
        element b { life = exponential(mttf = 2 h) }
        element c { life = exponential(mttf = 9 h) }
        compute study = bottleneck(series(a, b, c), over = 0 .. inf)
        compute sides = corridor(series(a, b), at = 0 .. 4 h)
    """)
    before, after = (plotted(page, 'data-compute="study"', place)[0] for place in (0, 1))
    # An exponential's centroid is (1/λ, λ/4), and a loaded pair's is (1.5/λ, λ/6).
    assert before["centroid 2"]["x"] + before["centroid 2"]["y"] == approx([9, 1 / 36])
    assert before["mean"]["x"] + before["mean"]["y"] == approx([4, (1 / 4 + 1 / 8 + 1 / 36) / 3])
    assert after["mean"]["x"] + after["mean"]["y"] == approx([5.5, (1 / 4 + 1 / 8 + 1 / 54) / 3])
    r = np.exp(-np.array(after["curve 2"]["x"]) / 9)
    assert_allclose([before["curve 2"]["y"], after["curve 2"]["y"]], [r / 9, 2 * r * (1 - r) / 9])
    series, parallel, middle = plotted(page, 'data-compute="sides"')[0].values()
    a, b = np.exp(-np.array(series["x"]) / [[1], [2]])
    assert_allclose([series["y"], parallel["y"], middle["y"]], [a * b, a + b - a * b, (a + b) / 2])


def test_a_search_is_marked_on_its_curve(html_of):
    page = html_of("""
        let rate = 1 /h
        element a { life = exponential(rate = rate) }
        element b { life = rayleigh(scale = 100 h) }
        compute peak = maximize(density(a, at = 2 h), vary = rate, over = 0.1 /h .. 3 /h)
        compute half = solve(reliability(a, at = 2 h), equals = 0.5, vary = rate, over = 0.1 /h .. 3 /h)
        compute swap = replacement(b, planned = 1, failure = 10)
    """)
    peak, half, swap = (plotted(page, f'data-compute="{name}"')[0] for name in ("peak", "half", "swap"))
    assert peak["found"]["x"] + peak["found"]["y"] == approx([0.5, 0.5 / math.e], rel=1e-5)
    assert (half["found"]["x"], half["target"]["y"]) == (approx([math.log(2) / 2]), [0.5, 0.5])
    assert_allclose(half["value"]["y"], np.exp(-2 * np.array(half["value"]["x"])))
    # At the best age the cost rate is the hazard times the cost that a planned replacement saves.
    (age,), (cost,) = swap["found"]["x"], swap["found"]["y"]
    assert cost == approx(9 * 2 * age / 100**2)
    assert cost <= min(swap["value"]["y"]) < 1.02 * cost
