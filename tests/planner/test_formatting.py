import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.formatting import energy, fixed, money, number, percent
from planner.report.columns import Column, WrittenColumn, highlighted_rows, written_columns


def test_numbers():
    values = [0, -0.0, 0.012345, 9.9996, -12.34, 12345.6, 2e-9, math.inf]
    assert list(map(number, values)) == ["0", "0", "0.0123", "10.0", "-12.3", "12,346", "2.00e-09", "∞"]
    assert [fixed(-0.001, decimals=2), fixed(1234.5, decimals=2)] == ["0.00", "1,234.50"]


@given(st.floats(-1e15, 1e15, allow_subnormal=False))
def test_a_rounded_number_is_within_half_a_per_cent(value):
    assert float(number(value).replace(",", "")) == pytest.approx(value, rel=0.005, abs=0)


def test_money():
    assert money(1_234_567, "EUR") == "1,235,000 EUR"
    assert money(-1_234_567, "$") == "-$1,235,000"
    assert [money(0.314159), money(-1e-11)] == ["0.3142", "0"]


def test_energy():
    values = [0, 950.4, 999.7, -1234, 45.6e6]
    assert list(map(energy, values)) == ["0 kWh", "950 kWh", "1.00 MWh", "-1.23 MWh", "45.6 GWh"]


def test_a_little_is_not_none_and_nearly_all_is_not_all():
    values = [0, 1e-8, 0.00042, 0.1234, 0.9996, 0.9999999, 1]
    assert list(map(percent, values)) == [
        "0 %",
        "<0.001 %",
        "0.042 %",
        "12.3 %",
        "99.96 %",
        ">99.999 %",
        "100 %",
    ]
    assert [percent(x, decimals=1, signed=True) for x in (0.02, 1e-5, -0.02)] == ["+2.0 %", "0.0 %", "-2.0 %"]


@pytest.mark.parametrize("write", [number, fixed, money, energy, percent])
def test_what_is_missing_is_a_dash(write):
    assert write(None) == write(math.nan) == "–"


def test_columns_choose_name_and_format():
    table = pd.DataFrame({"npc": [1234567, None], "ok": [True, False]}, pd.Index([2020, 12000], name="year"))
    assert written_columns(table, [Column("ok"), Column("year", "Year"), Column("npc", "NPC", money)]) == [
        WrittenColumn("ok", ("yes", "no"), numeric=False),
        WrittenColumn("Year", ("2020", "12,000"), numeric=True),
        WrittenColumn("NPC", ("1,235,000", "–"), numeric=True),
    ]
    assert written_columns(pd.DataFrame([]), [Column("npc")])[0].cells == ()


def test_row_numbers_are_not_mistaken_for_a_highlight():
    with pytest.raises(ValueError, match="one truth value for each of 3 rows"):
        highlighted_rows([2], 3)
