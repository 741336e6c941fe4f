"""How a table's columns read, the same on a page and in the terminal.

columns = [
    Column("wind_model", "Wind model"),
    Column("npc", f"NPC ({currency})", money),
    Column("unserved_fraction", "Unserved", percent),
    Column("mean_speed", "Mean (m/s)", "{:.2f}".format),
]
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from planner.formatting import MISSING, number

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Column:
    """The column (or named index) `key`, under `heading`. `format` never sees a missing value.

    `numeric` sets text such as "25 kWh" as numbers are set.
    """

    key: Hashable
    heading: str | None = None
    format: Callable[[Any], str] | None = None
    numeric: bool = False


@dataclass(frozen=True)
class WrittenColumn:
    """A column as text. A numeric one is set to the right, and is never wrapped."""

    heading: str
    cells: tuple[str, ...]
    numeric: bool


def written_columns(table: "pd.DataFrame", columns: Sequence[Column] | None = None) -> list[WrittenColumn]:
    """Return the text of `columns`, by default all of them and any index that is more than row numbers."""
    from planner.output.tables import flat_table

    table = flat_table(table)
    if columns is None:
        return [_written(Column(key), values) for key, values in table.items()]
    if table.columns.empty:  # a table made from no records has no columns either
        table = table.reindex(columns=[column.key for column in columns])
    return [_written(column, table[column.key]) for column in columns]


def highlighted_rows(highlight: Iterable[bool] | None, rows: int) -> list[bool]:
    """Return one truth value for each row."""
    if highlight is None:
        return [False] * rows
    marks = [bool(mark) for mark in highlight]
    if len(marks) != rows:
        raise ValueError(f"highlight needs one truth value for each of {rows} rows, but has {len(marks)}.")
    return marks


def _written(column: Column, values: "pd.Series") -> WrittenColumn:
    write = column.format or _default_text
    pairs = zip(values.tolist(), values.isna(), strict=True)
    return WrittenColumn(
        heading=str(column.key) if column.heading is None else column.heading,
        cells=tuple(MISSING if missing else write(value) for value, missing in pairs),
        numeric=column.numeric
        or all(isinstance(value, Real) and not isinstance(value, bool) for value in values.dropna()),
    )


def _default_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}" if abs(int(value)) >= 10_000 else str(value)  # a year takes no comma
    if isinstance(value, Real):
        return number(float(value))
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    return str(value)
