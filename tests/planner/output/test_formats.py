import csv
import io
import json
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import PureWindowsPath

import numpy as np
import openpyxl
import pandas as pd
import pydantic
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.output import json_text, output_folder
from planner.output.tables import csv_chunks

AUTUMN = pd.date_range("2020-10-25 00:00", periods=2, freq="h", tz="UTC").tz_convert("Europe/Paris")


def csv_rows(table):
    return list(csv.reader(io.StringIO(b"".join(csv_chunks(table)).decode("utf-8"), newline="")))


def workbook(folder, sheets):
    with output_folder(folder) as out:
        out.workbook("book.xlsx", sheets)
    return openpyxl.load_workbook(folder / "book.xlsx")


def test_json_is_strict_and_plain():
    @dataclass
    class Plan:
        npc: float

    class Site(pydantic.BaseModel):
        day: date

    text = json_text(
        {
            "île": [np.float32(0.5), np.int64(3), np.bool_(True), np.array([1.0, -np.inf]), pd.NA, pd.NaT],
            np.int64(2020): (Plan(np.nan), Site(day=date(2020, 2, 29)), PureWindowsPath("a\\b"), {"b", "a"}),
            "table": pd.DataFrame({"x": [1]}, index=AUTUMN[:1]),
        }
    )
    assert text.startswith('{\n  "île"')
    assert json.loads(text) == {
        "île": [0.5, 3, True, [1.0, None], None, None],
        "2020": [{"npc": None}, {"day": "2020-02-29"}, "a/b", ["a", "b"]],
        "table": [{"time": "2020-10-25T02:00:00+02:00", "x": 1}],
    }
    with pytest.raises(TypeError, match="cannot be written as JSON"):
        json_text(object())


@pytest.mark.parametrize("dtype", ["str", object, "category"])
@pytest.mark.parametrize("text", ["=1+1", "+a", "-a", "@a", "\ta", "\ra", '=f("a,b")\n'])
def test_csv_formulas_stay_text_and_numbers_stay_numbers(text, dtype):
    table = pd.DataFrame({text: pd.Series([text, None], dtype=dtype), "x": [-1.5, np.inf], "y": [-2, "a"]})
    assert csv_rows(table) == [["'" + text, "x", "y"], ["'" + text, "-1.5", "-2"], ["", "", "a"]]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_csv_numbers_lose_nothing(values):
    assert [float(row[0]) for row in csv_rows(pd.DataFrame({"x": values}))[1:]] == values


@pytest.mark.parametrize(
    "stamps", [AUTUMN, AUTUMN.tz_localize(None), AUTUMN.tz_convert("-03:30"), AUTUMN + pd.Timedelta("1ms")]
)
def test_csv_stamps_are_iso_8601(stamps):
    rows = csv_rows(pd.DataFrame({"on": [True, False]}, index=stamps))
    assert rows == [["time", "on"], [stamps[0].isoformat(), "true"], [stamps[1].isoformat(), "false"]]


def test_csv_keeps_every_row(monkeypatch):
    monkeypatch.setattr("planner.output.tables._ROWS_A_CHUNK", 2)
    assert csv_rows(pd.DataFrame({"x": [1, np.nan, 3]}, index=[7, 3, 5])) == [["x"], ["1"], [""], ["3"]]
    assert csv_rows(pd.DataFrame({"t": AUTUMN.insert(0, pd.NaT)}))[1:3] == [[""], [AUTUMN[0].isoformat()]]
    assert csv_rows(pd.DataFrame({"x": []})) == [["x"]]


def test_workbook_cells_have_their_types(tmp_path):
    table = pd.DataFrame({"=name": ["=1+1", "#N/A"], "note": ["a\x07b", None], "x": [-1.5, np.inf]}, AUTUMN)
    sheet = workbook(tmp_path, {"Plans": table})["Plans"]
    assert list(sheet.values) == [
        ("time (Europe/Paris)", "=name", "note", "x"),
        (datetime(2020, 10, 25, 2), "=1+1", "a\ufffdb", -1.5),
        (datetime(2020, 10, 25, 2), "#N/A", None, None),
    ]
    assert [cell.data_type for cell in sheet["B"]] == ["s", "s", "s"]


def test_sheet_names_are_legal_and_long_tables_go_on(tmp_path, monkeypatch):
    monkeypatch.setattr("planner.output.xlsx_format._ROWS_A_SHEET", 2)
    short, long = pd.DataFrame({"x": []}), pd.DataFrame({"x": [1, 2, 3]})
    book = workbook(tmp_path, {"'a/b[c]'": short, "": short, "x" * 40: short, "X" * 41: short, "Hours": long})
    assert book.sheetnames == ["a_b_c_", "Sheet", "x" * 31, "X" * 27 + " (2)", "Hours", "Hours (2)"]
    assert list(book["Hours (2)"].values) == [("x",), (3,)]
