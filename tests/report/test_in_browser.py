import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

EXAMPLE = (Path(__file__).parents[2] / "examples" / "pump_station.rel").read_text(encoding="utf-8")

# R = exp(−(t/scale)²) and h = 2t/scale², with the scale from 800 + 200α to 1500 − 500α.
RAYLEIGH = """
element a { life = rayleigh(scale = fuzzy(800 h, 1000 h, 1500 h)) }
system s = a
"""
CLOSED_FORMS = {
    "reliability": lambda t, scale: np.exp(-((t / scale) ** 2)),
    "hazard": lambda t, scale: 2 * t / scale**2,
}


def ends(measure, times, alpha):
    both = [CLOSED_FORMS[measure](np.array(times), scale) for scale in (800 + 200 * alpha, 1500 - 500 * alpha)]
    return np.minimum(*both), np.maximum(*both)


@pytest.mark.parametrize("width", [1200, 375])
def test_the_example_is_drawn_whole_and_fits_the_screen(open_report, width):
    report = open_report(EXAMPLE, width)
    report.draw_all()
    page = report.page
    assert page.locator("figure.solid canvas").count() == 2
    assert page.locator(".overall").inner_text().endswith("The requirement is met")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    titles = page.locator(".xtitle, .ytitle").all_text_contents()
    assert len(titles) == 2 * page.locator("figure:not(.solid)").count()
    assert all(title.endswith(("(hours)", "(per hour)", "(probability)", "α")) for title in titles)


def test_bands_surfaces_and_memberships_agree_with_closed_forms(open_report):
    report = open_report(RAYLEIGH)
    for measure in CLOSED_FORMS:
        traces = report.traces(f"[data-curve={measure}]")
        times = traces["low 0"]["x"]
        assert_allclose([traces["low 0"]["y"], traces["high 0"]["y"]], ends(measure, times, 0), rtol=1e-9)
        for alpha in np.arange(11) / 10:
            low, high = ends(measure, times, alpha)
            assert_allclose(traces[f"band {alpha:g}"]["y"][:-1], [*low, *high[::-1]], rtol=1e-9)
        t, value, alpha = (np.array(report.traces(f"[data-surface={measure}]")["surface"][name]) for name in "xyz")
        low, high = ends(measure, t, alpha)
        assert_allclose(value, np.concatenate([low[:11], high[11:]]), rtol=1e-9)
    for measure, factor in {"mttf": math.gamma(1.5), "reliable_life": math.sqrt(-math.log(0.9))}.items():
        traces = report.traces(f"[data-measure={measure}]")
        outline = traces["membership"]
        assert_allclose(
            outline["y"], np.interp(outline["x"], factor * np.array([800, 1000, 1500]), [0, 1, 0]), atol=1e-5
        )
        assert_allclose(traces["defuzzified"]["x"], factor * (800 + 1000 + 1500) / 3, rtol=1e-4)


def test_a_crisp_model_gets_plain_curves(open_report):
    report = open_report("element a[2] { life = exponential(mttf = 1000 h) }\nsystem s = standby(a)")
    (reliability,) = report.traces("[data-curve=reliability]").values()
    (hazard,) = report.traces("[data-curve=hazard]").values()
    x = np.array(reliability["x"]) / 1000
    assert_allclose(reliability["y"], (1 + x) * np.exp(-x), rtol=1e-8)
    assert_allclose(hazard["y"], x / (1 + x) / 1000, rtol=1e-8)
    assert report.page.locator("figure").count() == 2
    assert report.page.locator("[data-measure=mttf] strong").inner_text() == "2000 h"


def test_a_drag_rotates_the_surface(open_report):
    report = open_report(RAYLEIGH)
    plot, mouse = report.plot("[data-surface=reliability]"), report.page.mouse
    bearing = "plot => { const {x, y} = plot._fullLayout.scene._scene.getCamera().eye; return Math.atan2(y, x) }"
    before, picture, box = plot.evaluate(bearing), plot.screenshot(), plot.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + 120, y, steps=4)
    mouse.up()
    mouse.move(0, 0)
    turned = f"plot => Math.abs(({bearing})(plot) - {before}) > 0.2"
    report.page.wait_for_function(turned, arg=plot.element_handle())
    assert plot.screenshot() != picture


def test_surfaces_off_the_screen_give_their_webgl_contexts_back(open_report):
    report = open_report(RAYLEIGH + "".join(f"system s{number} = a\n" for number in range(4)))
    canvas = report.plot("#part-s0 [data-surface=hazard]").locator("canvas").element_handle()
    for number in range(1, 4):
        report.plot(f"#part-s{number} [data-surface=hazard]")
    assert canvas.evaluate("canvas => canvas.getContext('webgl').isContextLost()")
    assert report.page.locator("figure.solid canvas").count() <= 6
    first = report.plot("#part-s0 [data-surface=hazard]")
    assert not first.evaluate("plot => plot.querySelector('canvas').getContext('webgl').isContextLost()")


def test_without_webgl_the_surface_says_so(open_report):
    no_webgl = """const get = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind) {
            return kind === '2d' ? get.call(this, kind) : null }"""
    page = open_report(RAYLEIGH, before=no_webgl).page
    page.locator("[data-surface=hazard]").scroll_into_view_if_needed()
    assert "needs WebGL" in page.locator("[data-surface=hazard] .missing").inner_text()


def test_hostile_text_stays_text(open_report):
    hostile = "</script></title></svg><img src=x onerror=alert(1)><a href='x'><b>b</b></a> %{x} {{ 7*7 }} &lt; <!--"
    model = f"""
        ## {hostile}
        model "{hostile}"
        ## {hostile}
        let note = "{hostile}"
        let other = 1
        ## {hostile}
        element script {{ life = rayleigh(scale = 1000 h ± 10%) }}
        ## {hostile}
        block img = script
        ## {hostile}
        system Plotly = parallel(img)
        ## {hostile}
        compute onerror = reliability(Plotly, at = 0 .. 1000 h)
        ## {hostile}
        require mttf(Plotly) > 1 h
    """
    report = open_report(model, other=f'"{hostile}"')
    report.draw_all()
    page = report.page
    assert page.title().startswith(hostile)
    places = ["h1", ".lead", ".overrides", ".requirement h3", ".intro", ".diagram title", "[data-compute] .about"]
    for place in [*places, "#blocks td:nth-child(3)", "#elements td:nth-child(3)", "#values td:nth-child(2)", "#about"]:
        assert hostile in page.locator(place).first.text_content(), place
    assert page.locator("img, b, a[href=x]").count() == 0
    assert "onerror" not in "".join(page.locator("figure").all_text_contents())


def test_long_names_stay_inside_their_boxes(open_report):
    name = "очень_длинное_имя_насоса_первого_контура_охлаждения_реактора"
    page = open_report(f"""
        element {name}[4000], {"W" * 50}, b[3] {{ life = fixed(failure = 1%) }}
        block {name}_ветви = vote(b)
        system s = series(parallel({name}), {"W" * 50}, {name}_ветви)
    """, width=375).page  # fmt: skip
    spare_room = page.evaluate("""[...document.querySelectorAll('.diagram text')].map(text => {
        const frame = text.parentNode.querySelector('rect').getBBox(), own = text.getBBox();
        return frame.width - own.width })""")
    assert len(spare_room) > 10
    assert min(spare_room) > 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_nines_can_be_read_off_the_axis(open_report):
    report = open_report("element a { life = fixed(failure = fuzzy(1e-7, 5e-7, 9e-7)) }\nsystem s = a", width=375)
    ticks = report.plot("[data-measure=reliability]").locator(".xtick text").all()
    values = [float(tick.text_content()) for tick in ticks]
    assert len(set(values)) == len(values) >= 2
    assert all(1 - 1.1e-6 <= value <= 1 for value in values)
    boxes = [tick.bounding_box() for tick in ticks]
    assert all(boxes[place]["x"] + boxes[place]["width"] < box["x"] for place, box in enumerate(boxes[1:]))
