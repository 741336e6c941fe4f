"""The report of `reduce`: the scenarios, what they stand for, and what they lose."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from planner.formatting import number, percent
from planner.report.charts import SERIES_COLOURS, figure
from planner.report.page import Block, Chart, Column, Headline, Headlines, Page, Section, Table, Warnings
from planner.report.sources import data_section

if TYPE_CHECKING:
    from planner.results.reduction import ScenarioSet

_MOST_DRAWN = 24
_DASHES = ("solid", "dash", "dot")
_HEADINGS = {
    "wind_speed": "Wind speed (m/s)",
    "wind_speed_cubed": "Cubed speed (m³/s³)",
    "load_kw": "Load (kW)",
}


def title(result: "ScenarioSet") -> str:
    settings = result.settings
    return (
        f"{settings.wind_model}: {len(result.assignment):,} {settings.over} reduced to "
        f"{len(result.probabilities):,} ({settings.method})"
    )


def scenario_table(result: "ScenarioSet") -> tuple[pd.DataFrame, list[Column]]:
    """Return a row for each scenario, without the columns that say nothing."""
    table, over = result.probabilities, result.settings.over
    columns = [
        Column("scenario", "Scenario"),
        Column("probability", "Probability", partial(percent, decimals=1)),
        Column("stands_for", over.capitalize()),
    ]
    if table["realisation"].notna().any():
        if result.assignment["realisation"].nunique() > 1:
            columns.append(Column("realisation", "Realisation"))
        columns.append(Column("date" if over == "days" else "year", "Taken from"))
    columns += [Column(f"mean_{name}", _heading(name), number) for name in _quantities(result)]
    if result.settings.keep_worst_lull:
        columns.append(Column("worst_lull", "Worst lull", lambda kept: "yes" if kept else ""))
    return table, columns


def means_table(result: "ScenarioSet") -> tuple[pd.DataFrame, list[Column]]:
    return result.means, [
        Column("quantity", "Mean of", _heading),
        Column("original", "Original", number),
        Column("reduced", "Reduced", number),
        Column("change", "Change", partial(percent, decimals=1, signed=True)),
    ]


def distances(result: "ScenarioSet") -> list[Headline]:
    transport, paper = (
        number(value, digits=4) for value in (result.transport_distance, result.paper_distance)
    )
    return [
        Headline("Transport distance", transport, f"{result.distance_unit}; lower is better"),
        Headline("Salehi Borujeni's Eq. 17", paper, f"{result.distance_unit}; favours average scenarios"),
    ]


def reduction_page(result: "ScenarioSet") -> Page:
    overview: list[Block] = [
        Warnings(result.warnings),
        Headlines(distances(result)),
        Table(*means_table(result), caption="The scenarios, weighted by probability, against the originals."),
    ]
    long_table = len(result.probabilities) > _MOST_DRAWN
    scenarios: list[Block] = [
        *(_profile_chart(result, name) for name in _quantities(result)),
        Table(*scenario_table(result), caption="Each scenario, with its means.", folded=long_table),
    ]
    sections = [Section("What is kept", overview), Section("The scenarios", scenarios)]
    if result.settings.over == "days":
        sections.append(Section("Through the year", [_season_chart(result)]))
    sections.append(data_section(result))
    return Page(result.name, title(result), sections, f"microplan {result.version}")


def _quantities(result: "ScenarioSet") -> list[str]:
    return list(result.scenarios.columns.drop(["scenario", "hour"]))


def _heading(quantity: str) -> str:
    return _HEADINGS.get(quantity) or f"{quantity.removesuffix('_output_kw')} output (kW)"


def _drawn(result: "ScenarioSet") -> pd.DataFrame:
    """Return the likeliest scenarios and the worst lull, in their order."""
    ranked = result.probabilities.sort_values(["worst_lull", "probability"], ascending=False, kind="stable")
    return ranked.head(_MOST_DRAWN).sort_index()


def _profile_chart(result: "ScenarioSet", quantity: str) -> Chart:
    by_day, drawn, traces = result.settings.over == "days", _drawn(result), []
    profiles = result.scenarios[quantity].to_numpy().reshape(len(result.probabilities), -1)
    if not by_day:
        profiles = profiles[:, : 52 * 168].reshape(-1, 52, 168).mean(axis=2)
    for place, row in enumerate(drawn.itertuples()):
        dash, colour = divmod(place, len(SERIES_COLOURS))
        width = 1 + 2.5 * row.probability / drawn["probability"].max()
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": f"{row.scenario} ({percent(row.probability, decimals=1)})",
                "x": np.arange(profiles.shape[1]) + (not by_day),
                "y": profiles[row.scenario - 1],
                "line": {"color": SERIES_COLOURS[colour], "dash": _DASHES[dash], "width": width},
            }
        )
    which = "The scenarios" if len(drawn) == len(profiles) else f"{len(drawn)} of the scenarios"
    caption = f"{which}{'' if by_day else ', as weekly means'}. A thicker line is more likely."
    x_title = f"Hour of the day ({result.zone})" if by_day else "Week of the year"
    chart = figure(traces, x_title=x_title, y_title=_heading(quantity))
    return Chart(quantity, chart, caption, title=f"{_heading(quantity)} in each scenario")


def _season_chart(result: "ScenarioSet") -> Chart:
    drawn, assignment = _drawn(result)["scenario"], result.assignment
    months = assignment["date"].str[-5:-3].astype(int)
    shares = pd.crosstab(assignment["scenario"], months, normalize="columns").reindex(
        index=drawn, columns=range(1, 13)
    )
    heatmap = {
        "type": "heatmap",
        "x": [pd.Timestamp(2001, month, 1).month_name()[:3] for month in shares.columns],
        "y": [str(scenario) for scenario in drawn],
        "z": 100 * shares.to_numpy(),
        "zmin": 0,
        "colorbar": {"title": {"text": "Days of the month (%)"}},
    }
    chart = figure([heatmap], y_title="Scenario", yaxis={"autorange": "reversed", "type": "category"})
    return Chart(
        "seasons", chart, "Which scenarios stand for the days of each month.", title="Scenarios by month"
    )
