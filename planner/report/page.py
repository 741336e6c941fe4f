"""A page: sections of text, headline figures, tables and charts, rendered as one offline HTML file.

    page = Page("Ouessant", "Two wind models over 20 years", [
        Section("The answer", [
            Headlines([Headline("Net present cost", money(npc, "EUR"), note="over 25 years")]),
            Warnings(warnings),
            Paragraph("Storage depends on the wind model."),
            Table(plans, columns, caption="The cheapest designs.", highlight=plans.npc == npc),
            Chart("storage", figure(traces, y_title="Storage (kWh)"), caption="Storage by wind model."),
        ]),
    ])
    html = page.html()
    page.figure("storage").show()

Every string is plain text, in charts too: escape nothing. Empty warnings, headlines and sections are left
out. See `columns` for a table's headings and formats, `charts` for figures, and `planner.formatting` for
rounding.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING

from planner.errors import NotFoundError, did_you_mean
from planner.output import json_text
from planner.report.charts import figure_data, template
from planner.report.columns import Column, highlighted_rows, written_columns

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go
    from jinja2 import Template


__all__ = [
    "Block",
    "Chart",
    "Column",
    "Headline",
    "Headlines",
    "Page",
    "Paragraph",
    "Section",
    "Table",
    "Warnings",
]

_CHART_HEIGHT_PX = 360


@dataclass(frozen=True)
class Paragraph:
    """Running text. A `lead` paragraph is set larger."""

    text: str
    _: KW_ONLY
    lead: bool = False


@dataclass(frozen=True)
class Warnings:
    """What the reader should know before acting on the page."""

    messages: Sequence[str]


@dataclass(frozen=True)
class Headline:
    """One figure in large type, already rounded, with a line of small print."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Headlines:
    """A row of headline figures."""

    figures: Sequence[Headline]


@dataclass(frozen=True, eq=False)
class Table:
    """A table. `highlight` has a truth value for each row; a `folded` table opens from its caption.

    A `half` table stands beside the half table or chart that is next to it.
    """

    table: "pd.DataFrame"
    columns: Sequence[Column] | None = None
    _: KW_ONLY
    caption: str = ""
    highlight: Collection[bool] | None = None
    folded: bool = False
    half: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """A plotly figure, which `Page.figure` finds by `name`. Two `half` charts in a row stand side by side.

    The `title` stands above it and says what it shows. The `caption` below says how to read it.
    """

    name: str
    figure: "go.Figure"
    caption: str = ""
    _: KW_ONLY
    title: str = ""
    half: bool = False


Block = Paragraph | Warnings | Headlines | Table | Chart


@dataclass(frozen=True)
class Section:
    """Blocks under a heading, which the table of contents lists."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, repr=False)
class Page:
    """A report. As the last line of a notebook's cell, it displays itself."""

    title: str
    subtitle: str
    sections: Sequence[Section]
    footer: str = ""

    def __post_init__(self) -> None:
        names = self.figure_names
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(f"Each chart needs a name of its own, but these repeat: {', '.join(repeated)}.")

    @property
    def figure_names(self) -> list[str]:
        """The names of the charts, in the page's order."""
        return [chart.name for chart in self._charts()]

    def figure(self, name: str) -> "go.Figure":
        """Return a copy of the chart `name` as the page shows it, to display, change or export."""
        import plotly.graph_objects as go

        for chart in self._charts():
            if chart.name == name:
                data = figure_data(chart.figure, packed=False)
                return go.Figure(data["data"], data["layout"] | {"template": template()})
        raise NotFoundError(f'There is no figure "{name}". {did_you_mean(str(name), self.figure_names)}')

    def html(self) -> str:
        """Return HTML that needs no other file and no network. The same page gives the same bytes."""
        sections = [
            Section(section.title, list(filter(_has_content, section.blocks))) for section in self.sections
        ]
        sections = [section for section in sections if section.blocks]
        charts = [block for section in sections for block in section.blocks if isinstance(block, Chart)]
        figures = [figure_data(chart.figure, packed=True) for chart in charts]
        return _template().render(
            page=self,
            sections=list(zip(_anchors(sections), sections, strict=True)),
            figures=_script_json({"template": template(), "figures": figures}) if charts else "",
            plotly_js=_plotly_js() if charts else "",
        )

    def _charts(self) -> list[Chart]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Chart)]

    def __repr__(self) -> str:
        return f"Page({self.title!r}, figures={self.figure_names})"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and the notebook's apart.
        return (
            f'<iframe title="{escape(self.title)}" srcdoc="{escape(self.html())}" '
            'style="width:100%;height:720px;border:1px solid #dde2e8"></iframe>'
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
def _template() -> "Template":
    from jinja2 import Environment, PackageLoader, StrictUndefined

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
