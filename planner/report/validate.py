"""The report of `validate`: each wind model against the measured wind, on speed and on turbine output."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from planner.report.numbers import fixed, number
from planner.report.page import Block, Chart, Column, Page, Paragraph, Section, Table, Warnings
from planner.report.style import MUTED, figure, model_colours
from planner.report.wind_charts import model_lines
from scenarios.metrics import Comparison
from scenarios.metrics.comparison import SIGNIFICANCE

if TYPE_CHECKING:
    from planner.results.validation import Validation

Models = dict[str, Comparison]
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


def statistics_table(models: Models, columns: list[Column]) -> tuple[pd.DataFrame, list[Column]]:
    """Return a row for each model, and those of the columns that this quantity has."""
    table = pd.DataFrame({label: found.statistics for label, found in models.items()}).T
    present = [column for column in columns if column.key in table]
    return table.rename_axis("wind_model"), [Column("wind_model", "Wind model"), *present]


def overview_table(models: Models) -> tuple[pd.DataFrame, list[Column]]:
    """Return the few statistics that matter most for sizing."""
    return statistics_table(models, [*_DISTRIBUTION[:3], *_MEMORY[:2], *_LULLS[1:]])


def output_title(validation: "Validation") -> str:
    turbine = validation.turbine or "a generic turbine"
    return f"Output of {turbine}, as a share of its rating"


def validation_page(validation: "Validation") -> Page:
    speed, output = validation.speed, validation.output
    opening = Paragraph(
        "Each model was fitted to the record that it is compared with, so agreement shows what a model can "
        "keep, not how it foretells other years. A model that uses a reference covers other years, and may "
        f"rightly differ. Hours are in {validation.zone}. "
        "Storage follows the lulls: a model with too few long ones buys too little battery."
    )
    overview: list[Block] = [
        Warnings(validation.warnings),
        opening,
        _table(speed, overview_table, "Wind speed (m/s) at the height of measurement."),
        _table(output, overview_table, f"{output_title(validation)}."),
    ]
    speed_lull, output_lull = "under half the measured mean speed", "under a tenth of the rating"
    sections = [
        Section("At a glance", overview),
        _quantity_section("Wind speed", speed, name="speed", axis="Speed (m/s)", lull=speed_lull),
        _quantity_section("Turbine output", output, name="output", axis="Share of rating", lull=output_lull),
        Section("Rank correlation within a day", _rank_charts(speed)),
    ]
    if len(fits := validation.tables()["fits"]):
        columns = [
            Column("wind_model", "Wind model"),
            Column("figure", "Figure"),
            Column("value", "Value", _figure),
        ]
        sections.append(Section("The fits", [Table(fits, columns)]))
    footer = f"microplan {validation.provenance.version}"
    return Page(validation.provenance.name, "Wind models against the measured wind", sections, footer)


def _figure(value: float) -> str:
    return _WHOLE(value) if value == round(value) else number(value)


def _table(
    models: Models, table_of: Callable[[Models], tuple[pd.DataFrame, list[Column]]], caption: str
) -> Table:
    return Table(*table_of(models), caption=caption, highlight=[label == "measured" for label in models])


def _quantity_section(title: str, models: Models, *, name: str, axis: str, lull: str) -> Section:
    def table(columns: list[Column], caption: str) -> Table:
        return _table(models, partial(statistics_table, columns=columns), caption)

    def chart(what: str, curve: Callable[[Comparison], pd.Series], caption: str, **layout: Any) -> Chart:
        lines = model_lines({label: curve(found) for label, found in models.items()}, model_colours(models))
        return Chart(f"{name}_{what}", figure(lines, **layout), caption, half=True)

    hour, log_axis = "Hour of the day", {"type": "log", "dtick": 1}
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": SIGNIFICANCE, "y1": SIGNIFICANCE}
    blocks: list[Block] = [
        table(
            _DISTRIBUTION + _SAMPLE_MEAN,
            "Distribution. Hours rejected: of 24, by Kruskal–Wallis at 5 %. MSE: of the mean day, month, "
            "season and year; over a year, even a perfect model scores about twice the variance.",
        ),
        chart("density", lambda found: found.density, "Kernel density.", x_title=axis, y_title="Density"),
        chart(
            "day", lambda found: pd.Series(found.daily_profile), "The mean day.", x_title=hour, y_title=axis
        ),
        table(
            _MEMORY + _LULLS,
            f"Memory. ACF is autocorrelation; its slope is nearer 0 where memory is longer. "
            f"A lull is an unbroken spell {lull}.",
        ),
        chart(
            "autocorrelation",
            lambda found: pd.Series(found.autocorrelation).iloc[1:].where(lambda value: value > 0),
            "Autocorrelation. A power law is a straight line here.",
            x_title="Lag (h)",
            y_title="Autocorrelation",
            xaxis=log_axis,
            yaxis=log_axis | {"range": [-2, 0]},
        ),
        chart(
            "lulls",
            lambda found: found.lulls.exceedance(),
            "How often a lull lasts at least so long.",
            x_title="Length (h)",
            y_title="Lulls a year",
            yaxis=log_axis,
        ),
        chart(
            "next_hour",
            lambda found: pd.Series(found.next_hour_rank_correlation),
            "Each hour with the next. Days that are drawn on their own fall to zero at midnight.",
            x_title=hour,
            y_title="Rank correlation",
        ),
        chart(
            "kruskal_wallis",
            lambda found: pd.Series(found.kruskal_wallis_p.clip(_LEAST_P)),
            "Kruskal–Wallis by hour. Below the dotted line, model and record differ.",
            x_title=hour,
            y_title="p-value",
            yaxis=log_axis,
            shapes=[level | {"line": {"color": MUTED, "dash": "dot", "width": 1}}],
        ),
    ]
    return Section(title, blocks)


def _rank_charts(models: Models) -> list[Chart]:
    hours = np.arange(24)
    scale = {"zmin": 0, "zmax": 1, "colorbar": {"title": {"text": "Spearman's ρ"}}}
    return [
        Chart(
            f"ranks_{label}",
            figure(
                [{"type": "heatmap", "x": hours, "y": hours, "z": found.rank_correlation, **scale}],
                x_title="Hour of the day",
                y_title="Hour of the day",
                height=300,
            ),
            f"{label}: wind speed in each hour with every other.",
            half=True,
        )
        for label, found in models.items()
    ]
