"""Read a small table of two columns of numbers, such as a power curve."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from planner.case.quantities import fold
from planner.case.series import SeriesTable
from planner.errors import InputError
from planner.readers.cells import CellKind, count_values
from planner.readers.layout import Sheet, check_widths, find_table
from planner.readers.request import FileNotes, Request
from planner.readers.unpack import load_bytes, unpack
from planner.readers.values import read_numbers

_MOST_ROWS = 10_000
_SPEED_AND_POWER_HEADINGS = (
    r"speed|m/s|wind|vitesse|velocidad",
    r"[km]w\b|\bw\b|(power|leistung|puissance|potencia)(?!.?(co|bei))",
)


def read_pairs(file: str, *, key: str, folder: Path) -> pd.DataFrame:
    """Return two columns of numbers from `file`, under the file's own headings and units.

    Of more than two, they are those headed as speed and power, or else the first.
    `key` is the key of the case that names the file. Rows without any number are notes, and left out.
    """
    request = Request(SeriesTable(file=file), key, has_settings=False)
    file_text = next(unpack(file, load_bytes(file, folder, key), request), None)
    if file_text is None:
        raise InputError(f"{file}: there is no table in it. Correct {key}.")
    notes = FileNotes(file_text.name, about=file)
    sheet = find_table(file_text, notes, min_columns=2)
    columns = [column for column in range(len(sheet.names)) if sheet.kind(column) is CellKind.NUMBER]
    if len(columns) < 2 or len(sheet.rows) > _MOST_ROWS:
        raise notes.error(f"{key} needs two columns of numbers, of at most {_MOST_ROWS:,} rows.")
    if len(columns) > 2:
        speed, power = (
            [c for c in columns if re.search(name, fold(sheet.labels[c]))]
            for name in _SPEED_AND_POWER_HEADINGS
        )
        columns = [speed[0], power[0]] if speed and power and speed[0] != power[0] else columns[:2]
    sheet = _with_rows_of_numbers(sheet)
    check_widths(sheet, notes)
    values = np.column_stack([read_numbers(sheet, column, request, notes) for column in columns])
    if (gaps := np.isnan(values).any(axis=1)).any():
        raise notes.error(
            "a number is missing. Fill it in, or delete the row.", line=sheet.line(int(gaps.argmax()))
        )
    return pd.DataFrame(values, columns=[sheet.labels[column] or str(column + 1) for column in columns])


def _with_rows_of_numbers(sheet: Sheet) -> Sheet:
    """Keep every row that is meant as numbers, so that a faulty one is refused and not taken for a note."""

    def is_data_row(row: int) -> bool:
        cells = sheet.cells.row(row)
        return len(cells) > 1 and all(re.match(r"\W*\d", cell) for cell in cells[:2])

    first = int(sheet.rows[0])
    while first and is_data_row(first - 1):
        first -= 1
    rows = [
        row
        for row in range(first, len(sheet.cells))
        if is_data_row(row) or count_values(sheet.cells.row(row))
    ]
    return replace(sheet, rows=np.array(rows))
