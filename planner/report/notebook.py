"""Results as a few lines and a table, for a notebook. They take its styles and load nothing."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from planner.formatting import Formats, counted, energy_price, money, percent, rating
from planner.report.columns import Column, written_columns
from planner.report.comparison import failure_lines, figure_table, plan_table
from planner.report.page import Headlines, Page, Table, Warnings
from planner.results.plan import Plan, describe_design

if TYPE_CHECKING:
    from planner.results.study import Results

_MOST_ROWS = 24
_MOST_WARNINGS = 3


def results_html(results: "Results") -> str:
    """Return the plans, with the advice in a sentence or with the figures of a given design."""
    parts = [_table(*plan_table(results))] if results.plans else []
    if results.advice:
        parts.append(_line(results.advice.sentences[0]))
    elif results.plans:
        parts.append(_table(figure_table(results.plans[0], results.currency, Formats.of(results.case))))
    return _framed(results.name, parts, [*failure_lines(results), *results.warnings])


def plan_html(plan: Plan) -> str:
    """Return a plan's chief figures. It does not know its currency."""
    chief = {
        "Net present cost": money(plan.npc),
        "Cost of a kWh": energy_price(plan.lcoe),
        "Storage": f"{rating(plan.storage_kwh)} kWh",
        "Load unserved": percent(plan.unserved_fraction),
    }
    rest = figure_table(plan, "")
    table = pd.concat([pd.DataFrame(chief.items(), columns=rest.columns), rest], ignore_index=True)
    title = f"{describe_design(plan.design)} ({plan.wind_model}, {plan.method})"
    return _framed(title, [_table(table)], [*plan.misses, *plan.warnings])


def page_summary_html(page: Page) -> str:
    """Return a page's first headlines and its first table."""
    blocks = [block for section in page.sections for block in section.blocks]
    figures = next((block.figures for block in blocks if isinstance(block, Headlines)), ())
    parts = [_line(" · ".join(f"{figure.label}: {figure.value}" for figure in figures))] if figures else []
    if table := next((block for block in blocks if isinstance(block, Table)), None):
        parts += [_table(table.table, table.columns), _line(table.caption)]
    warnings = [line for block in blocks if isinstance(block, Warnings) for line in block.messages]
    return _framed(": ".join(filter(None, [page.title, page.subtitle])), parts, warnings)


def _framed(title: str, parts: Iterable[str], warnings: Sequence[str]) -> str:
    lines = [_line(f"Warning: {warning}") for warning in warnings[:_MOST_WARNINGS]]
    if more := len(warnings) - len(lines):
        lines.append(_line(f"The report has {counted(more, 'more warning')}."))
    # These classes keep a notebook from reading the text between two dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(title)}</strong></p>'
        f"{''.join([*parts, *lines])}</div>"
    )


def _line(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def _table(table: pd.DataFrame, columns: Sequence[Column] | None = None) -> str:
    written = written_columns(table.head(_MOST_ROWS), columns)

    def row(tag: str, cells: Iterable[str]) -> str:
        sides = ("right" if column.numeric else "left" for column in written)
        pairs = zip(sides, cells, strict=True)
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>' for side, cell in pairs)
            + "</tr>"
        )

    head = row("th", (column.heading for column in written))
    body = "".join(row("td", cells) for cells in zip(*(column.cells for column in written), strict=True))
    cut = _line(f"The first {_MOST_ROWS} of {len(table):,} rows.") if len(table) > _MOST_ROWS else ""
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{cut}"
