"""The sections of a study's report on what to build and how far to trust it, from saved results alone."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.formatting import Formats, LimitedFormat, chance, money, rating, typed, with_unit
from planner.report.charts import ACCENT, DIVERGING, INK, MUTED, figure, level, model_colours, translucent
from planner.report.page import Block, Chart, Column, Headline, Section, Table
from planner.results.advice import SOURCE_NAMES, Advice, DesignCheck, Interval, Optimum, Range, Replay
from planner.results.plan import describe_design

if TYPE_CHECKING:
    from planner.results.study import Results

_ALL_MEASURED = "All measured years"


def trust_section(results: "Results") -> Section:
    """Return the evidence: the interval, the cross-check and the measured years, as far as there is any."""
    advice, blocks = results.advice, []
    if advice and advice.checks:
        unserved = Formats.of(results.case).unserved
        advice = advice.model_copy(update={"max_unserved_fraction": unserved.limit})  # older files lack it
        blocks = [
            *_interval_blocks(advice, results.currency),
            *_confidence_blocks(advice, results.currency),
            *_uncertainty_blocks(advice, results.currency),
            *_cross_check_blocks(advice, unserved.limit or 0),
            *_risk_blocks(advice),
            *_measured_blocks(advice, unserved),
        ]
    return Section("How far to trust it", blocks)


def advice_headlines(advice: Advice, currency: str) -> list[Headline]:
    """Return the design, its storage and cost with their intervals, and its chance of a bad year."""
    plan, check, interval = advice.plan, advice.check, advice.interval
    if plan is None or check is None:
        return []
    figures = [Headline("Design", describe_design(plan.design))]
    if plan.storage_kwh:
        note = _range_note(interval.storage_kwh if interval else None, rating)
        figures.append(Headline("Storage", f"{rating(plan.storage_kwh)} kWh", note))
    note = _range_note(interval.npc if interval else None, money)
    figures.append(Headline("Net present cost", money(plan.npc, currency), note))
    if check.chance is not None:
        figures.append(Headline("Confidence", chance(check.chance), "in the long term"))
    if check.miss_chance is not None:
        figures.append(Headline("Chance of missing the target", chance(check.miss_chance), "in a given year"))
    return figures


def cross_check_table(advice: Advice) -> tuple[pd.DataFrame, list[Column]]:
    """Return a row for each distinct design of each wind model, with its unserved energy under each wind."""
    checks = _distinct(advice)
    winds = list(_replays(advice, next(iter(checks.values()))))
    rows = [
        {"name": name, "recommended": check.recommended, "storage_kwh": check.storage_kwh}
        | dict(enumerate(_marked(advice, check)))  # a wind may have any name
        | {"miss_chance": check.miss_chance}
        for name, check in checks.items()
    ]
    columns = [Column("name", "Design of")]
    if any(check.storage_kwh for check in advice.checks):
        columns.append(Column("storage_kwh", "Storage (kWh)", rating))
    columns += [Column(number, wind) for number, wind in enumerate(winds)]
    if any(check.miss_chance is not None for check in advice.checks):
        columns.append(Column("miss_chance", "Chance of a missed year", chance))
    return pd.DataFrame(rows), columns


def _distinct(advice: Advice) -> dict[str, DesignCheck]:
    """Return the checks by name. A method is named only where one wind model has several designs."""
    by_model: dict[str, dict[tuple[object, ...], DesignCheck]] = {}
    for check in advice.checks:
        designs, key = by_model.setdefault(check.wind_model, {}), (*check.design.values(), check.strategy)
        if key not in designs or check.recommended:
            designs[key] = check
    return {
        f"{model} by {check.method}" if len(designs) > 1 else model: check
        for model, designs in by_model.items()
        for check in designs.values()
    }


def _replays(advice: Advice, check: DesignCheck) -> dict[str, Replay]:
    """Return the replays by wind. The whole record is left out where a wind model is that very record."""
    repeated = all(other.measured in other.under.values() for other in advice.checks)
    return check.under | ({_ALL_MEASURED: check.measured} if check.measured and not repeated else {})


def _marked(advice: Advice, check: DesignCheck) -> list[str]:
    """Return the load unserved under each wind, with a star where the design violates the requirements."""
    unserved = Formats.of({"reliability": {"max_unserved_fraction": advice.max_unserved_fraction}}).unserved
    return [
        unserved(replay.unserved_fraction) + ("" if replay.meets_requirements else " *")
        for replay in _replays(advice, check).values()
    ]


def _range_note(ends: Range | None, show: Callable[[float], str]) -> str:
    if ends is None:
        return ""
    return f"80 % interval: {show(ends.low)} " + ("or more" if ends.high is None else f"to {show(ends.high)}")


def _interval_blocks(advice: Advice, currency: str) -> list[Block]:
    interval = advice.interval
    if interval is None:
        return []
    count = len(interval.optima)
    dots = (
        f"{count} climates that the record allows"
        if interval.source == "climates"
        else f"{count} resamplings of the record's years"
    )
    charts: list[Block] = []
    if interval.storage_kwh:
        chart = _interval_figure(advice, interval, "storage_kwh", "Storage (kWh)")
        caption = "The band is the 80 % interval, and the diamond the recommended design."
        charts.append(
            Chart("interval_storage_kwh", chart, caption, title="Storage, and its interval", half=True)
        )
    chart = _interval_figure(advice, interval, "npc", with_unit("Net present cost", currency))
    caption = f"The last row has the best design for each of {dots}."
    return [
        *charts,
        Chart("interval_npc", chart, caption, title="Cost, and its 80 % interval", half=bool(charts)),
    ]


def _interval_figure(advice: Advice, interval: Interval, field: str, title: str) -> Any:
    checks = _distinct(advice)
    colours = model_colours(check.wind_model for check in advice.checks)
    values = [getattr(check, field) for check in checks.values()]
    climates = [getattr(optimum, field) for optimum in interval.optima if optimum]
    dots = {"type": "scatter", "mode": "markers", "hovertemplate": "%{y}: %{hovertext}<extra></extra>"}
    write = money if field == "npc" else rating
    marker = {
        "color": [colours[check.wind_model] for check in checks.values()],
        "size": [14 if check.recommended else 10 for check in checks.values()],
        "symbol": ["diamond" if check.recommended else "circle" for check in checks.values()],
        "opacity": 1,
    }
    traces = [
        dots | {"x": values, "y": list(checks), "hovertext": list(map(write, values)), "marker": marker},
        dots
        | {
            "x": climates,
            "y": ["plausible climates"] * len(climates),
            "hovertext": list(map(write, climates)),
            "marker": {"color": translucent(MUTED, 0.55), "size": 7},
        },
    ]
    ends: Range = getattr(interval, field)
    band = {
        "type": "rect",
        "x0": ends.low,
        "x1": 1.05 * max(values + climates) if ends.high is None else ends.high,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": translucent(ACCENT, 0.13),
        "line": {"width": 1, "color": translucent(ACCENT, 0.3)},
        "layer": "below",
    }
    return figure(
        traces,
        x_title=title,
        shapes=[band],
        showlegend=False,
        yaxis={"autorange": "reversed", "type": "category"},
        height=130 + 30 * len(checks),
    )


def _confidence_blocks(advice: Advice, currency: str) -> list[Block]:
    plan, safer = advice.plan, advice.confident
    if plan is None or safer is None:
        return []
    designs = {"Without a margin": advice.without_confidence, "Recommended": Optimum.of(plan)}
    designs[f"At {typed(safer.confidence, per_cent=True)} confidence"] = safer.optimum
    rows = [
        {
            "name": name,
            "design": describe_design(each.design),
            "storage_kwh": each.storage_kwh,
            "npc": each.npc,
        }
        for name, each in designs.items()
        if each and (name == "Recommended" or each != designs["Recommended"])
    ]
    if len(rows) < 2:
        return []
    table = pd.DataFrame(rows).sort_values("npc", ignore_index=True)
    columns = [Column("name", "What confidence costs"), Column("design", "Design")]
    columns += [Column("storage_kwh", "Storage (kWh)", rating)] * bool(table["storage_kwh"].any())
    columns.append(Column("npc", with_unit("NPC", currency), money))
    return [Table(table, columns, highlight=table["name"] == "Recommended")]


def _uncertainty_blocks(advice: Advice, currency: str) -> list[Block]:
    if (uncertainty := advice.uncertainty) is None:
        return []
    rises = {SOURCE_NAMES.get(name, name): rise for name, rise in uncertainty.npc_rises.items()}
    rises["all together"] = uncertainty.together
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": list(rises.values()),
        "y": [name.capitalize() for name in rises],
        "text": list(map(money, rises.values())),
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [*[translucent(ACCENT, 0.6)] * (len(rises) - 1), translucent(MUTED, 0.55)]},
        "hovertemplate": "%{y}: %{text}<extra></extra>",
    }
    chart = figure(
        [bars],
        x_title=with_unit("Rise in net present cost, one time in ten", currency),
        xaxis={"range": [0, 1.15 * uncertainty.together]},
        showlegend=False,
        yaxis={"autorange": "reversed", "type": "category"},
        height=110 + 32 * len(rises),
    )
    caption = (
        "Independent sources add as squares. The table [uncertainty] of the case sets all but the weather."
    )
    return [Chart("uncertainty", chart, caption, title="What is most uncertain")]


def _cross_check_blocks(advice: Advice, target: float) -> list[Block]:
    checks = _distinct(advice)
    replays = [_replays(advice, check) for check in checks.values()]
    if len(replays[0]) == 1 and len(checks) == 1:
        return []
    cells = {
        "type": "heatmap",
        "x": list(replays[0]),
        "y": list(checks),
        "z": [[_shade(replay, target) for replay in row.values()] for row in replays],
        "text": [_marked(advice, check) for check in checks.values()],
        "texttemplate": "%{text}",
        "textfont": {"color": INK},
        "hovertemplate": "The design of %{y} on %{x}: %{text}<extra></extra>",
        "colorscale": DIVERGING,
        "zmin": -1.4,
        "zmax": 1.4,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    chart = figure(
        [cells],
        x_title="Replayed on the wind of",
        y_title="Design of",
        xaxis={"type": "category", "showline": False, "ticks": ""},
        yaxis={"autorange": "reversed", "type": "category", "showgrid": False},
        height=130 + 36 * len(checks),
    )
    caption = "The share of the load unserved. Orange, with a *, is where a design violates the requirements."
    return [Chart("cross_check", chart, caption, title="Each design on each wind")]


def _risk_blocks(advice: Advice) -> list[Block]:
    table = pd.DataFrame(
        {
            "name": name,
            "design": describe_design(check.design),
            "miss_chance": check.miss_chance,
            "chance": check.chance,
            "climates_met": check.climates_met
            if check.chance is None
            else None,  # older files have only this
            "years_missed": _years_missed(check.measured),
            "recommended": check.recommended,
        }
        for name, check in _distinct(advice).items()
    )
    risks = [
        Column("miss_chance", "Chance of a missed year", chance),
        Column("chance", "Confidence in the long term", chance),
        Column("climates_met", "Climates in which it meets the requirements", chance),
        Column("years_missed", "Years missed on the measured wind", numeric=True),
    ]
    if not (risks := [column for column in risks if table[column.key].notna().any()]):
        return []
    caption = "A year is missed if more of its load goes unserved than the target allows."
    if _repeats_weather(advice):
        caption += " A year of wind is simulated several times, with other sun, outages, growth or ageing."
    columns = [Column("name", "Design of"), Column("design", "Design"), *risks]
    return [Table(table, columns, caption=caption, highlight=table["recommended"])]


def _years_missed(replay: Replay | None) -> str | None:
    return f"{replay.years_missed:,} of {replay.years:,}" if replay and replay.years else None


def _repeats_weather(advice: Advice) -> bool:
    """Whether a measured year is simulated more than once, at other ages or with other sun."""
    return any(
        check.measured.years > check.measured.years_of_weather for check in advice.checks if check.measured
    )


def _shade(replay: Replay, target: float) -> float:
    """Return -1 to 1: below 0 for a design that meets it, and further from 0 the further from the target."""
    distance = abs(replay.unserved_fraction - target) / (replay.unserved_fraction + target + 1e-4)
    return (0.15 + 0.85 * distance) * (-1 if replay.meets_requirements else 1)


def _best_of_each_model(advice: Advice) -> list[DesignCheck]:
    def merit(check: DesignCheck) -> tuple[bool, bool, float]:
        return check.recommended, check.under[check.wind_model].meets_requirements, -check.npc

    models = dict.fromkeys(check.wind_model for check in advice.checks)
    return [
        max((check for check in advice.checks if check.wind_model == model), key=merit) for model in models
    ]


def _measured_blocks(advice: Advice, unserved: LimitedFormat) -> list[Block]:
    years = [year for year in advice.measured_years if year.whole]
    if len(years) < 2:
        return []
    colours = model_colours(check.wind_model for check in advice.checks)
    traces = []
    for check in _best_of_each_model(advice):
        trace = {
            "name": check.wind_model,
            "x": [year.label for year in years],
            "y": [100 * check.unserved_by_measured_year[year.label] for year in years],
            "hovertext": [unserved(check.unserved_by_measured_year[year.label]) for year in years],
            "hovertemplate": "%{fullData.name}, %{x}: %{hovertext}<extra></extra>",
        }
        colour = colours[check.wind_model]
        if check.recommended:
            traces.append(trace | {"type": "bar", "marker": {"color": translucent(colour, 0.6)}})
        else:
            traces.append(
                trace | {"type": "scatter", "mode": "markers", "marker": {"color": colour, "size": 8}}
            )
    chart = figure(
        traces,
        y_title="Unserved (% of the load)",
        shapes=[level(100 * (unserved.limit or 0))],
        xaxis={"type": "category"},
        showlegend=True,
    )
    caption = "Each wind model's cheapest design in each whole measured year. The dashed line is the target."
    if _repeats_weather(advice):
        caption += " Each figure is the mean of the project's years that have that wind."
    if any(year.held_out for year in years):
        seen = ", ".join(year.label for year in advice.measured_years if not year.held_out)
        caption += f" The wind models saw only {seen}."
    return [Chart("measured_years", chart, caption, title="Unserved energy in the measured years")]
