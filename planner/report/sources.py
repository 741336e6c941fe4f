"""What a result rests on: its data files and what became of them, and every key of its case."""

import json
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.case.keys import dotted_keys
from planner.report.numbers import fixed, percent
from planner.report.page import Block, Column, Paragraph, Section, Table
from planner.report.quality import coverage_table, flag_table, quality_table

if TYPE_CHECKING:
    from planner.results.provenance import Provenance
    from planner.results.study import Results

_GROUPS = {
    "Site, weather and load": ("site", "wind", "reference", "solar", "load"),
    "Economics and requirements": ("economics", "reliability", "limits", "reserve"),
    "Equipment and dispatch": ("turbines", "pv", "batteries", "generators", "inverter", "grid", "dispatch"),
}
_THE_REST = "Wind models and methods"
_QUALITY = [
    Column("series", "Series"),
    Column("first", "From"),
    Column("last", "To"),
    Column("rows_read", "Rows read", fixed),
    Column("coverage", "Complete", lambda share: percent(min(share, 0.999) if share < 1 else 1, decimals=1)),
    Column("dropped", "Rows left out", fixed),
    Column("removed", "Values removed", fixed),
    Column("filled", "Filled", fixed),
    Column("missing", "Missing", fixed),
]


def data_section(results: "Provenance") -> Section:
    """Return how complete each series was, what was done to it, and the hash of each file."""
    blocks: list[Block] = []
    if results.quality:
        caption = (
            "Rows are left out if they are faulty or outside the case's period. Complete counts the "
            "quantities that a series must have, and the last three columns its optional ones too."
        )
        blocks += [
            Table(quality_table(results.quality), _QUALITY, caption=caption),
            Table(
                coverage_table(results.quality),
                caption="The share of each month that was measured (%)",
                folded=True,
            ),
        ]
        if len(flags := flag_table(results.quality)):
            blocks.append(Table(flags, caption="What was dropped, flagged and filled", folded=True))
    if results.choices:
        choices = pd.DataFrame({"Choice": results.choices})
        blocks.append(
            Table(choices, caption="What was taken from the files, or assumed of them", folded=True)
        )
    if results.inputs:
        files = pd.DataFrame(results.inputs.items(), columns=["File", "SHA-256"])
        blocks.append(Table(files, caption="The files, with the hashes that identify them", folded=True))
    return Section("Data", blocks)


def assumptions_section(results: "Results") -> Section:
    """Return every key of the case that has a value, and where the views tell, whether it is a default."""
    given = set(results.views.given_keys) if results.views else set()
    groups: dict[str, list[dict[str, str]]] = {title: [] for title in (*_GROUPS, _THE_REST)}
    for name, table in results.case.items():
        title = next((title for title, names in _GROUPS.items() if name in names), _THE_REST)
        groups[title] += [
            {"Key": key, "Value": _written(value), "From": "the case" if key in given else "default"}
            for key, value in dotted_keys({name: table}).items()
            if value is not None
        ]
    columns = [Column("Key"), Column("Value"), *([Column("From")] if given else [])]
    opening = Paragraph(
        "Every setting of the study, by its key in the case file. Ratings and prices are for one unit, and a "
        "count in brackets is a range to search. A key that has no value is not listed."
    )
    tables = [
        Table(pd.DataFrame(rows), columns, caption=title, folded=True) for title, rows in groups.items()
    ]
    return Section("Assumptions", [opening, *tables])


def _written(value: Any) -> str:
    """Return a value in full, as a case file would give it, but without quotes."""
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).removesuffix(".0")
