"""Tables of what was read, and of what became of it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.report.numbers import number

if TYPE_CHECKING:
    from planner.readers import Record

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
Qualities = Mapping[str, Mapping[str, Any]]  # the fields of `planner.readers.Quality`, by the case's key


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
