"""The report of `validate`: each wind model against the measured wind, on speed and on turbine output."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from planner.formatting import fixed, number
from planner.report.charts import figure, level, model_colours
from planner.report.page import Block, Chart, Column, Page, Paragraph, Section, Table, Warnings
from planner.report.sources import data_section
from planner.report.wind import as_series, model_lines
from scenarios.metrics.comparison import SIGNIFICANCE

if TYPE_CHECKING:
    from planner.results.validation import Curves, Validation

_WHOLE, _TENTHS, _HUNDREDTHS = (partial(fixed, decimals=decimals) for decimals in range(3))
_LEAST_P = 1e-6
_DISTRIBUTION = [
    Column("mean", "Mean", number),
    Column("variance", "Variance", number),
    Column("power_density_w_m2", "Power density (W/m²)", _WHOLE),
    Column("density_rmse", "Density RMSE", partial(fixed, decimals=4)),
    Column("hours_rejected", "Hours rejected", _WHOLE),
]
_MEMORY = [
    Column("autocorrelation_1_h", "ACF 1 h", _HUNDREDTHS),
    Column("autocorrelation_24_h", "ACF 24 h", _HUNDREDTHS),
    Column("autocorrelation_72_h", "ACF 72 h", _HUNDREDTHS),
    Column("autocorrelation_slope", "Log-log slope", _HUNDREDTHS),
    Column("rank_correlation_next_hour", "Spearman, next hour", _HUNDREDTHS),
    Column("rank_correlation_midnight", "Spearman, midnight", _HUNDREDTHS),
    Column("rank_correlation_rmse", "Spearman RMSE", partial(fixed, decimals=3)),
]
_LULLS = [
    Column("mean_lull_hours", "Mean lull (h)", _TENTHS),
    Column("yearly_lull_hours", "Once-a-year lull (h)", _WHOLE),
    Column("day_long_lulls_per_year", "Day-long lulls a year", _TENTHS),
]
_SAMPLE_MEAN = [
    Column(f"sample_mean_mse_{period}", f"MSE, {period}", number)
    for period in ("day", "month", "season", "year")
]


_OVERVIEW = [*_DISTRIBUTION[:3], *_MEMORY[:2], *_LULLS[1:]]
_FITS = [
    Column("wind_model", "Wind model"),
    Column("figure", "Figure"),
    Column("value", "Value", lambda value: _WHOLE(value) if value == round(value) else number(value)),
]
_AXES = {"speed": "Speed (m/s)", "output": "Share of rating"}
_LULL_LEVELS = {"speed": "half the measured mean speed", "output": "a tenth of the rating"}
_HOUR = "Hour of the day"
_LOG_AXIS = {"type": "log", "dtick": 1}


def overview_table(validation: "Validation", quantity: str, caption: str = "") -> Table:
    """Return the few statistics of "speed" or "output" that matter most for sizing."""
    return _table(validation, quantity, _OVERVIEW, caption)


def output_title(validation: "Validation") -> str:
    turbine = validation.turbine or "a generic turbine"
    return f"Output of {turbine}, as a share of its rating"


def validation_page(validation: "Validation") -> Page:
    """Return the report: the chief statistics, then all of them with their curves."""
    opening = Paragraph(
        "Each model was fitted to the record that it is compared with, so agreement shows what a model can "
        "keep, not how it foretells other years. A model that uses a reference covers other years, and may "
        f"rightly differ. Hours are in {validation.zone}. "
        "No one statistic tells how much storage a model will buy: a backtest measures that."
    )
    overview: list[Block] = [
        Warnings(validation.warnings),
        opening,
        overview_table(validation, "speed", "Wind speed (m/s) at the height of measurement."),
        overview_table(validation, "output", f"{output_title(validation)}."),
    ]
    sections = [
        Section("At a glance", overview),
        Section("Wind speed", _quantity_blocks(validation, "speed")),
        Section("Turbine output", _quantity_blocks(validation, "output")),
        Section("Rank correlation within a day", _rank_charts(validation)),
        Section("The fits", [Table(validation.fits, _FITS)] if len(validation.fits) else []),
        data_section(validation),
    ]
    footer = f"microplan {validation.version}"
    return Page(validation.name, "Wind models against the measured wind", sections, footer)


def _table(validation: "Validation", quantity: str, columns: list[Column], caption: str) -> Table:
    """Return a row for each model, in those of the columns that this quantity has."""
    rows = validation.statistics[validation.statistics["quantity"] == quantity]
    present = [column for column in columns if rows[column.key].notna().any()]
    headings = [Column("wind_model", "Wind model"), *present]
    return Table(rows, headings, caption=caption, highlight=rows["wind_model"] == "measured")


def _quantity_blocks(validation: "Validation", quantity: str) -> list[Block]:
    models, axis = validation.curves[quantity], _AXES[quantity]

    def chart(
        name: str, title: str, caption: str, curve: Callable[["Curves"], pd.Series], **layout: Any
    ) -> Chart:
        lines = model_lines({label: curve(found) for label, found in models.items()}, model_colours(models))
        return Chart(f"{quantity}_{name}", figure(lines, **layout), caption, title=title, half=True)

    return [
        _table(
            validation,
            quantity,
            _DISTRIBUTION + _SAMPLE_MEAN,
            "Distribution. Hours rejected: of 24, by Kruskal–Wallis at 5 %. MSE: of the mean day, month, "
            "season and year; over a year, even a perfect model scores about twice the variance.",
        ),
        chart(
            "density",
            "Distribution",
            "A kernel density, with any rounding of the speeds undone.",
            lambda found: as_series(found.density),
            x_title=axis,
            y_title="Density",
        ),
        chart(
            "day",
            "The mean day",
            "The mean in each hour, over all days.",
            lambda found: as_series(found.daily_profile),
            x_title=_HOUR,
            y_title=axis,
        ),
        _table(
            validation,
            quantity,
            _MEMORY + _LULLS,
            "Memory. ACF is autocorrelation; its slope is nearer 0 where memory is longer. "
            f"A lull is an unbroken spell under {_LULL_LEVELS[quantity]}.",
        ),
        chart(
            "autocorrelation",
            "Autocorrelation",
            "A power law is a straight line here.",
            lambda found: as_series(found.autocorrelation).iloc[1:].where(lambda value: value > 0),
            x_title="Lag (h)",
            y_title="Autocorrelation",
            xaxis=_LOG_AXIS,
            yaxis=_LOG_AXIS | {"range": [-2, 0]},
        ),
        chart(
            "lulls",
            "Lulls",
            "How often a lull lasts at least so long.",
            lambda found: as_series(found.lulls),
            x_title="Length (h)",
            y_title="Lulls a year",
            yaxis=_LOG_AXIS,
        ),
        chart(
            "next_hour",
            "Each hour with the next",
            "Days that are drawn on their own fall to zero at midnight.",
            lambda found: as_series(found.next_hour_rank_correlation),
            x_title=_HOUR,
            y_title="Rank correlation",
        ),
        chart(
            "kruskal_wallis",
            "Kruskal–Wallis by hour",
            "Below the dashed line, model and record differ.",
            lambda found: as_series(found.kruskal_wallis_p).clip(_LEAST_P),
            x_title=_HOUR,
            y_title="p-value",
            yaxis=_LOG_AXIS,
            shapes=[level(SIGNIFICANCE)],
        ),
    ]


def _rank_charts(validation: "Validation") -> list[Chart]:
    hours, charts = np.arange(24), []
    scale = {"zmin": 0, "zmax": 1, "colorbar": {"title": {"text": "Spearman's ρ"}}}
    for label, matrix in validation.rank_correlations.items():
        cells = {"type": "heatmap", "x": hours, "y": hours, "z": np.array(matrix, dtype=float), **scale}
        chart = figure([cells], x_title=_HOUR, y_title=_HOUR, height=300)
        caption = "Wind speed in each hour with every other."
        charts.append(Chart(f"ranks_{label}", chart, caption, title=label, half=True))
    return charts
