"""The site's wind, and how well each wind model keeps what matters for sizing."""

from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.report.numbers import fixed
from planner.report.page import Block, Chart, Column, Paragraph, Section, Table
from planner.report.style import INK, figure
from planner.report.wind_charts import as_series, model_lines, rose_chart, scatter_chart
from planner.results.views import WIND_YEARS

if TYPE_CHECKING:
    from planner.results.study import Results

_COLUMNS = [
    Column("label", "Wind"),
    Column("years", "Years", partial(fixed, decimals=1)),
    Column("mean_m_s", "Mean (m/s)", partial(fixed, decimals=2)),
    Column("yearly_lull_hours", "Once-a-year lull (h)", fixed),
]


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
    height = f"{wind['height_m']:g} m" if wind["height_m"] else "the height of measurement"
    scaled = f", times {wind['scale']:g} as the case asks" if wind["scale"] != 1 else ""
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
