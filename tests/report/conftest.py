import os
import shutil
from dataclasses import dataclass, field

import pytest

import reldsl

FLAGS = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # WebGL without a graphics card.
    "--enable-unsafe-swiftshader",
]


def unavailable(reason):
    if os.environ.get("RELDSL_REQUIRE_BROWSER"):
        pytest.fail(f"{reason}, and RELDSL_REQUIRE_BROWSER is set")
    pytest.skip(reason)


@pytest.fixture(scope="module")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        unavailable("there is no Chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("Playwright is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def html_of(tmp_path):
    def write(text, **overrides):
        reldsl.loads(text, set=overrides).report(tmp_path / "report.html")
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return write


@dataclass
class OpenReport:
    page: object
    problems: list = field(default_factory=list)

    def plot(self, card):
        """Scrolls to the card's figure, and waits until Plotly has drawn it."""
        self.page.locator(f"{card} figure").scroll_into_view_if_needed()
        plot = self.page.locator(f"{card} figure[data-plot=drawn] > div")
        plot.wait_for()
        return plot

    def traces(self, card):
        traces = self.plot(card).evaluate("plot => plot.data")
        return {trace.get("name", trace["type"]): trace for trace in traces}

    def draw_all(self):
        for figure in self.page.locator("figure").element_handles():
            figure.evaluate("figure => figure.scrollIntoView()")
            self.page.wait_for_function("figure => figure.dataset.plot === 'drawn'", arg=figure)


@pytest.fixture
def open_report(chromium, html_of, tmp_path):
    """Whatever a test does, it fails on a console error, a dialog, or a request for anything but the file."""
    opened = []

    def visit(text, width=1200, before="", **overrides):
        html_of(text, **overrides)
        address = (tmp_path / "report.html").as_uri()
        page = chromium.new_page(viewport={"width": width, "height": 700}, offline=True)
        page.set_default_timeout(120_000)
        report = OpenReport(page)
        opened.append(report)

        def on_console(message):
            if message.type == "error" or "Too many active WebGL" in message.text:
                report.problems.append(message.text)

        def on_request(request):
            if not request.url.startswith((address, "data:", "blob:")):
                report.problems.append(request.url)

        page.on("console", on_console)
        page.on("request", on_request)
        page.on("pageerror", lambda error: report.problems.append(str(error)))
        page.on("dialog", lambda dialog: (report.problems.append(dialog.message), dialog.dismiss()))
        if before:
            page.add_init_script(before)
        page.goto(address)
        return report

    yield visit
    for report in opened:
        report.page.close()
        assert report.problems == []
