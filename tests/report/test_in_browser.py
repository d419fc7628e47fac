import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose
from page_reading import shown

import reldsl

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
    assert len(titles) == 2 * page.locator("figure:not(.solid), .cut").count()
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
    canvas = report.plot("#system-s0 [data-surface=hazard]").locator("canvas").element_handle()
    for number in range(1, 4):
        report.plot(f"#system-s{number} [data-surface=hazard]")
    assert canvas.evaluate("canvas => canvas.getContext('webgl').isContextLost()")
    assert report.page.locator("figure.solid canvas").count() <= 6
    first = report.plot("#system-s0 [data-surface=hazard]")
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
        element script, second {{ life = rayleigh(scale = 1000 h ± 10%) }}
        ## {hostile}
        block img = script
        ## {hostile}
        system Plotly = parallel(img, second)
        ## {hostile}
        compute onerror = reliability(Plotly, at = 0 .. 1000 h)
        ## {hostile}
        require mttf(Plotly) > 1 h
    """
    report = open_report(model, other=f'"{hostile}"')
    report.draw_all()
    page = report.page
    assert page.title().startswith(hostile)
    places = ["h1", ".lead", ".overrides", ".requirement h3", ".intro", ".element title", "[data-compute] .about"]
    for place in [
        *places,
        "#blocks td:nth-child(3)",
        "#elements td:nth-child(3)",
        "#values td:nth-child(2)",
        "#provenance",
    ]:
        assert hostile in page.locator(place).first.text_content(), place
    assert page.locator("img, b:text-is('b'), a[href=x]").count() == 0
    assert "onerror" not in "".join(page.locator("figure").all_text_contents())


def test_long_names_stay_inside_their_boxes(open_report):
    name = "очень_длинное_имя_насоса_первого_контура_охлаждения_реактора"
    page = open_report(f"""
        element {name}[4000], {"W" * 50}, b[3] {{ life = fixed(failure = 1%) }}
        block {name}_ветви = vote(b)
        system s = series(parallel({name}), {"W" * 50}, {name}_ветви)
    """, width=375).page  # fmt: skip
    spare_room = page.evaluate("""[...document.querySelectorAll('.diagram:not([hidden]) text')].map(text => {
        const frame = text.closest('g, svg').querySelector('rect').getBBox(), own = text.getBBox();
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


def test_the_sliders_show_what_the_json_has(open_report):
    report, model = open_report(RAYLEIGH), reldsl.loads(RAYLEIGH)
    surface = report.plot("[data-surface=reliability]")
    panels = {name: report.page.locator(f"[data-slider={name}]") for name in ("time", "level", "alpha")}
    for stops in ((30, 10, 0), (55, 2, 7)):
        for panel, stop in zip(panels.values(), stops, strict=True):
            panel.locator("input").fill(str(stop))
        time, level, alpha = (panel.locator("output").inner_text() for panel in panels.values())
        assert float(alpha) == stops[2] / 10
        for name, measure in (
            ("time", f"reliability(s, at = {time})"),
            ("level", f"reliable_life(s, reliability = {level})"),
        ):
            cuts = model.compute(measure).to_dict()["cuts"]
            reading = panels[name].locator("strong").inner_text().removesuffix(" h").split(" – ")
            assert list(map(float, reading)) == shown([cuts[stops[2]]["low"], cuts[stops[2]]["high"]])
            outline = [cut["low"] for cut in cuts] + [cut["high"] for cut in reversed(cuts)]
            assert_allclose(panels[name].locator(".cut").evaluate("plot => plot.data[0].x"), outline, rtol=1e-7)
            edge = surface.evaluate("(plot, name) => plot.data.find(trace => trace.name === name)", name)
            assert_allclose(edge["y" if name == "time" else "x"], outline, rtol=1e-7)
        band = panels["alpha"].locator(".cut").evaluate("plot => plot.data[0]")
        low, high = ends("reliability", band["x"][:101], float(alpha))
        assert_allclose(band["y"], [*low, *high[::-1]], rtol=1e-9)


def test_a_diagram_folds_links_and_is_saved(open_report):
    text = """
        element a[2], b, c { life = fixed(failure = 10%) }
        block inner = parallel(a)
        block outer = parallel(series(inner, b), c)
        system s = series(outer)
    """
    page = open_report(text).page
    drawing = page.locator("#structure .drawing")
    names = drawing.locator(".diagram:visible .box .name")
    assert names.all_text_contents() == ["a", "b", "c"]
    ranked = reldsl.loads(text).compute("importance(s, at = 1 h)").to_dict()["rows"]
    share = next(row["criticality"] for row in ranked if row["name"] == "b")
    assert drawing.locator(".diagram:visible .box title").nth(1).text_content() == f"b ({share:.0%})"
    for left in (["inner", "b", "c"], ["series", "c"], ["outer"]):
        drawing.get_by_text("− Fold").click()
        assert names.all_text_contents() == left
    assert drawing.get_by_text("− Fold").is_disabled()
    assert "4 elements" in drawing.locator(".diagram:visible .box").text_content()
    names.click()
    assert names.all_text_contents() == ["series", "c"]
    names.last.click()
    assert page.locator("tr:target th").inner_text() == "c"
    drawing.locator(".diagram:visible .element .caption").click()
    assert "element a[2], b, c" in page.locator("li:target").inner_text()
    with page.expect_download() as saving:
        drawing.get_by_text("SVG").click()
    picture = ElementTree.parse(saving.value.path())
    assert {"series", "c"} < {one.text for one in picture.iterfind(".//{*}text")}
    assert all(one.get("fill") and one.get("stroke") for one in picture.iterfind(".//{*}rect"))


def test_printing_draws_every_flat_plot_at_the_width_of_the_paper(open_report):
    page = open_report(EXAMPLE).page
    page.evaluate("() => dispatchEvent(new Event('beforeprint'))")
    edges = """() => [...document.querySelectorAll('figure:not(.solid), .cut')].map(
        one => one.querySelector('svg').getBoundingClientRect().right)"""
    assert max(page.evaluate(edges)) <= 186 / 25.4 * 96
