"""The report of a sweep, and its tables, which the terminal shows too."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from planner.formatting import Formats, energy_price, fixed, money, rating, with_unit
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
from planner.report.sweep_charts import architecture_map, axis_name, level_text, lines, tornado, value_text
from planner.results.sweep import SweepResults, SweepRow
from planner.studies.sweep.sensitivity import Axis, SweepSeries, series_of

_MOST_ROWS = 300
_MOST_REASONS = 5
_SAMPLINGS = {
    "grid": "on a grid",
    "one-at-a-time": "with one key changed at a time",
    "latin-hypercube": "of a Latin hypercube",
    "sobol": "of a Sobol sequence",
}


def sweep_page(results: SweepResults) -> Page:
    """Return the report: what matters most, each key by itself, which architecture wins, and the rows."""
    series = series_of(results)
    chief = series[0]
    warnings = Warnings([*failure_lines(results), *results.warnings])
    sections = [Section("Summary", [*_headlines(chief), warnings])]
    if chief.designed:
        sections += [
            Section("What matters most", list(_tornadoes(chief))),
            Section("Key by key", list(_lines(series))),
            Section("Which architecture wins", list(_maps(series))),
        ]
    table, columns = row_table(results)
    caption = "Every row." if len(table) <= _MOST_ROWS else f"The first {_MOST_ROWS} rows; sweep.csv has all."
    rows = Table(table.head(_MOST_ROWS), columns, caption=caption, folded=len(table) > 30)
    subtitle = f"Sensitivity: sized afresh at {len(results.points):,} points {_SAMPLINGS[results.sampling]}"
    footer = f"microplan {results.version}, seed {results.case['seed']}"
    return Page(results.name, subtitle, [*sections, Section("Designs", [rows])], footer)


def row_table(results: SweepResults) -> tuple[pd.DataFrame, list[Column]]:
    """Return the rows with their chief columns, which go by position: a component may have any name."""
    table = results.to_frame()
    columns = [
        *((key, value_text) for key in results.base),
        ("Wind model", None),
        ("Method", None),
        *((name, fixed) for name in results.components),
        ("Storage (kWh)", rating),
        (_npc_title(results), money),
        ("LCOE (per kWh)", energy_price),
        ("Unserved", None),
        ("Status", None),
    ]
    table = table.iloc[:, : len(columns)].set_axis(range(len(columns)), axis="columns")
    unserved = len(columns) - 2
    table[unserved] = [_unserved(results, row) for row in results.rows]
    return table, [
        Column(place, heading, write, numeric=place == unserved)
        for place, (heading, write) in enumerate(columns)
    ]


def _unserved(results: SweepResults, row: SweepRow) -> str | None:
    """Return a row's unserved energy beside its own target, which the sweep may vary."""
    point, reliability = results.points[row.point], results.case["reliability"]
    reliability = point.get("reliability", reliability) or {}
    target = point.get("reliability.max_unserved_fraction", reliability.get("max_unserved_fraction"))
    formats = Formats.of({"reliability": {"max_unserved_fraction": target or 0}})
    return formats.unserved(row.plan.unserved_fraction) if row.plan else None


def swing_table(series: SweepSeries) -> tuple[pd.DataFrame, list[Column]]:
    """Return the tornado chart of NPC as a table."""
    rows = [
        (axis_name(s.axis, " with "), s.least.figure, level_text(s.least), s.most.figure, level_text(s.most))
        for s in series.swings("npc")
    ]
    npc = "mean NPC" if series.sampled else "NPC"
    headings = [("Key", None), (f"Least {npc}", money), ("at", None), (f"Most {npc}", money), ("at", None)]
    return pd.DataFrame(rows), [Column(place, *heading) for place, heading in enumerate(headings)]


def failure_lines(results: SweepResults) -> list[str]:
    """Return how many rows have each status but ok, with the reason of the first, and of each that failed."""
    alike: dict[tuple[str, str], list[SweepRow]] = {}
    for row in results.rows:
        if row.status != "ok":
            alike.setdefault((row.status, row.reason if row.status == "failed" else ""), []).append(row)
    found = [
        f"{len(rows):,} of {len(results.rows):,} rows: {status}. At {_place(results, rows[0].point)}, "
        f"{rows[0].wind_model} by {rows[0].method}: {rows[0].reason}"
        for (status, _), rows in alike.items()
    ]
    if len(found) > _MOST_REASONS:
        return [*found[:_MOST_REASONS], "sweep.csv has the other reasons."]
    return found


def _headlines(chief: SweepSeries) -> list[Block]:
    results, plans = chief.results, [row.plan for row in chief.designed if row.plan]
    if not plans:
        return [Paragraph("No point has a design.")]
    costs, storage = [plan.npc for plan in plans], [plan.storage_kwh for plan in plans]
    winner, wins = Counter(plan.architecture for plan in plans).most_common(1)[0]
    most_npc, most_storage = money(max(costs), results.currency), f"{rating(max(storage))} kWh"
    figures = [
        Headline("Least net present cost", money(min(costs), results.currency), note=f"up to {most_npc}"),
        Headline("Least storage", f"{rating(min(storage))} kWh", note=f"up to {most_storage}"),
        Headline("Commonest architecture", winner, note=f"at {wins:,} of {len(chief.rows):,} points"),
    ]
    whose = Paragraph(f'These figures and the tornado charts are for "{chief.name}".')
    return [Headlines(figures), whose] if chief.name else [Headlines(figures)]


def _tornadoes(chief: SweepSeries) -> Iterator[Block]:
    if chief.sampled:
        how = (
            "The samples are sorted into quarters by each key, and a bar runs from the quarter with the "
            "least mean to that with the most. The other keys vary too, so a short bar may be chance."
        )
    else:
        centre = _place(chief.results, chief.centre())
        how = f"Each bar moves one key and holds the others at {centre}. Its ends show the key's value there."
    yield Paragraph(how)
    for figure, title in _figures([chief]).items():
        name = "tornado" if figure == "npc" else f"tornado_{figure}"
        yield Chart(name, tornado(chief, figure, title=title), title=f"{title}, from least to most")


def _lines(series: list[SweepSeries]) -> Iterator[Block]:
    chief = series[0]
    if chief.sampled:
        yield Paragraph("Each dot is a sample. The scatter about the trend comes from the other keys.")
    elif len(chief.results.axes) > 1:
        yield Paragraph(f"The other keys are held at {_place(chief.results, chief.centre())}.")
    for axis in _by_swing(chief):
        for figure, title in _figures(series).items():
            chart = lines(series, axis, figure, title=title)
            yield Chart(f"{figure}_by_{axis[0]}", chart, title=f"{title} by {axis[0]}", half=True)


def _maps(series: list[SweepSeries]) -> Iterator[Block]:
    """Yield a map for each wind model, over the two keys that move the cost most."""
    chief = series[0]
    axes = _by_swing(chief)[:2]
    if len(chief.results.axes) > len(axes) and not chief.sampled:
        held = _place(chief.results, chief.centre(), without=axes)
        yield Paragraph(f"These keys move the cost most. The others are held at {held}.")
    shown = [one for one in series if one.method == chief.method]
    for one in shown:
        chart = architecture_map(one, axes, centre=chief.centre())
        name = "architectures" if one is chief else f"architectures_{one.wind_model}"
        title = f"The cheapest design ({one.name})" if one.name else "The cheapest design"
        yield Chart(name, chart, title=title, half=len(shown) > 1)


def _by_swing(chief: SweepSeries) -> list[Axis]:
    """Return the axes that take several values, those that move the cost most first."""
    results = chief.results
    axes = dict.fromkeys([*(swing.axis for swing in chief.swings("npc")), *results.axes])
    first = results.points[0]
    moving = [axis for axis in axes if any(p[key] != first[key] for p in results.points for key in axis)]
    return moving or list(axes)


def _figures(series: list[SweepSeries]) -> dict[str, str]:
    """Return the figures worth a chart, with their titles."""
    plans = [row.plan for one in series for row in one.designed if row.plan]
    figures = {"npc": _npc_title(series[0].results)}
    if any(plan.storage_kwh for plan in plans):
        return figures | {"storage_kwh": "Storage (kWh)"}
    return figures | {"capital": "Capital"}


def _npc_title(results: SweepResults) -> str:
    return with_unit("NPC", results.currency)


def _place(results: SweepResults, point: int, without: list[Axis] | None = None) -> str:
    shown = {k: v for k, v in results.points[point].items() if not any(k in axis for axis in without or ())}
    return ", ".join(f"{key} = {value_text(value)}" for key, value in shown.items())
