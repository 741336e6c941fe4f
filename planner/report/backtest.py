"""The report of `backtest`, from its saved results alone."""

from collections.abc import Callable
from functools import partial
from statistics import median
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.formatting import Formats, chance, fixed, money, percent, rating, typed, with_unit
from planner.report.charts import INK, figure, level, model_colours, translucent
from planner.report.page import (
    Block,
    Chart,
    Column,
    Headline,
    Headlines,
    Page,
    Paragraph,
    Section,
    Table,
    Warnings,
)
from planner.report.sources import data_section

if TYPE_CHECKING:
    from planner.results.backtest import Backtest, ModelRanking, Trial

_size = partial(percent, decimals=1)
_signed = partial(percent, decimals=1, signed=True)

_TITLES = {
    "storage_error": "How far off the storage is",
    "npc_error": "How far off the cost is",
    "unserved": "The reliability really reached",
    "storage_kwh": "Storage against the truth",
    "npc": "Cost against the truth",
}
_LEGEND = (
    "An error is the median distance from the best design for the years left out, and a bias the median with "
    "its sign. The rank goes by the sum of the errors in storage and NPC. A trial is missed if its "
    "design violates a requirement over the other years together."
)


def backtest_page(backtest: "Backtest") -> Page:
    """Return the ranking, the spread of each model's errors, and every trial."""
    table, columns = ranking_table(backtest)
    ranking: list[Block] = [
        Headlines(_headlines(backtest.ranking[0], Formats.of(backtest.case))),
        *map(Paragraph, backtest.sentences),
        Table(table, columns, caption=_LEGEND, highlight=table["rank"] == 1),
        Warnings(backtest.warnings),
    ]
    sections = [
        Section("Ranking", ranking),
        Section("Errors and reliability", _spreads(backtest)),
        Section("Year by year", [*_intervals(backtest), *_trial_tables(backtest)]),
        data_section(backtest),
    ]
    subtitle = f"Backtest of the wind models on {len(backtest.years)} years"
    return Page(backtest.name, subtitle, sections, footer=f"microplan {backtest.version}")


def _headlines(best: "ModelRanking", formats: Formats) -> list[Headline]:
    if not best.designs:
        return []
    errors = {"Its error in storage": best.storage_error, "Its error in NPC": best.npc_error}
    return [
        Headline("Best wind model", best.wind_model),
        *(
            Headline(label, _size(error), "the median")
            for label, error in errors.items()
            if error is not None
        ),
        Headline("Really unserved", formats.unserved(best.unserved_fraction), "by its designs, on average"),
    ]


def ranking_table(backtest: "Backtest") -> tuple[pd.DataFrame, list[Column]]:
    """Return a row for each wind model, and the columns that have something to say."""
    table, unserved = backtest.to_frame(), Formats.of(backtest.case).unserved
    columns = [
        Column("wind_model", "Wind model"),
        Column("rank", "Rank"),
        Column("storage_error", "Storage error", _size),
        Column("storage_bias", "Storage bias", _signed),
        Column("npc_error", "NPC error", _size),
        Column("npc_bias", "NPC bias", _signed),
        Column("unserved_fraction", "Unserved", unserved),
        Column("worst_unserved_fraction", "In worst trial", unserved),
        Column("target_missed", "Trials missed", chance),
        Column("years_missed", "Years missed", chance),
        Column(
            "confidence_held", f"Met at {typed(backtest.confidence or 0, per_cent=True)} confidence", chance
        ),
    ]
    if (table["designs"] < len(backtest.years)).any():
        columns.append(Column("designs", "Designs"))
    return table, [column for column in columns if table[column.key].notna().any()]


def _spreads(backtest: "Backtest") -> list[Block]:
    target = backtest.case["reliability"]["max_unserved_fraction"]
    dots = "A dot is one training year, and the bar the median."
    charts = [
        _spread(
            backtest,
            "storage_error",
            lambda trial: trial.error("storage_kwh"),
            "Error in storage (%)",
            0,
            dots,
        ),
        _spread(
            backtest, "npc_error", lambda trial: trial.error("npc"), "Error in the promised NPC (%)", 0, dots
        ),
        _spread(
            backtest,
            "unserved",
            lambda trial: trial.replay.unserved_fraction if trial.replay else None,
            "Unserved in the years left out (% of the load)",
            target,
            "The dashed line is the target.",
        ),
    ]
    return [chart for chart in charts if chart]


def _spread(
    backtest: "Backtest",
    name: str,
    measure: Callable[["Trial"], float | None],
    title: str,
    ideal: float,
    caption: str,
) -> Chart | None:
    colours = model_colours(ranked.wind_model for ranked in backtest.ranking)
    write = Formats.of(backtest.case).unserved if name == "unserved" else _signed
    traces: list[dict[str, Any]] = []
    for model, colour in colours.items():
        own = (trial for trial in backtest.trials if trial.wind_model == model)
        if values := {trial.year: value for trial in own if (value := measure(trial)) is not None}:
            dots = {
                "x": [100 * value for value in values.values()],
                "y": [model] * len(values),
                "text": list(values),
                "marker": {"color": translucent(colour, 0.55), "size": 9},
                "hovertext": list(map(write, values.values())),
                "hovertemplate": "%{y}, from %{text}: %{hovertext}<extra></extra>",
            }
            bar = {
                "x": [100 * median(values.values())],
                "y": [model],
                "marker": {"symbol": "line-ns", "size": 20, "line": {"color": colour, "width": 3}},
                "hovertext": [write(median(values.values()))],
                "hovertemplate": "%{y}, median: %{hovertext}<extra></extra>",
            }
            traces += [{"type": "scatter", "mode": "markers"} | trace for trace in (dots, bar)]
    if not traces:
        return None
    chart = figure(
        traces,
        x_title=title,
        shapes=[level(100 * ideal, axis="x")],
        xaxis={"zeroline": False},
        yaxis={"autorange": "reversed", "type": "category"},
        showlegend=False,
        height=110 + 40 * len(colours),
    )
    return Chart(name, chart, caption, title=_TITLES[name])


def _intervals(backtest: "Backtest") -> list[Block]:
    """Return, for the best model that has intervals, each year's interval against the truth."""
    with_interval = [trial for trial in backtest.trials if trial.interval and trial.sized]
    ranks = {ranked.wind_model: ranked.rank for ranked in backtest.ranking}
    if not with_interval:
        return []
    model = min((trial.wind_model for trial in with_interval), key=ranks.__getitem__)
    trials = [trial for trial in with_interval if trial.wind_model == model]
    axes = {"storage_kwh": "Storage (kWh)"} if backtest.case["batteries"] else {}
    axes["npc"] = with_unit("Net present cost", backtest.currency)
    caption = f'The design of "{model}" from each training year, with its 80 % interval.'
    colour = model_colours(ranks)[model]
    return [
        Chart(
            f"interval_{field}",
            _whiskers(trials, field, title, colour),
            caption,
            title=_TITLES[field],
            half=len(axes) > 1,
        )
        for field, title in axes.items()
    ]


def _whiskers(trials: list["Trial"], field: str, title: str, colour: str) -> Any:
    sized = [getattr(trial.sized, field) for trial in trials]
    ends = [getattr(trial.interval, field) for trial in trials]
    whiskers = {
        "array": [None if end.high is None else end.high - at for end, at in zip(ends, sized, strict=True)],
        "arrayminus": [at - end.low for end, at in zip(ends, sized, strict=True)],
        "width": 0,
    }
    common = {"type": "scatter", "x": [trial.year for trial in trials]}
    traces: list[dict[str, Any]] = [
        common
        | {"name": "Sized", "y": sized, "mode": "markers", "error_y": whiskers, "marker_color": colour},
        common
        | {
            "name": "Best for the other years",
            "y": [getattr(trial.truth, field, None) for trial in trials],
            "mode": "lines",
            "line": {"color": INK, "dash": "dash", "width": 1, "shape": "hvh"},
        },
    ]
    for trace in traces:
        trace["hovertext"] = list(map(money if field == "npc" else rating, trace["y"]))
        trace["hovertemplate"] = "%{fullData.name}, %{x}: %{hovertext}<extra></extra>"
    return figure(traces, y_title=title, xaxis={"type": "category"})


def _trial_tables(backtest: "Backtest") -> list[Block]:
    table = backtest.tables()["trials"]
    design = next((trial.sized.design for trial in backtest.trials if trial.sized), {})
    columns = [
        Column("wind_model", "Wind model"),
        Column("year", "Fitted on"),
        *(Column(name, name, fixed) for name in design),
        Column("storage_kwh", "Storage (kWh)", rating),
        Column("storage_error", "Storage error", _signed),
        Column("npc", "NPC", money),
        Column("npc_error", "NPC error", _signed),
        Column("replay.unserved_fraction", "Unserved", Formats.of(backtest.case).unserved),
        Column("replay.years_missed", "Years missed", fixed),
        Column("failure", "Why there is no design"),
    ]
    columns = [column for column in columns if column.key in table and table[column.key].notna().any()]
    blocks: list[Block] = [Table(table, columns, caption="Every trial", folded=len(table) > 20)]
    if backtest.left_out:
        gaps = pd.DataFrame(year.model_dump() for year in backtest.left_out)
        headings = [Column("label", "Year"), Column("coverage", "Hours with wind", percent)]
        blocks.append(Table(gaps, headings, caption="Years left out for their gaps", folded=True))
    return blocks
