"""The report of `run` and `simulate`."""

from typing import TYPE_CHECKING

from planner.report.comparison import failure_lines, plan_table
from planner.report.page import Block, Chart, Page, Section, Table, Warnings
from planner.report.style import figure, model_colours

if TYPE_CHECKING:
    from planner.results.study import Results


def study_page(results: "Results") -> Page:
    """Return the comparison table, and storage and cost by wind model."""
    blocks: list[Block] = [Warnings([*failure_lines(results), *results.warnings])]
    if results.plans:
        blocks.append(Table(*plan_table(results)))
        blocks += [_bars(results, "storage_kwh", "Storage (kWh)"), _bars(results, "npc", "Net present cost")]
    return Page(results.name, "", [Section("Designs", blocks)])


def _bars(results: "Results", field: str, title: str) -> Chart:
    colours = model_colours(plan.wind_model for plan in results.plans)
    bars = {
        "type": "bar",
        "x": [f"{plan.wind_model}\n{plan.method}" for plan in results.plans],
        "y": [getattr(plan, field) for plan in results.plans],
        "marker": {"color": [colours[plan.wind_model] for plan in results.plans]},
    }
    return Chart(field, figure([bars], y_title=title), half=True)
