import pytest

from planner.errors import InputError
from tests.planner.inputs.cases import ARRAY, CUBIC, FLAT, PRICED, make_case

FILE = {"file": "a.csv"}
GRID = {"import_limit_kw": 1, "import_price": 0.2}


@pytest.mark.parametrize(
    ("key", "table", "message"),
    [
        ("site", {"latitude": 5}, "both latitude and longitude"),
        ("wind", {"shear": 0.1, "roughness_m": 0.1}, "both shear and roughness_m"),
        ("wind", {"height_m": 2, "roughness_m": 3}, "roughness_m to be less than height_m"),
        ("wind", {"timezone": "UTC"}, "timezone but no file"),
        ("wind", {"step_minutes": 7}, "must divide an hour"),
        ("reference", {"name": "x"}, "needs file"),
        ("solar", FILE | {"monthly_kwh_m2_day": [4] * 12}, "both file and monthly_kwh_m2_day"),
        ("solar", {"monthly_kwh_m2_day": [4] * 11}, "needs 12 values"),
        ("solar", {"monthly_temp_air_c": [4] * 12}, "needs file, or twelve means"),
        ("load", FILE | FLAT, "both file and typical_day_kw"),
        ("load", {"mean_kw": 5}, "needs one of"),
        ("load", {"profile": "h25"}, "needs mean_kw"),
        ("load", {"typical_day_kw": [0] * 24}, "only zeros in typical_day_kw"),
        ("load", FILE | {"monthly_factors": [1] * 12}, "apply only to typical_day_kw"),
        ("turbines", {"t": CUBIC | {"curve": "x"}}, "both curve and cut_in, rated_speed"),
        ("turbines", {"t": CUBIC | {"output_per_kw": FILE}}, "both output_per_kw and cut_in"),
        ("turbines", {"t": CUBIC | {"cut_in": 11}}, "cut_in < rated_speed <= cut_out"),
        ("turbines", {"t": PRICED | {"rated_kw": 1, "cut_in": 3}}, "cubic curve rated_speed, cut_out"),
        ("turbines", {"t": PRICED | {"curve": "x"}}, "needs hub_height_m"),
        ("turbines", {"t": PRICED | {"output_per_kw": FILE}}, "needs rated_kw"),
        ("pv", {"a": ARRAY | {"output_per_kw": FILE, "tilt": 0}}, "both output_per_kw and tilt"),
        ("pv", {"a": ARRAY | {"output_per_kw": FILE | {"units": {"load": "W"}}}}, "holds output_per_kw"),
        ("grid", GRID | {"export_price": 0.1}, "export_price, but export_limit_kw is 0"),
        ("grid", GRID | {"import_price": [1] * 23}, "needs 24 values"),
        ("grid", GRID | {"import_price": "cheap"}, "must be a number, 24 numbers"),
        ("grid", GRID | {"import_price": FILE | {"colum": "x"}}, 'import_price.colum.*Did you mean "column"'),
        ("grid", GRID | {"outages_per_year": 2}, "both outages_per_year and outage_hours"),
        ("grid", GRID | {"outages_per_year": 400, "outage_hours": 24}, "above the 8,760 hours"),
        (
            "grid",
            GRID | {"outages": [{"start": "02-29 10:00", "hours": 1}]},
            "not a time that every year has",
        ),
        ("grid", GRID | {"outages": [{"start": "10:30", "hours": 1}]}, "must be a whole hour"),
        ("grid", GRID | {"outages": [{"start": "10:00", "hours": 24}]}, "less than 24"),
    ],
)
def test_keys_that_contradict_or_would_be_ignored_are_refused(key, table, message):
    with pytest.raises(InputError, match=f"{key}.*{message}"):
        make_case(**{key: table})


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"load": {"file": "a.csv", "columns": {"load": 10**5000}}}, "columns.load: is too large"),
        ({"load": {"file": "a.csv", "columns": {"load": True}}}, "its number from 1"),
        ({"grid": {"import_limit_kw": 1, "import_price": -(10**400)}}, "import_price: is too large"),
    ],
    ids=["huge column", "true column", "huge price"],
)
def test_numbers_that_are_no_column_or_price_are_refused(tables, message):
    with pytest.raises(InputError, match=message):
        make_case(**tables)
