"""Workbooks in which text is typed as text, and so is never run as a formula."""

import math
import re
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from planner.output.tables import flat_table

_ROWS_A_SHEET = 1_048_575  # Excel's limit, less the headings
_NAME_LENGTH = 31
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_NAMES = re.compile(r"[\\/*?:\[\]\t\r\n]")


def write_workbook(path: Path, sheets: Mapping[str, pd.DataFrame]) -> None:
    """Write a sheet for each table. One too long for a sheet goes on in the next.

    Excel knows no time zones, so stamps are given by their own clock and the heading names the zone.
    """
    book = Workbook(write_only=True)
    for name, table in sheets.items():
        table = flat_table(table)
        for start in range(0, max(len(table), 1), _ROWS_A_SHEET):
            sheet = book.create_sheet(_sheet_name(name, book.sheetnames))
            _fill(sheet, table.iloc[start : start + _ROWS_A_SHEET])
    book.save(path)


def _sheet_name(wanted: str, taken: list[str]) -> str:
    legal = _NOT_IN_NAMES.sub("_", _NOT_XML.sub("_", wanted))
    # Excel counts UTF-16 units, and keeps "History" for itself.
    units = legal.encode("utf-16-le")
    used = {"history", *(name.casefold() for name in taken)}
    suffix, number = "", 1
    while True:
        stem = units[: 2 * (_NAME_LENGTH - len(suffix))].decode("utf-16-le", errors="ignore")
        name = (stem.strip("' ") or "Sheet") + suffix
        if name.casefold() not in used:
            return name
        number += 1
        suffix = f" ({number})"


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    headings, columns = [], []
    for number, (key, column) in enumerate(table.items(), start=1):
        heading = str(key)
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            heading, column = f"{heading} ({column.dt.tz})", column.dt.tz_localize(None)
        headings.append(_text_cell(sheet, heading))
        headings[-1].font = Font(bold=True)
        columns.append(column)
        longest = max(len(str(value)) for value in [heading, *column.head(100)])
        sheet.column_dimensions[get_column_letter(number)].width = min(max(longest + 2, 10), 60)
    sheet.freeze_panes = "A2"
    sheet.append(headings)
    for row in zip(*columns, strict=True):
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: object) -> object:
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, int | float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime) and value.tzinfo is not None:
        return _text_cell(sheet, value.isoformat())
    return value if isinstance(value, date) else _text_cell(sheet, str(value))


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # or editing the cell would turn it into a formula
    return cell
