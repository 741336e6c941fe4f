"""How a design runs: its year, its months, two weeks hour by hour, its charge and its bad years."""

from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from models.operation.flows import Flow, Role, flows_with
from planner.formatting import Formats, LimitedFormat, counted, energy
from planner.report.charts import FLOW_COLOURS, INK, colour_of, figure, level, translucent
from planner.report.comparison import energy_figures, running_figures
from planner.report.page import Block, Chart, Paragraph, Section, Table
from planner.report.sources import MONTHS
from planner.results.plan import Plan
from planner.results.views import ChargeMap, OperationView, Week

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from planner.results.study import Results

_SUPPLIES = flows_with("renewable", "bought", "discharge", "unserved")  # from the axis up
_SINKS = flows_with("charge", "surplus")
_MOST_BARS = 100
_DAY_MS = 86_400_000


def operation_section(results: "Results", colours: dict[str, str]) -> Section:
    """Return the featured design at work."""
    plan, title = results.featured, "How it runs"
    if plan is None:
        return Section(title, [])
    hours, years = results.views.hours if results.views else None, len(plan.unserved_by_year)
    formats = Formats.of(results.case)
    blocks: list[Block] = [
        Paragraph(_basis(results, plan, hours)),
        Table(pd.DataFrame(energy_figures(plan, formats).items(), columns=["Energy", ""]), half=True),
        Table(pd.DataFrame(running_figures(plan, formats).items(), columns=["Running", ""]), half=True),
    ]
    if hours and hours.monthly_kw:
        blocks.append(_months(hours))
    if hours and hours.typical_week and hours.worst_lull:
        typical, lull = hours.typical_week, hours.worst_lull
        key = f"Supply is stacked above the axis, and a surplus goes below it. Hours are in {hours.zone}."
        worst = "The worst lull" if plan.operation.wind_kwh else "The hardest week"
        blocks += [
            Chart("typical_week", _week(typical), f"{_when(typical, years)} {key}", title="A typical week"),
            Chart(
                "worst_lull",
                _week(lull),
                f"{_when(lull, years)} {_lull_outcome(lull, _drawn_from(hours, years))}",
                title=worst,
            ),
        ]
    if hours and hours.charge:
        blocks.append(_charge_map(hours.charge, hours.zone, plan))
    if years > 1 and any(plan.unserved_by_year):
        blocks.append(
            _unserved_by_year(
                plan, formats.unserved, colours[plan.wind_model], hours.part_years if hours else ()
            )
        )
    return Section(title, blocks)


def _basis(results: "Results", plan: Plan, hours: OperationView | None) -> str:
    years = len(plan.unserved_by_year)
    text = f"The design was simulated hour by hour through {counted(years, 'year')}"
    if results.views and results.views.winds:
        text += f', on the wind of "{plan.wind_model}"'
    if plan.operation.generator_kwh or plan.operation.import_kwh:
        text += f", with {plan.strategy} dispatch"
    text += "."
    if hours and hours.ageing:
        text += " The project's years differ by growth, ageing or prices, and take the weather's in turn."
    if hours and (part := _drawn_from(hours, years)):
        worst = ", which hold the one with most load unserved" if plan.unserved_fraction else ""
        text += f" The figures are for all of them. Months, weeks and charge are drawn from {part}{worst}."
    return text


def _drawn_from(hours: OperationView, years: int) -> str:
    """Return the years that were traced, or nothing if all were."""
    first, last = hours.first_year, hours.last_year
    return f"years {first} to {last}" if last - first + 1 < years else ""


def _when(week: Week, years: int) -> str:
    day = f"{week.start.day} {MONTHS[week.start.month - 1]}"
    return f"From {day} of simulated year {week.year}." if years > 1 else f"From {day}."


def _lull_outcome(week: Week, part: str) -> str:
    roles: tuple[Role, ...] = ("load", "renewable", "unserved")
    load, renewable, unserved = (
        sum(sum(week.columns.get(flow.column, ())) for flow in flows_with(role)) for role in roles
    )
    of = f" of {part}" if part else ""
    outcome = f"{energy(unserved)} goes unserved" if unserved else "all of it is served"
    if renewable <= 0:
        return f"The load is {energy(load)}, with no renewable energy, and {outcome}."
    return (
        f"In no week{of} do renewables fare worse against the load. They give {energy(renewable)}, "
        f"the load is {energy(load)}, and {outcome}."
    )


def _colour(flow: Flow) -> str:
    """Return its group's colour, paler for what goes into a store or a grid that also supplies."""
    colour = colour_of(flow.group, FLOW_COLOURS)
    both_ways = flow in _SINKS and any(supply.group == flow.group for supply in _SUPPLIES)
    return translucent(colour, 0.4) if both_ways else colour


def _months(hours: OperationView) -> Chart:
    common = {"x": MONTHS, "hovertemplate": "%{fullData.name}, %{x}: %{y:,.3~r} kW<extra></extra>"}
    traces = [
        {
            "type": "bar",
            "name": flow.label,
            "y": hours.monthly_kw[flow.column],
            "marker": {"color": _colour(flow)},
        }
        | common
        for flow in _SUPPLIES
        if flow.column in hours.monthly_kw
    ]
    load = {
        "mode": "lines+markers",
        "name": "Load",
        "y": hours.monthly_kw.get("load_kw"),
        "line": {"color": INK},
    }
    chart = figure(
        [*traces, load | common], y_title="Mean power (kW)", barmode="relative", showlegend=True, height=320
    )
    caption = "What exceeds the load goes to losses, or is curtailed or exported."
    return Chart("months", chart, caption, title="Supply and load by month")


def _week(week: Week) -> "go.Figure":
    """Return the flows as steps, since each is an hour's mean, above the charge at each hour's end."""
    edges = pd.date_range(week.start, periods=len(week.columns["load_kw"]) + 1, freq="h").to_numpy()

    def steps(key: str, label: str, *, sign: int = 1, **line: Any) -> dict[str, Any]:
        kw = sign * np.array([*week.columns[key], week.columns[key][-1]])
        look = {"mode": "lines", "line": {"shape": "hv", **line}, "hovertemplate": "%{y:,.3~r} kW"}
        return {"type": "scatter", "name": label, "x": edges, "y": kw, **look}

    traces = [
        steps(flow.column, flow.label, sign=sign, width=0, color=_colour(flow))
        | {"stackgroup": str(sign), "fillcolor": _colour(flow)}
        for sign, flows in ((1, _SUPPLIES), (-1, _SINKS))
        for flow in flows
        if flow.column in week.columns
    ]
    traces.append(steps("load_kw", "Load", color=INK, width=1.5))
    layout: dict[str, Any] = {
        "xaxis": {"tickformat": "%-d %b", "hoverformat": "%-d %b, %H:%M", "dtick": _DAY_MS}
    }
    if "soc" in week.columns:
        colour = FLOW_COLOURS["battery"]
        charge = {
            "name": "State of charge",
            "x": edges[1:],
            "y": 100 * np.array(week.columns["soc"]),
            "yaxis": "y2",
        }
        look = {"fill": "tozeroy", "fillcolor": translucent(colour, 0.12), "line": {"color": colour}}
        traces.append(charge | look | {"mode": "lines", "showlegend": False, "hovertemplate": "%{y:.0f} %"})
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis"] = {"domain": [0.3, 1]}
        layout["yaxis2"] = {
            "domain": [0, 0.22],
            "range": [0, 103],
            "dtick": 50,
            "title": {"text": "Battery (%)"},
        }
        layout["height"] = 420
    return figure(traces, y_title="Power (kW)", hovermode="x unified", showlegend=True, **layout)


def _charge_map(charge: ChargeMap, zone: str, plan: Plan) -> Chart:
    cells = {
        "type": "heatmap",
        "x": _days(charge.start, len(charge.days)),
        "y": np.arange(24) + 0.5,
        "z": np.array(charge.days, float).T,
        "zmin": 0,
        "zmax": 100,
        "colorbar": {"title": {"text": "State of charge (%)"}},
        "hovertemplate": "%{x|%-d %b}: %{z:.0f} %<extra></extra>",
        "hoverongaps": False,
    }
    chart = figure(
        [cells],
        y_title=f"Hour of the day ({zone})",
        xaxis={"tickformat": "%b", "dtick": "M1", "ticklabelmode": "period"},
        yaxis={"dtick": 6, "showgrid": False},
        plot_bgcolor="#d9c9b8",
        height=280,
    )
    which = "the year"
    if len(plan.unserved_by_year) > 1:
        why = "most load goes unserved" if plan.unserved_fraction else "the battery is emptiest"
        which = f"simulated year {charge.year}, in which {why}"
    caption = f"Each hour of {which}. Pale is empty."
    if any(None in day for day in charge.days[1:-1]):
        caption += " Brown is a gap in the weather."
    return Chart("charge_map", chart, caption, title="The battery's charge through a year")


def _days(start: datetime, count: int) -> np.ndarray:
    return pd.date_range(start, periods=count, freq="D").to_numpy() + np.timedelta64(12, "h")


def _unserved_by_year(plan: Plan, unserved: LimitedFormat, colour: str, part_years: tuple[int, ...]) -> Chart:
    target = unserved.limit or 0
    shares = pd.Series(plan.unserved_by_year, range(1, len(plan.unserved_by_year) + 1))
    whole = shares.drop(list(part_years)) if len(part_years) < len(shares) else shares
    many, limited = len(shares) > _MOST_BARS, 0 < target < 1
    trace: dict[str, Any] = {
        "marker": {"color": colour},
        "hovertemplate": "%{x}: %{hovertext}<extra></extra>",
    }
    if many:
        ranked = np.sort(whole)[::-1]
        trace |= {"mode": "lines", "fill": "tozeroy", "x": np.arange(len(ranked)) + 1, "y": 100 * ranked}
        trace["hovertext"] = list(map(unserved, ranked))
    else:
        trace |= {"type": "bar", "x": shares.index.to_numpy(), "y": 100 * shares.to_numpy()}
        trace["hovertext"] = list(map(unserved, shares))
        trace["marker"]["opacity"] = [1 if year in whole.index else 0.35 for year in shares.index]
    chart = figure(
        [trace],
        x_title="Simulated years, worst first" if many else "Simulated year",
        y_title="Unserved (% of the load)",
        xaxis={"dtick": 1} if len(shares) < 32 else {},
        shapes=[level(100 * target)] if limited else [],
        height=300,
    )
    caption = f"The worst year leaves {unserved(whole.max())} unserved."
    if limited:
        missed = sum(map(unserved.is_violated_by, whole)) or "none"
        caption += f" The dashed line is the target, exceeded in {missed} of {counted(len(whole), 'year')}."
    if len(whole) < len(shares):
        caption += f" Parts of a year are {'left out' if many else 'pale, and not counted'}."
    return Chart("unserved_by_year", chart, caption, title="Unserved energy by year")
