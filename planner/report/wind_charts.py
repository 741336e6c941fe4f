"""Charts of the wind that several reports draw."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from planner.report.page import Chart
from planner.report.style import INK, MUTED, SEQUENTIAL, figure
from planner.results.views import Curve, Gappy, Rose, Scatter, Stretch

_COMPASS = {"tickvals": [0, 90, 180, 270], "ticktext": ["N", "E", "S", "W"]}
_ROSE_COLOURS = ("#dcece6", *(colour for _, colour in SEQUENTIAL[1:]))


def as_series(stored: Curve | Stretch | Gappy) -> pd.Series:
    """Return stored values by their x, their time or their place, with gaps as NaN."""
    if isinstance(stored, Curve):
        return pd.Series(stored.y, stored.x, dtype=float)
    if isinstance(stored, Stretch):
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


def scatter_chart(scatter: Scatter) -> Chart:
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
