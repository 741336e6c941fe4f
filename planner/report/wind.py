"""The site's wind, how well each wind model keeps it, and the charts of wind that several reports draw."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from planner.formatting import fixed, typed
from planner.report.charts import INK, MUTED, SEQUENTIAL, figure
from planner.report.page import Block, Chart, Column, Paragraph, Section, Table
from planner.results.views import WIND_YEARS, Curve, Gappy, Rose, ScatterView, SeriesView

if TYPE_CHECKING:
    from planner.results.study import Results


_COLUMNS = [
    Column("label", "Wind"),
    Column("years", "Years", partial(fixed, decimals=1)),
    Column("mean_m_s", "Mean (m/s)", partial(fixed, decimals=2)),
    Column("yearly_lull_hours", "Once-a-year lull (h)", fixed),
]

_COMPASS = {"tickvals": [0, 90, 180, 270], "ticktext": ["N", "E", "S", "W"]}
_ROSE_COLOURS = ("#dcece6", *(colour for _, colour in SEQUENTIAL[1:]))


def wind_section(results: "Results", colours: dict[str, str]) -> Section:
    """Return the rose, the reference, and each wind's distribution, memory and lulls."""
    views = results.views.winds if results.views else None
    if views is None:
        return Section("The wind", [])
    record = "the record" if "measured" in views.models else "measured"  # a user's model may have that label
    winds = ({record: views.record} if views.record else {}) | views.models
    colours = colours | {record: INK}

    def chart(field: str, title: str, caption: str, *, half: bool = True, **layout: Any) -> Chart:
        curves = {label: as_series(getattr(found, field)) for label, found in winds.items()}
        lines = figure(model_lines(curves, colours), showlegend=True, **layout)
        return Chart(f"wind_{field}", lines, caption, title=title, half=half)

    wind = results.case["wind"]
    height = f"{typed(wind['height_m'])} m" if wind["height_m"] else "the height of measurement"
    scaled = f", times {typed(wind['scale'])} as the case asks" if wind["scale"] != 1 else ""
    cut = any(found.years > WIND_YEARS - 0.1 for found in views.models.values())
    blocks: list[Block] = [
        Paragraph(
            f"Speeds are hourly means at {height}{scaled}. A lull is an unbroken spell under "
            f"{views.lull_m_s:.1f} m/s, about half the mean. Winds that share a distribution can still need "
            "different designs, because they differ in how long they stay low, and in which season."
        ),
        Table(
            pd.DataFrame({"label": label, **dict(found)} for label, found in winds.items()),
            _COLUMNS,
            caption=f"Of a longer run, the first {WIND_YEARS} years are described." if cut else "",
        ),
        chart(
            "density",
            "Distribution",
            "How often each speed occurs.",
            x_title="Speed (m/s)",
            y_title="Density (per m/s)",
        ),
        chart(
            "autocorrelation",
            "Memory",
            "How much an hour's wind says of a later hour's: 1 is everything, 0 nothing.",
            x_title="Lag (h)",
            y_title="Autocorrelation",
            xaxis={"dtick": 24},
        ),
    ]
    if any(found.lulls.x for found in winds.values()):
        axes = {"x_title": "Length (h)", "y_title": "Lulls a year", "yaxis": {"type": "log", "dtick": 1}}
        blocks.append(
            chart(
                "lulls", "Lulls", "How often a lull lasts at least so long.", half=False, height=320, **axes
            )
        )
    if views.rose:
        blocks.append(rose_chart(views.rose))
    if views.scatter:
        blocks.append(scatter_chart(views.scatter))
    return Section("The wind", blocks)


def as_series(stored: Curve | SeriesView | Gappy) -> pd.Series:
    """Return stored values by their x, their time or their place, with gaps as NaN."""
    if isinstance(stored, Curve):
        return pd.Series(stored.y, stored.x, dtype=float)
    if isinstance(stored, SeriesView):
        minutes = stored.step_minutes * np.arange(len(stored.values))
        return pd.Series(stored.values, stored.start + pd.to_timedelta(minutes, unit="min"), dtype=float)
    return pd.Series(stored, dtype=float)


def model_lines(curves: Mapping[str, pd.Series], colours: Mapping[str, str]) -> list[dict[str, Any]]:
    """Return a line for each wind model. The first is drawn last, on top, and the record is the thickest."""
    traces = []
    for rank, (label, values) in enumerate(curves.items()):
        line = {"color": colours[label], "width": 2.6 if label == "measured" else 1.5}
        points = {"x": values.index.to_numpy(dtype=float), "y": values.to_numpy(dtype=float)}
        traces.append(
            {"type": "scatter", "mode": "lines", "name": label, "line": line, "legendrank": rank, **points}
        )
    return traces[::-1]


def rose_chart(rose: Rose) -> Chart:
    """Return the share of the time that the wind blows from each sector, by speed."""
    speeds = rose.speeds_m_s
    names = [
        *(f"{low:g}–{high:g}" for low, high in pairwise(speeds)),
        f"{speeds[-1]:g}+ m/s",
    ]
    traces = [
        {
            "type": "barpolar",
            "name": name,
            "r": shares,
            "theta": np.linspace(0, 360, len(shares), endpoint=False),
            "marker": {"color": colour},
            "hovertemplate": "From %{theta}, %{fullData.name}: %{r:.1f} %<extra></extra>",
        }
        for name, shares, colour in zip(names, rose.percent, _ROSE_COLOURS, strict=True)
    ]
    chart = figure(
        traces, polar={"angularaxis": _COMPASS, "radialaxis": {"ticksuffix": " %"}}, margin={"l": 16}
    )
    caption = "Where the wind comes from, as a share of the time."
    if rose.reference:
        caption += f' The site has no directions, so this is the reference "{rose.reference}".'
    return Chart("wind_rose", chart, caption, title="Wind rose", half=True)


def scatter_chart(scatter: ScatterView) -> Chart:
    """Return the site's speed against the reference's, over the hours that they share."""
    hours = np.array(scatter.hours)
    rows, columns = np.nonzero(hours)
    top = max(rows.max(), columns.max()) + 0.5
    cells = {
        "type": "heatmap",
        "z": np.where(hours > 0, hours, np.nan),
        "zmin": 0,
        "colorscale": [[0, _ROSE_COLOURS[0]], *SEQUENTIAL[1:]],
        "colorbar": {"title": {"text": "Hours"}},
        "hovertemplate": "%{x} m/s there, %{y} m/s here: %{z:,.0f} h<extra></extra>",
        "hoverongaps": False,
    }
    equal = {
        "mode": "lines",
        "x": [0, top],
        "y": [0, top],
        "line": {"color": MUTED, "dash": "dot", "width": 1},
    }
    mean = {"mode": "lines", "x": scatter.mean_at_site.x, "y": scatter.mean_at_site.y, "line": {"color": INK}}
    chart = figure(
        [cells, equal | {"hoverinfo": "skip"}, mean | {"name": "Mean at the site"}],
        x_title="At the reference (m/s)",
        y_title="At the site (m/s)",
        xaxis={"zeroline": False},
        yaxis={"zeroline": False},
        showlegend=False,
    )
    caption = (
        f'The reference is "{scatter.reference}", and r = {scatter.r:.2f} without a shift in time. The solid '
        "line is the site's mean, and the dotted one equal speeds."
    )
    return Chart("mcp_scatter", chart, caption, title="The site against the reference", half=True)
