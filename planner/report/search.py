"""How the design was found: the cost of its neighbours, and the genetic algorithm's progress."""

from typing import TYPE_CHECKING, Any

import numpy as np

from planner.formatting import Formats, counted, with_unit
from planner.report.charts import ACCENT, FLOW_COLOURS, INK, SEQUENTIAL, figure
from planner.report.comparison import gap_text
from planner.report.page import Block, Chart, Paragraph, Section
from planner.results.plan import Plan
from planner.results.views import Surface

if TYPE_CHECKING:
    from planner.results.study import Results

_INFEASIBLE = FLOW_COLOURS["curtailed"]
_STAR = {"symbol": "star", "size": 17, "color": FLOW_COLOURS["pv"], "line": {"color": INK, "width": 1}}


def search_section(results: "Results", colours: dict[str, str]) -> Section:
    """Return the surface around the featured design, and the progress of every GA that found a design."""
    plan, blocks = results.featured, list[Block]()
    if plan and plan.search and plan.feasible:
        proof = "proved that none is cheaper" if plan.search.proven else "gives no proof that none is cheaper"
        designs = counted(plan.search.designs_simulated, "design")
        blocks.append(
            Paragraph(f'The method "{plan.method}" simulated {designs} to find this one, and {proof}.')
        )
    if plan and results.views and results.views.surface:
        blocks.append(_surface(results.views.surface, plan, Formats.of(results.case)))
    searched = [found for found in (*results.plans, plan) if found and found.search and found.search.history]
    if searched:
        blocks.append(_progress({found.wind_model: found for found in searched}, colours))
    return Section("The search", blocks)


def _surface(surface: Surface, plan: Plan, formats: Formats) -> Chart:
    names, cost = list(surface.counts), with_unit("Net present cost", formats.currency)
    notes = [
        f"{formats.money(npc)}, {formats.unserved(unserved)} unserved"
        for npc, unserved in zip(surface.npc, surface.unserved_fraction, strict=True)
    ]
    flat = len(names) == 1
    traces = _profile(surface, notes) if flat else _map(surface, notes, cost)
    star = {
        "x": [plan.design[names[0]]],
        "y": [plan.npc if flat else plan.design[names[1]]],
        "hoverinfo": "skip",
    }
    axes = [{"tickvals": counts, "showgrid": False, "zeroline": False} for counts in surface.counts.values()]
    chart = figure(
        [*traces, star | {"mode": "markers", "marker": _STAR}],
        x_title=f"{names[0]} (units)",
        y_title=cost if flat else f"{names[1]} (units)",
        xaxis=axes[0],
        yaxis={"tickformat": ",~r"} if flat else axes[1],
        showlegend=False,
        height=320 if flat else 420,
    )
    caption = "The star is the chosen design."
    if not all(surface.feasible):
        caption += " Designs in grey violate the requirements."
    if held := [f"{count:,} {name}" for name, count in plan.design.items() if count and name not in names]:
        caption += f" All have {', '.join(held)}."
    return Chart("cost_surface", chart, caption, title="The cost of nearby designs")


def _profile(surface: Surface, notes: list[str]) -> list[dict[str, Any]]:
    (counts,) = surface.counts.values()
    marker = {"size": 9, "color": [ACCENT if feasible else _INFEASIBLE for feasible in surface.feasible]}
    look = {"mode": "lines+markers", "marker": marker, "line": {"color": _INFEASIBLE}}
    return [
        look | {"x": counts, "y": surface.npc, "text": notes, "hovertemplate": "%{x}: %{text}<extra></extra>"}
    ]


def _map(surface: Surface, notes: list[str], cost: str) -> list[dict[str, Any]]:
    x, y = surface.counts.values()
    npc, feasible, text = (
        np.reshape(values, (len(y), len(x))) for values in (surface.npc, surface.feasible, notes)
    )
    cells = {
        "type": "heatmap",
        "x": x,
        "y": y,
        "text": text.tolist(),
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
    }
    cells["hovertemplate"] = "%{x} and %{y}: %{text}<extra></extra>"
    # Without its palest step, so that no cheap design can be taken for a grey one.
    scale = [colour for _, colour in SEQUENTIAL[1:]]
    colour_bar = {"title": {"text": cost}, "tickformat": ",~r"}
    return [
        cells | {"z": np.where(feasible, np.nan, 0), "colorscale": ["#e3e6ea"] * 2, "showscale": False},
        cells | {"z": np.where(feasible, npc, np.nan), "colorscale": scale, "colorbar": colour_bar},
    ]


def _progress(plans: dict[str, Plan], colours: dict[str, str]) -> Chart:
    traces = []
    for label, plan in plans.items():
        assert plan.search
        steps = [
            (step.designs_simulated, step.best_npc)
            for step in plan.search.history
            if step.best_npc is not None
        ]
        designs, npc = np.array(steps).reshape(-1, 2).T
        traces.append(
            {
                "mode": "lines+markers",
                "name": label,
                "x": designs,
                "y": 100 * (npc - plan.npc) / (abs(plan.npc) or 1),
                "line": {"color": colours[label], "shape": "hv"},
                "marker": {"size": 4},
                "hovertemplate": "%{fullData.name}: %{y:.2f} % after %{x:,} designs<extra></extra>",
            }
        )
    chart = figure(
        traces, x_title="Designs simulated", y_title="Above its final cost (%)", showlegend=True, height=320
    )
    caption = "The best design after each generation, by wind model."
    if gaps := [plan.search.gap for plan in plans.values() if plan.search and plan.search.gap is not None]:
        worst = max(gaps)
        where = f"at most {gap_text(worst)} above" if worst > 1e-9 else "on"
        caption += f" Where the exact method ran too, it ended {where} the proven optimum."
    return Chart("ga_progress", chart, caption, title="The genetic algorithm's progress")
