"""Opens a page in the system's Chromium and says what a reader would see.

    seen = visit(folder / "report.html")
    assert seen.faults == []
    assert name in seen.charts["storage"]

`visit(path, screenshot=png)` also saves a picture, and `open_page(path)` yields playwright's own page.
"""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")

# Plotly draws axes even for data that it cannot read, so look for a mark with some extent.
CHARTS = """charts => charts.map(chart => ({
    name: chart.dataset.name,
    text: [...chart.querySelectorAll("svg text")].map(text => text.textContent).join("\\n"),
    drawn: [...chart.querySelectorAll(".trace path, .hm image, .contour path")]
        .filter(mark => !mark.closest(".legend"))
        .some(mark => mark.getBBox().width + mark.getBBox().height > 0),
}))"""


@dataclass(frozen=True)
class Visit:
    title: str
    text: str  # with folded tables open
    charts: dict[str, str]  # the text in each chart that drew some data, by name
    blank_charts: list[str]
    errors: list[str]
    requests: list[str]

    @property
    def faults(self):
        return [*self.errors, *self.requests, *(f"{name} is blank" for name in self.blank_charts)]


@contextmanager
def open_page(path, *, width=1366):
    """Yield the page once its charts are drawn, and the growing lists of its errors and requests."""
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        pytest.skip("there is no Chromium on PATH")
    address, errors, requests = Path(path).resolve().as_uri(), [], []

    def on_request(request):
        if request.url != address and not request.url.startswith(("data:", "blob:")):
            requests.append(request.url)

    with (
        api.sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=executable) as browser,
    ):
        page = browser.new_page(viewport={"width": width, "height": 850}, offline=True)
        page.set_default_timeout(120_000)
        page.on("request", on_request)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto(address)
        page.frames[-1].wait_for_selector("body[data-ready]", state="attached")
        yield page, errors, requests


def read_page(page, errors, requests):
    """Return what an open page shows, or the frame in it if it stands for a notebook."""
    frame = page.frames[-1]
    frame.eval_on_selector_all("details", "all => all.forEach(details => details.open = true)")
    charts = frame.eval_on_selector_all(".chart", CHARTS)
    return Visit(
        title=frame.title(),
        text=frame.inner_text("body"),
        charts={chart["name"]: chart["text"] for chart in charts if chart["drawn"]},
        blank_charts=[chart["name"] for chart in charts if not chart["drawn"]],
        errors=list(errors),
        requests=list(requests),
    )


def visit(path, *, screenshot=None, width=1366):
    """Return what the HTML file at `path` shows."""
    with open_page(path, width=width) as (page, errors, requests):
        if screenshot:
            page.screenshot(path=screenshot, full_page=True)
        return read_page(page, errors, requests)
