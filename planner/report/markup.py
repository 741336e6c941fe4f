"""Fills the HTML template with a page."""

import re
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from planner.output import json_text
from planner.report.columns import highlighted_rows, written_columns
from planner.report.figure_data import figure_data
from planner.report.page import Block, Chart, Headlines, Page, Section, Warnings
from planner.report.style import template

_CHART_HEIGHT_PX = 360


def page_html(page: Page) -> str:
    """Return the whole HTML file."""
    sections = [
        Section(section.title, list(filter(_has_content, section.blocks))) for section in page.sections
    ]
    sections = [section for section in sections if section.blocks]
    charts = [block for section in sections for block in section.blocks if isinstance(block, Chart)]
    figures = [figure_data(chart.figure, packed=True) for chart in charts]
    return _template().render(
        page=page,
        sections=list(zip(_anchors(sections), sections, strict=True)),
        figures=_script_json({"template": template(), "figures": figures}) if charts else "",
        plotly_js=_plotly_js() if charts else "",
    )


def _has_content(block: Block) -> bool:
    if isinstance(block, Warnings):
        return len(block.messages) > 0
    return not isinstance(block, Headlines) or len(block.figures) > 0


def _anchors(sections: list[Section]) -> list[str]:
    """Return an id for each section. The number keeps it from shadowing a name in the scripts."""
    words = (re.findall(r"[a-z0-9]+", section.title.lower())[:6] for section in sections)
    return ["-".join([str(number), *title]) for number, title in enumerate(words, start=1)]


def _script_json(value: object) -> str:
    """Return compact JSON with no "<", so that nothing in it can end its script element."""
    return json_text(value, compact=True).replace("<", "\\u003c")


@cache
def _plotly_js() -> str:
    # plotly.offline.get_plotlyjs returns the same, but importing it loads IPython where that is installed.
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("planner.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.globals.update(
        written_columns=written_columns, highlighted_rows=highlighted_rows, chart_height_px=_CHART_HEIGHT_PX
    )
    return environment.get_template("page.html")
