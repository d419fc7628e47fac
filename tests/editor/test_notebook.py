import math
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

import reldsl

EXAMPLES = Path(__file__).parents[2] / "examples"
ELEMENT = "element a { life = exponential(mttf = 100 h) }\n"
MARKUP = "<img src=x onerror=alert(1)> & </style><script>$x$"


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.html, self.tags, self.words = shown._repr_html_(), [], []
        self.feed(self.html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.words.append(data.strip())

    def points(self, tag):
        found = (attributes["points"].split() for name, attributes in self.tags if name == tag)
        return [[tuple(map(float, point.split(","))) for point in points] for points in found]


def test_a_model_shows_its_diagram():
    page = Page(reldsl.load(EXAMPLES / "pump_station.rel"))
    assert {"Pump station", "pump[1]", "sensor", "2/3"} <= set(page.words)
    assert ".reldsl :is(.diagram .wire)" in page.html
    assert "It has no block to draw." in Page(reldsl.loads(ELEMENT)).words


def test_a_curve_is_drawn_to_scale():
    page = Page(reldsl.loads(ELEMENT).compute("reliability(a, at = 0 .. 100 h, points = 5)"))
    ((*line,),) = page.points("polyline")
    drops = [(1 - math.exp(-step / 4)) / (1 - math.exp(-1)) for step in range(5)]
    assert [x / line[-1][0] for x, _ in line] == [0, 0.25, 0.5, 0.75, 1]
    assert [y / line[-1][1] for _, y in line] == pytest.approx(drops, abs=1e-3)
    assert {"100 h", "0.367879"} <= set(page.words)


def test_a_fuzzy_number_shows_its_membership():
    model = reldsl.loads("element a { life = exponential(mttf = fuzzy(100 h, 200 h, 500 h)) }")
    page = Page(model.compute("mttf(a, levels = 2)"))
    assert page.points("polygon") == [[(0, 170), (100, 0), (100, 0), (400, 170)]]
    assert "100 .. 500 h" in page.words


def test_a_near_miss_is_not_rounded_onto_its_limit():
    page = Page(reldsl.loads("element a { life = exponential(mttf = 99.99999 h) }\nrequire mttf(a) >= 100 h").run())
    assert "FAILS" in page.words
    assert "found 99.99999 h" in page.html


@pytest.mark.parametrize(
    "measure",
    [
        "reliability(a, at = 0 .. 1 y, points = 20000)",
        "reliability(a, at = [0, 0, 0, 0])",
        "hazard(a, at = 0 .. 1 y)",
        "hazard(young, at = 0 .. 1 y)",
        "unreliability(a, at = [1e-300 h, 1 h, 2 h, 1e300 h])",
        "mttf(sound)",
        "importance(series(many), at = 1 h)",
        "centroid(a, over = 1 y)",
        "corridor(series(a, young), at = 0 .. 1 d)",
    ],
)
def test_any_result_is_small_and_has_no_nan(measure):
    model = reldsl.loads(f"""{ELEMENT} element young {{ life = weibull(shape = 0.5, scale = 1 d ± 10%) }}
        element sound {{ life = fixed(reliability = 1) }}
        element many[500] {{ life = exponential(rate = 1 FIT) }}""")
    page = Page(model.compute(measure))
    assert "td" in dict(page.tags)
    assert len(page.html) < 15_000
    assert not re.search(r"\bnan\b", page.html)


def test_users_text_stays_text_and_nothing_is_fetched(model_file):
    model_file(f"name,FIT\n{MARKUP},5\nother,5\n", "list.csv")
    text = f'model "{MARKUP}"\n## {MARKUP}\n{ELEMENT}block b = parts("list.csv")\nsystem s = series(a, b)\n'
    model = reldsl.load(model_file(text + "compute table = breakdown(b, at = 1 h)"))
    for page in map(Page, (model, model.run(), model.run()["table"])):
        assert MARKUP in page.words
        assert not any(tag in ("img", "script") or {"src", "href"} & set(attributes) for tag, attributes in page.tags)
