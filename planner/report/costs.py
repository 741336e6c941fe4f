"""Where a design's money goes, and when."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from models.economics.costs import COST_KINDS, CostKind
from planner.formatting import MISSING, Formats, counted, money, percent, typed, with_unit
from planner.report.charts import FLOW_COLOURS, INK, colour_of, figure
from planner.report.comparison import baseline_caveats, baseline_figures
from planner.report.page import Block, Chart, Column, Headline, Headlines, Paragraph, Section, Table
from planner.results.plan import BaselineKind, CostParts, Plan, describe_design

if TYPE_CHECKING:
    from planner.results.study import Results

# Blues for what is owned, and the colours of the flows for what is bought by the kWh.
_COLOURS = FLOW_COLOURS | {
    "capital": "#17548a",
    "replacement": "#7fb2d6",
    "om": "#e3c16f",
    "fuel": FLOW_COLOURS["generator"],
    "salvage": "#b8c0ca",
}
_BASELINES: dict[BaselineKind, str] = {
    "diesel-only": "generators alone",
    "grid-only": "the grid alone",
    "grid-and-diesel": "the grid and generators",
    "do-nothing": "building nothing",
}


def cost_section(results: "Results") -> Section:
    """Return the featured design's cost by component, its cash flow, and its return on the baseline."""
    plan, currency = results.featured, results.currency
    kinds = [kind for kind in COST_KINDS if plan and getattr(plan.costs, kind.name)]
    if plan is None or not kinds:
        return Section("Cost", [])
    parts, years = _parts(plan), _by_year(plan)
    formats = Formats.of(results.case)
    outlay = formats.bare_capital  # the first row of the cash flow is the capital, in each of its columns
    by_kind = [
        Column(kind.name, kind.label, _unless_zero(outlay if kind.name == "capital" else money))
        for kind in kinds
    ]
    total = pd.DataFrame([{"name": "Total", **plan.costs.model_dump(), "total": plan.npc}])
    blocks: list[Block] = [
        Paragraph(_terms(results, plan)),
        _component_chart(parts, kinds, formats),
        Table(
            pd.concat([parts, total], ignore_index=True),
            [Column("name", "Component"), *by_kind, Column("total", with_unit("Total", currency), money)],
            highlight=[False] * len(parts) + [True],
        ),
        _cash_flow_chart(years, kinds, formats),
        Table(
            years,
            [
                Column("year", "Year"),
                *by_kind,
                Column("total", "Total", outlay),
                Column("present_value", "Present value", outlay),
            ],
            caption=with_unit("The cash flow by year", currency),
            folded=True,
        ),
    ]
    if plan.baseline and (against := baseline_figures(plan, formats)):
        base = plan.baseline
        equipment = f" ({describe_design(base.design)}, run as {base.strategy})" * any(base.design.values())
        caveats = " ".join(baseline_caveats(base).values())
        blocks += [
            Paragraph(
                f"Against the baseline of {_BASELINES[base.kind]}{equipment}, the design's net present "
                f"cost is {money(abs(base.npc - plan.npc), currency)} "
                f"{'lower' if plan.npc <= base.npc else 'higher'}. IRR is the real rate of return."
            ),
            Headlines([Headline(label, value) for label, value in against.items()]),
            *([Paragraph(caveats)] if caveats else []),
        ]
    return Section("Cost", blocks)


def _unless_zero(write: Callable[[float], str]) -> Callable[[float], str]:
    return lambda value: write(value) if value else MISSING


def _terms(results: "Results", plan: Plan) -> str:
    last, given = plan.payments[-1], results.case["economics"]["discount_rate"]
    rate = (
        percent(last.discount_factor ** (-1 / last.year) - 1)
        if given is None
        else typed(given, per_cent=True)
    )
    salvage = (
        " Salvage is the worth of the life left in the equipment at the end." if plan.costs.salvage else ""
    )
    return (
        f"Over {counted(results.case['economics']['years'], 'year')}, the design's net present cost is "
        f"{money(plan.npc, results.currency)}. Prices are in today's money, and later payments are "
        f"discounted at a real rate of {rate} a year.{salvage}"
    )


def _parts(plan: Plan) -> pd.DataFrame:
    """Return the discounted costs of each component that has any, then those that belong to none."""
    parts = [
        *plan.costs_by_component.items(),
        *(
            (kind.label, CostParts(**plan.costs.model_dump(include={kind.name})))
            for kind in COST_KINDS
            if kind.site
        ),
    ]
    return pd.DataFrame(
        {"name": name, **costs.model_dump(), "total": costs.total}
        for name, costs in parts
        if costs != CostParts()
    )


def _by_year(plan: Plan) -> pd.DataFrame:
    """Return the cash flow, with a replacement that falls within a year counted to that year."""
    flow = plan.cash_flow.drop(columns="discount_factor")
    return flow.assign(year=np.ceil(flow["year"]).astype(int)).groupby("year", as_index=False).sum()


def _bar(kind: CostKind, table: pd.DataFrame, axis: str, formats: Formats) -> dict[str, Any]:
    """Return the bars of one kind of cost, whose amounts in `table` go along `axis`."""
    write = formats.bare_capital if kind.name == "capital" else money
    return {
        "type": "bar",
        "name": kind.label,
        "marker": {"color": colour_of(kind.name, _COLOURS)},
        axis: table[kind.name].to_numpy(),
        "hovertext": list(map(write, table[kind.name])),
    }


def _component_chart(parts: pd.DataFrame, kinds: list[CostKind], formats: Formats) -> Chart:
    rows, hover = np.arange(len(parts)), "%{fullData.name}: %{hovertext}<extra></extra>"
    chart = figure(
        [
            _bar(kind, parts, "x", formats) | {"orientation": "h", "y": rows, "hovertemplate": hover}
            for kind in kinds
        ],
        x_title=with_unit("Present value", formats.currency),
        barmode="relative",
        showlegend=True,
        xaxis={"showgrid": True, "tickformat": ",~r"},
        yaxis={
            "tickvals": rows,
            "ticktext": parts["name"].tolist(),
            "autorange": "reversed",
            "showgrid": False,
            "zeroline": False,
        },
        height=110 + 40 * len(parts),
    )
    return Chart("cost_by_component", chart, title="Cost by component")


def _cash_flow_chart(years: pd.DataFrame, kinds: list[CostKind], formats: Formats) -> Chart:
    common = {
        "x": years["year"].to_numpy(),
        "hovertemplate": "%{fullData.name}, year %{x}: %{hovertext}<extra></extra>",
    }
    so_far = {
        "type": "scatter",
        "mode": "lines",
        "name": "Present cost so far",
        "y": years["present_value"].cumsum().to_numpy(),
        "hovertext": list(map(money, years["present_value"].cumsum())),
        "line": {"color": INK},
    }
    chart = figure(
        [*(_bar(kind, years, "y", formats) | common for kind in kinds), so_far | common],
        x_title="Year of the project",
        y_title=with_unit("Cost", formats.currency),
        barmode="relative",
        xaxis={"dtick": 1 if len(years) < 32 else 5, "zeroline": False},
        yaxis={"tickformat": ",~r"},
    )
    caption = "The bars are each year's payments. The line adds them up, discounted, to the net present cost."
    return Chart("cash_flow", chart, caption, title="Cash flow")
