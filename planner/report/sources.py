"""What a result rests on: its data files and what became of them, and every key of its case."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.case.equipment import COMPONENT_KINDS
from planner.case.keys import dotted_keys
from planner.formatting import fixed, number, percent
from planner.report.page import Block, Column, Paragraph, Section, Table

if TYPE_CHECKING:
    from planner.readers import Record
    from planner.results.result import Provenance
    from planner.results.study import Results


MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
Qualities = Mapping[str, Mapping[str, Any]]  # the fields of `planner.readers.Quality`, by the case's key

_GROUPS = {
    "Site, weather and load": ("site", "wind", "reference", "solar", "load"),
    "Economics and requirements": ("economics", "reliability", "limits", "reserve"),
    "Equipment and dispatch": (*COMPONENT_KINDS, "inverter", "grid", "dispatch"),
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


def series_table(records: Mapping[str, "Record"]) -> pd.DataFrame:
    """Return the dates and the mean of each series."""
    return pd.DataFrame(
        {
            "Series": key,
            "From": "typical year" if record.typical_year else f"{record.table.index[0]:%Y-%m-%d}",
            "To": "" if record.typical_year else f"{record.table.index[-1]:%Y-%m-%d}",
            "Rows read": record.quality.rows_read,
            "Means": ", ".join(
                f"{name} {number(mean)}"
                for name, mean in record.table.mean().items()
                if name != "wind_direction"
            ),
        }
        for key, record in records.items()
    )


def quality_table(quality: Qualities) -> pd.DataFrame:
    """Return a row for each series. Its `coverage` is the mean of its months'."""
    return pd.DataFrame(
        {
            "series": key,
            "first": min(found["coverage"], default=None),
            "last": max(found["coverage"], default=None),
            "rows_read": found["rows_read"],
            "coverage": pd.Series(found["coverage"], dtype=float).mean(),
            **{fate: sum(found[fate].values()) for fate in ("dropped", "removed", "filled", "missing")},
        }
        for key, found in quality.items()
    )


def coverage_table(quality: Qualities) -> pd.DataFrame:
    """Return the per cent of each month that was measured. Years that follow and read alike share a row."""
    rows: list[dict[str, Any]] = []
    for key, found in quality.items():
        by_year: dict[str, dict[str, int]] = {}
        for month, share in found["coverage"].items():
            by_year.setdefault(month[:4], {})[MONTHS[int(month[5:]) - 1]] = int(100 * share + 1e-6)
        previous = None
        for year, months in by_year.items():
            if months == previous:
                rows[-1]["Year"] = f"{rows[-1]['Year'][:4]}-{year}"
            else:
                rows.append({"Series": key, "Year": year, **months})
            previous = months
    table = pd.DataFrame(rows, columns=["Series", "Year", *MONTHS])
    return table.astype(dict.fromkeys(MONTHS, "Int64"))


def flag_table(quality: Qualities) -> pd.DataFrame:
    """Return a row for each kind of thing that was dropped, flagged, filled or left missing."""
    rows = []
    for key, found in quality.items():
        rows += [(key, f"rows dropped: {reason}", count) for reason, count in found["dropped"].items()]
        for quantity, kinds in found["flagged"].items():
            rows += [(key, f"{quantity} flagged: {kind}", count) for kind, count in kinds.items()]
        for fate in ("removed", "filled", "missing"):
            rows += [(key, f"{quantity} {fate}", count) for quantity, count in found[fate].items()]
    return pd.DataFrame([row for row in rows if row[2]], columns=["Series", "What", "Count"])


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
