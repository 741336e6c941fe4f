"""A DataFrame as plain rows under one line of headings, and as CSV.

CSV is UTF-8 with LF, ISO 8601 stamps, numbers in full, and an empty cell for what is missing or infinite.
Arrow makes the cells, because pandas takes several times as long over a million zone-aware stamps.
"""

import math
from collections.abc import Iterator
from datetime import date, time

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.output.files import encode

_ROWS_A_CHUNK = 100_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def flat_table(table: pd.DataFrame) -> pd.DataFrame:
    """Return `table` with its index as the first columns, unless the index merely numbers the rows."""
    if isinstance(table.columns, pd.MultiIndex):
        table = table.set_axis([" ".join(map(str, key)).strip() for key in table.columns], axis="columns")
    index = table.index
    if index.names == [None]:
        if pd.api.types.is_integer_dtype(index) or index.empty:
            return table.reset_index(drop=True)
        table = table.rename_axis("time" if isinstance(index, pd.DatetimeIndex) else "name")
    elif index.nlevels == 1 and index.name in table.columns and index.equals(pd.Index(table[index.name])):
        return table.reset_index(drop=True)
    return table.reset_index(allow_duplicates=True)


def csv_chunks(table: pd.DataFrame) -> Iterator[bytes]:
    """Yield the file in pieces. Text that a spreadsheet would run as a formula gains a leading apostrophe."""
    table = flat_table(table)
    yield encode(",".join(map(_cell, table.columns)) + "\n")
    # A line with nothing on it would be skipped by most readers.
    empty = '""' if table.shape[1] == 1 else ""
    for start in range(0, len(table) if table.shape[1] else 0, _ROWS_A_CHUNK):
        columns = [_cells(column) for _, column in table.iloc[start : start + _ROWS_A_CHUNK].items()]
        lines = pc.binary_join_element_wise(*columns, ",", null_handling="replace", null_replacement=empty)
        yield encode("\n".join(lines.to_pylist()) + "\n")


def _cells(column: pd.Series) -> pa.Array:
    kind = column.dtype.kind
    if kind == "M":
        return _stamps(pd.DatetimeIndex(column))
    if kind in "iuf":
        numbers = pa.array(column, from_pandas=True)
        return pc.if_else(pc.is_finite(numbers), numbers, None).cast(pa.string())
    if column.dtype == object:
        return pa.array([_cell(value) or None for value in column], pa.string())
    codes, values = pd.factorize(column)
    return pa.array([_cell(value) or None for value in values], pa.string()).take(
        pa.array(codes, mask=codes < 0)
    )


def _stamps(stamps: pd.DatetimeIndex) -> pa.Array:
    clock = stamps.tz_localize(None).to_numpy()
    seconds = clock.astype("datetime64[s]")
    if ((clock != seconds) | stamps.isna()).any():
        return _cells(pd.Series(stamps, dtype=object))
    text = pc.replace_substring(pa.array(seconds).cast(pa.string()), " ", "T")
    if stamps.tz is None:
        return text
    _, first, codes = np.unique(
        clock - stamps.tz_convert(None).to_numpy(), return_index=True, return_inverse=True
    )
    offsets = pa.array([stamps[i].isoformat()[len("2000-01-01T00:00:00") :] for i in first])
    return pc.binary_join_element_wise(text, offsets.take(codes), "")


def _cell(value: object) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | float | np.number):
        return str(value) if math.isfinite(value) else ""
    if isinstance(value, date | time):
        return value.isoformat()
    text = encode(str(value)).decode("utf-8")
    if text.startswith(_FORMULA_STARTS):
        text = "'" + text
    # Semicolons and tabs too: where they are the separator, what follows one would start a cell.
    if any(mark in text for mark in ',";\t\r\n'):
        text = '"' + text.replace('"', '""') + '"'
    return text
