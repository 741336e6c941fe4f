"""Write workbooks and Parquet files as text, so that one reader serves every format."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

import pyarrow as pa

from planner.errors import InputError, did_you_mean
from planner.readers import limits
from planner.readers.request import quote

_EXCEL_ROWS = 1_048_576
_POINTED = re.compile(r"\d+\.\d{3}")


def sheets_as_text(name: str, data: bytes, wanted: str | None) -> Iterator[tuple[str, bytes, bool]]:
    """Yield the `wanted` sheet, or every visible one: its title, its text, and whether that is `typed`."""
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles, which are not read.
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            titles = [sheet.title for sheet in book.worksheets]
            if wanted is None:
                chosen = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            elif not (chosen := [s for s in book.worksheets if s.title.casefold() == wanted.casefold()]):
                raise InputError(f"{name}: there is no sheet {quote(wanted)}. {did_you_mean(wanted, titles)}")
            texts = [(sheet.title, *_sheet_text(name, sheet)) for sheet in chosen]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML parser and its own code raise.
        raise InputError(f"{name}: the workbook is damaged ({quote(error)}). Save it again.") from None
    yield from texts


def _sheet_text(name: str, sheet: Any) -> tuple[bytes, bool]:
    sheet.reset_dimensions()  # Some writers state a wrong size, which would cut the data short.
    rows: list[list[str]] = []
    size, typed = 0, True
    for values in sheet.iter_rows(values_only=True):
        row = [_cell_text(value) for value in values[: limits.MAX_COLUMNS + 1]]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        typed = typed and not any(isinstance(value, str) and _POINTED.fullmatch(value) for value in values)
        size += sum(map(len, row)) + len(values)
        limits.check(name, len(rows), _EXCEL_ROWS, "rows")
        limits.check_size(name, size, workbook=True)
    width = max(map(len, rows), default=0)
    limits.check(name, width * len(rows), limits.MAX_CELLS, "cells")
    text = "\n".join("\t".join(row + [""] * (width - len(row))) for row in rows)
    return text.encode(errors="replace"), typed


def _cell_text(value: object) -> str:
    if isinstance(value, datetime) and value.year <= 1900:  # Excel shows 24:00 as a day of 1900.
        value = value - datetime(1899, 12, 31)
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).split())


def parquet_as_text(name: str, data: bytes) -> bytes:
    """Return a Parquet file as CSV, under a line that names the zone of its stamps."""
    from pyarrow import csv, parquet

    text = io.BytesIO()
    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        fields = [field for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        _check_parquet_size(name, file.metadata)
        for field in fields:
            if zone := getattr(field.type, "tz", None):
                text.write(f"Time zone: {zone}\n".encode())
        for number, batch in enumerate(file.iter_batches(4096, columns=[field.name for field in fields])):
            csv.write_csv(batch, text, csv.WriteOptions(include_header=number == 0))
            limits.check_size(name, text.tell())
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{name}: the Parquet file is damaged ({quote(error)}). Write it again.") from None
    return text.getvalue().decode(errors="replace").encode()


def _check_parquet_size(name: str, metadata: Any) -> None:
    limits.check(name, metadata.num_rows, limits.MAX_ROWS, "rows")
    limits.check(name, metadata.num_rows * metadata.num_columns, limits.MAX_CELLS, "cells")
    limits.check_size(
        name, sum(metadata.row_group(n).total_byte_size for n in range(metadata.num_row_groups))
    )
