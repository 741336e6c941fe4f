import math
from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.formatting import Formats, chance, energy, fixed, money, number, percent, rating, typed
from planner.report.columns import Column, WrittenColumn, highlighted_rows, written_columns
from planner.report.sweep_charts import value_text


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


def test_what_was_typed_keeps_its_digits():
    assert list(map(typed, [1_234_567.0, 2.5, 1e-7, 1000, 0])) == [
        "1,234,567",
        "2.5",
        "0.0000001",
        "1,000",
        "0",
    ]
    shares = [typed(share, per_cent=True) for share in (0.00125, 0.999, 0.07, 0.123456789, 1)]
    assert shares == ["0.125 %", "99.9 %", "7 %", "12.3456789 %", "100 %"]
    swept = [1_234_567.0, 0.1 + 0.2, 0.0123456789012345]
    assert list(map(value_text, swept)) == ["1,234,567", "0.3", "0.01235"]


def test_ratings_and_chances():
    assert list(map(rating, [0, 3 * 2.4, 100.0, 102.4, 12_345.6])) == ["0", "7.2", "100", "102.4", "12,346"]
    shares = [0, 0.009, 0.01, 0.346, 0.99, 0.996, 1]
    assert list(map(chance, shares)) == ["0 %", "<1 %", "1 %", "35 %", "99 %", ">99 %", "100 %"]


@pytest.mark.parametrize(
    ("quantity", "limit", "value", "text"),
    [
        ("unserved", 0.01, 0.0123456, "1.23 %"),
        ("unserved", 0.01, 0.0100004, "1.00004 %"),
        ("unserved", 0.01, 0.01 + 1e-15, "1.00 %"),
        ("unserved", 0.00124, 0.001244, "0.1244 %"),
        ("unserved", 0.00126, 0.001258, "0.126 %"),
        ("unserved", 0.01, 1e-7, "<0.001 %"),
        ("unserved", 0, 1e-7, "0.0000100 %"),
        ("unserved", 5e-6, 4e-6, "0.000400 %"),
        ("renewable", 0.999, 0.99897, "99.897 %"),
        ("renewable", 1, 0.9999996, "99.99996 %"),
        ("renewable", 0.3124, 0.31241, "31.24 %"),
        ("capital", 1_234_567, 1_234_560, "1,234,560"),
        ("capital", 1_234_567, 1_234_600, "1,235,000"),
        ("capital", 1_000_000, 1_000_000.25, "1,000,000.2"),
        ("lost_load", 2.5, 2.501, "2.501"),
        ("co2", 1000, 1000.4, "1,000.4"),
    ],
)
def test_rounding_never_crosses_a_limit(quantity, limit, value, text):
    keys = ("max_unserved_fraction", "max_lost_load_hours")
    limits = ("min_renewable_fraction", "max_capital", "max_co2_kg_per_year")
    formats = Formats.of({"reliability": dict.fromkeys(keys, limit), "limits": dict.fromkeys(limits, limit)})
    assert getattr(formats, quantity)(value) == text


@given(st.floats(0, 1), st.floats(-3, 3), st.integers(0, 10))
def test_a_share_reads_on_its_own_side_of_any_limit(limit, distance, power):
    limit = round(limit, 7)
    value = min(max(limit + distance / 10**power, 0), 1)
    text = Formats.of({"reliability": {"max_unserved_fraction": limit}}).unserved(value)
    shown = Decimal(text.strip("<> %")) / 100
    assert (shown > Decimal(str(limit))) == (value - limit > 1e-12)


@pytest.mark.parametrize("write", [number, fixed, money, energy, percent, rating, chance])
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
