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
    html = render(page)
    page.figure("storage").show()

Every string is plain text, in charts too: escape nothing. Empty warnings, headlines and sections are left
out. See `columns` for a table's headings and formats, `numbers` for rounding and `style` for figures.
"""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from html import escape
from typing import TYPE_CHECKING

from planner.errors import did_you_mean
from planner.report.columns import Column
from planner.report.style import template

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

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
    "render",
]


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

        from planner.report.figure_data import figure_data

        for chart in self._charts():
            if chart.name == name:
                data = figure_data(chart.figure, packed=False)
                return go.Figure(data["data"], data["layout"] | {"template": template()})
        raise KeyError(f'There is no figure "{name}". {did_you_mean(name, self.figure_names)}')

    def _charts(self) -> list[Chart]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Chart)]

    def __repr__(self) -> str:
        return f"Page({self.title!r}, figures={self.figure_names})"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and the notebook's apart.
        return (
            f'<iframe title="{escape(self.title)}" srcdoc="{escape(render(self))}" '
            'style="width:100%;height:720px;border:1px solid #dde2e8"></iframe>'
        )


def render(page: Page) -> str:
    """Return `page` as HTML that needs no other file and no network. The same page gives the same bytes."""
    from planner.report.markup import page_html

    return page_html(page)
