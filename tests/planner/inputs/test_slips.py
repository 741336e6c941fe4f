"""Each slip gets one warning that names its key, and an honest case gets none."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

import planner
from planner.case import Case
from planner.examples import example_names, example_path
from planner.inputs import read_inputs
from planner.inputs.slips import position
from planner.sizing.catalogue import input_warnings
from planner.studies.check import check
from tests.planner.inputs.cases import hours, write
from tests.planner.village import microplan, write_village

ROOT = Path(__file__).parents[3]
MONEY = ("capital", "replacement", "om_per_year", "om_per_hour", "fuel_price", "import_price", "export_price")
CUBIC = {"rated_kw": 100, "cut_in": 3, "rated_speed": 12, "cut_out": 25}
MILL = {"hub_height_m": 30, "count": [0, 2], "capital": 300_000, "om_per_year": 6000, "life_years": 20}
ARRAY = {"rated_kw": 10, "count": [0, 20], "capital": 12_000, "om_per_year": 150, "life_years": 25}
TABLES = {
    "site": {"latitude": 18.2, "longitude": -66.5, "timezone": "America/Puerto_Rico"},
    "wind": {"height_m": 30},
    "solar": {"monthly_kwh_m2_day": [4] * 12},
    "load": {"typical_day_kw": [20] * 24},
    "economics": {"years": 20, "discount_rate": 0.06},
    "turbines": {"mill": MILL | CUBIC},
    "pv": {"roof": ARRAY},
    "batteries": {
        "lfp": {"capacity_kwh": 10, "charge_efficiency": 0.95, "discharge_efficiency": 0.95, "count": [0, 40]}
        | {"capital": 5000, "replacement": 3500, "life_years": 10}
    },
    "generators": {
        "diesel": {"rated_kw": 40, "fuel_l_per_kwh": 0.25, "fuel_price": 1.2, "count": [0, 2]}
        | {"capital": 20_000, "om_per_hour": 1, "life_years": 20}
    },
    "grid": {"import_limit_kw": 50, "import_price": 0.25, "export_limit_kw": 10, "export_price": 0.08},
}
GRID_ONLY = {"turbines": None, "pv": None, "batteries": None, "generators": None}


def changed(changes, folder="."):
    return Case.from_tables(TABLES, folder=folder).with_changes(changes)


def slips(case):
    found = input_warnings(case, read_inputs(case))
    assert all(notice.kind == "setting" and notice.about in notice for notice in found)
    return {notice.about: notice for notice in found}


def at(latitude, longitude, timezone):
    site = {"latitude": latitude, "longitude": longitude, "timezone": timezone}
    return {"site": site, "pv": None}


def repriced(case, factor, currency):
    tables = dict(case.components.values()) | ({"grid": case.grid} if case.grid else {})
    prices = {f"{key}.{name}": getattr(table, name, 0) for key, table in tables.items() for name in MONEY}
    changes = {key: factor * price for key, price in prices.items() if price}
    return case.with_changes(changes | {"economics.currency": currency})


@pytest.mark.parametrize(
    ("key", "value", "says"),
    [
        ("site.longitude", 66.5, "longitude = -66.5"),
        ("site.latitude", -18.2, "latitude = 18.2"),
        ("pv.roof.azimuth", 0, "write 180"),
        ("pv.roof.azimuth", 340, "faces north"),
        ("pv.roof.derating", 0.14, "write 0.86"),
        ("turbines.mill.derating", 0.05, "write 0.95"),
        ("inverter.efficiency", 0.04, "write 0.96"),
        ("batteries.lfp.charge_efficiency", 0.05, "write 0.95"),
        ("batteries.lfp.discharge_efficiency", 0.1, "write 0.9."),
        ("batteries.lfp.min_soc", 0.8, "write 0.2."),
        ("batteries.lfp.fade_per_year", 0.2, "20 % of the capacity each year"),
        ("batteries.lfp.self_discharge_per_day", 0.1, "10 % a day"),
        ("batteries.lfp.life_years", 6000, "life_cycles"),
        ("batteries.lfp.life_cycles", 15, "life_years"),
        ("generators.diesel.life_years", 15_000, "life_hours"),
        ("pv.roof.degradation_per_year", 0.05, "5 % a year"),
        ("economics.discount_rate", 0.6, "60 % a year"),
        ("economics.fuel_escalation_per_year", 0.5, "50 % a year"),
        ("load.growth_per_year", 0.3, "30 % a year"),
        ("wind.shear", 0.8, "roughness_m"),
        ("turbines.mill.rated_speed", 24, "mph"),
        ("reliability.max_unserved_fraction", 0.99, "write 0.01."),
        ("reliability.max_capacity_shortage_fraction", 5, "500 %"),
        ("reliability.max_lost_load_hours", 8700, "write 60."),
        ("reliability.max_lost_load_hours", 0.99, "write 87.6."),
        ("reliability.years_meeting_target", 0.1, "write 0.9."),
        ("limits.max_capital", 500, "thousands"),
        ("limits.max_co2_kg_per_year", 50, "write 50000."),
        ("generators.diesel.fuel_l_per_kwh", 210, "grams"),
        ("generators.diesel.co2_kg_per_l", 2680, "write 2.68."),
        ("generators.diesel.idle_fuel_l_per_hour", 0.08, "write 3.2."),
        ("grid.co2_kg_per_kwh", 400, "write 0.4."),
        ("turbines.mill.hub_height_m", 8, "about 8.9 m"),  # √(100 / 0.4 / π)
        ("batteries.lfp.capacity_kwh", 10_000, "in Wh, write 10."),
        ("batteries.lfp.capacity_kwh", 0.01, "in MWh, write 10."),
        ("batteries.lfp.max_charge_kw", 5000, "write 5;"),
        ("batteries.lfp.max_discharge_kw", 0.005, "2,000 hours"),
        ("pv.roof.rated_kw", 10_000, "in W, write 10."),
        ("turbines.mill.rated_kw", 100_000, "in W, write 100."),
        ("turbines.mill.rated_kw", 0.1, "in MW, write 100."),
        ("generators.diesel.rated_kw", 40_000, "in W, write 40."),
        ("generators.diesel.rated_kw", 0.04, "in MW, write 40."),
        ("grid.import_limit_kw", 0.05, "write 50;"),
        ("load.typical_day_kw", [20_000] * 24, "not W"),
        ("load.mean_kw", 20_000, "rated at 530 kW"),  # 50 + 2 × 100 + 20 × 10 + 2 × 40
        ("turbines.mill.capital", 3000, "per kW, write 300000."),
        ("turbines.mill.capital", 300, "in thousands, write 300000."),
        ("pv.roof.capital", 1200, "per kW, write 12000."),
        ("pv.roof.capital", 1.2, "per W, write 12000."),
        ("generators.diesel.capital", 500, "per kW, write 20000."),
        ("batteries.lfp.replacement", 350, "per kWh, write 3500."),
        ("turbines.mill.om_per_year", 60, "per kW, write 6000."),
        ("turbines.mill.om_per_year", 0.02, "not a share"),
        ("generators.diesel.om_per_hour", 0.025, "per kW, write 1."),
        ("generators.diesel.fuel_price", 120, "cents"),
        ("grid.import_price", 25, "cents"),
        ("grid.import_price", [90] * 12 + [250] * 12, "170 for a kWh"),
        ("grid.export_price", 8, "cents"),
        ("reliability.unserved_price", 10_000, "per MWh"),
    ],
)
def test_a_slip_gets_one_warning_about_its_key(key, value, says):
    found = slips(changed({key: value}))
    assert list(found) == [key]
    assert says in found[key]


@pytest.mark.parametrize(
    ("changes", "key", "says"),
    [
        (at(33.9, 151.2, "Australia/Sydney"), "site.latitude", "latitude = -33.9 and longitude = 151.2"),
        (at(5.6, 48.5, "Europe/Paris"), "site.latitude", "latitude = 48.5 and longitude = 5.6"),
        (at(-66.5, 18.2, "America/Puerto_Rico"), "site.latitude", "swapped"),
        (at(33.4, 70.6, "America/Santiago"), "site.latitude", "latitude = -33.4 and longitude = -70.6"),
        (at(38.7, 9.1, "Europe/Lisbon"), "site.longitude", "longitude = -9.1"),
        (at(40, 75, "-05:00"), "site.longitude", "10.0 hours"),
        (at(15, 23.5, "-01:00"), "site.longitude", "2.6 hours"),
        (at(28, 77, "Etc/GMT+5"), "site.longitude", '"-05:00"'),
        (
            {"site": {"latitude": -20, "longitude": 57}, "site.timezone": "+04:00", "pv.roof.azimuth": 180},
            "pv.roof.azimuth",
            "write 0 ",
        ),
        (
            {"turbines.mill": MILL | {"curve": "VestasV27_225kW_27", "hub_height_m": 13}},
            "turbines.mill.hub_height_m",
            "reach 13.5 m",
        ),
        (
            {"pv.roof": ARRAY | {"rated_kw": 400, "capital": 300, "om_per_year": 4}},
            "pv.roof.rated_kw",
            "write 0.4.",
        ),
        (
            {"pv.roof": ARRAY | {"rated_kw": 1, "count": 30, "capital": 36_000, "om_per_year": 0}},
            "pv.roof.capital",
            "all 30 units, write 1200.",
        ),
        (
            {"batteries.lfp.capital": 500, "batteries.lfp.replacement": None},
            "batteries.lfp.capital",
            "write 5000.",
        ),
        (
            {
                "batteries.lfp.capacity_kwh": 10_000,
                "batteries.lfp.capital": 0,
                "batteries.lfp.replacement": 0,
            },
            "batteries.lfp.capacity_kwh",
            "mean load of 20.0 kW",
        ),
        ({"load.typical_day_kw": [0.02] * 24, "grid": None}, "load.typical_day_kw", "not MW"),
        (GRID_ONLY | {"grid.import_price": 250}, "grid.import_price", "economics.currency"),
        ({"stochastic": {"cvar_weight": 0.5, "cvar_level": 0.1}}, "stochastic.cvar_level", "write 0.9."),
    ],
)
def test_a_slip_in_another_setting(changes, key, says):
    found = slips(changed(changes))
    assert list(found) == [key]
    assert says in found[key]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        at(39.5, 73.9, "Asia/Shanghai"),
        at(42.9, -9.3, "Europe/Madrid"),
        at(42.9, -9.3, "+02:00"),
        at(51.9, -176.6, "America/Anchorage"),
        at(52.9, 173.2, "America/Adak"),
        at(1.9, -157.4, "+14:00"),
        at(4.1, 117.7, "Asia/Makassar"),
        at(-8.8, 13.2, "Africa/Lagos"),
        at(-69, 39.6, "Asia/Tokyo"),
        at(-33.9, 151.2, "UTC"),
        at(18.2, -66.5, "+00:00"),
        {
            "site": {"latitude": 4, "longitude": 73, "timezone": "+05:00"},
            "pv.roof.azimuth": 0,
            "pv.roof.tilt": 15,
        },
        {"pv.roof.azimuth": 0, "pv.roof.tilt": 5},
        {"pv.roof.azimuth": 90},
        {"pv.roof.azimuth": 20, "pv.back": ARRAY | {"azimuth": 200}},
        {"solar.monthly_kwh_m2_day": [5, 5.8, 6.2, 6.4, 5.3, 3.4, 3.2, 3.3, 4, 4.6, 4.7, 4.6]},  # a monsoon
        {"batteries.lfp.min_soc": 0.5, "batteries.lfp.charge_efficiency": 0.6, "pv.roof.derating": 0.7},
        {"batteries.lfp.max_charge_kw": 1e6, "grid.import_limit_kw": 1e9},
        {
            "batteries.lfp.capacity_kwh": 2000,
            "batteries.lfp.capital": 700_000,
            "batteries.lfp.replacement": None,
        },
        {"pv.roof": ARRAY | {"rated_kw": 1, "capital": 200, "om_per_year": 2}},
        {"pv.roof": ARRAY | {"rated_kw": 0.4, "capital": 300, "om_per_year": 5}},
        {
            "pv.roof": ARRAY | {"rated_kw": 5000, "capital": 4e6, "om_per_year": 0},
            "grid.export_limit_kw": 5000,
        },
        {"pv.roof.count": 3, "pv.roof.existing": 3, "pv.roof.capital": 1000},
        {"pv.roof.capital": 0, "generators.diesel.fuel_price": 0, "grid.import_price": 0},
        {"generators.diesel.fuel_price": 0.02},
        {"reliability.max_unserved_fraction": 1, "reliability.unserved_price": 1e6},
        {"load.typical_day_kw": [2000] * 24, "grid.import_limit_kw": 5000},
        GRID_ONLY | {"grid.import_price": 30, "grid.export_price": 8, "economics.currency": "¥"},
    ],
)
def test_an_honest_case_gets_no_warning(changes):
    assert slips(changed(changes)) == {}


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("factor", "currency"),
    [(1e-6, "MEUR"), (0.001, "kEUR"), (0.3, "KWD"), (10, "SEK"), (150, "¥"), (16_000, "Rp")],
)
def test_prices_are_judged_in_the_cases_own_money(factor, currency, named):
    case = repriced(changed({}), factor, currency * named)
    assert slips(case) == {}
    for key, usual in {"turbines.mill.capital": 3000, "grid.import_price": 250}.items():
        assert list(slips(case.with_changes({key: usual * factor}))) == [key]


def test_prices_that_are_all_per_kw_do_not_pass_for_another_currency():
    per_kw = {"turbines.mill.capital": 3000, "pv.roof.capital": 1200, "batteries.lfp.capital": 500}
    case = changed(per_kw | {"batteries.lfp.replacement": None, "generators": None, "grid": None})
    assert set(slips(case)) == set(per_kw)


def test_no_city_is_far_from_its_own_zone():
    cities = position._cities()
    assert cities["Australia/Sydney"] == pytest.approx((-33.87, 151.22), abs=0.01)
    assert [
        zone for zone, city in cities.items() if position._against_the_clock(city, zone, given=True)
    ] == []


def sunshine(latitude, longitude):
    """A year of the sine of the sun's elevation."""
    time = hours()
    declination = np.radians(-23.45 * np.cos(2 * np.pi * (time.day_of_year.to_numpy() + 10) / 365))
    north, turn = np.radians(latitude), np.radians(15 * (time.hour.to_numpy() - 11.5) + longitude)
    return (np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(turn)).clip(0)


@pytest.mark.parametrize("latitude", [-35, -18, 18, 50])
@pytest.mark.parametrize("ready", [True, False])
def test_the_sun_of_a_file_betrays_a_lost_sign(tmp_path, latitude, ready):
    height = sunshine(latitude, -60).round(3)
    file = write(tmp_path, "sun.csv", hours(), ghi=900 * height, pv=0.8 * height)
    source = {"pv.roof.output_per_kw": {"file": file, "column": "pv"}} if ready else {"solar": {"file": file}}
    case = changed(source | {"site": {"latitude": latitude, "longitude": -60, "timezone": "UTC"}}, tmp_path)
    assert slips(case) == {}
    assert list(slips(case.with_changes({"site.latitude": -latitude}))) == ["site.latitude"]
    assert list(slips(case.with_changes({"site.longitude": 60}))) == ([] if ready else ["site.longitude"])


def test_a_facade_that_yields_most_in_winter_is_honest_by_its_long_summer_days(tmp_path):
    height = sunshine(35, 0)
    by_season = 0.5 + 0.3 * np.cos(2 * np.pi * hours().day_of_year.to_numpy() / 365)
    file = write(tmp_path, "wall.csv", hours(), pv=((height > 0) * by_season).round(3))
    site = {"latitude": 35, "longitude": 0, "timezone": "UTC"}
    assert slips(changed({"site": site, "pv.roof.output_per_kw": {"file": file}}, tmp_path)) == {}


def test_monthly_means_betray_a_lost_sign():
    means = [4.6, 4.4, 4.0, 3.4, 2.8, 2.4, 2.6, 3.1, 3.7, 4.2, 4.5, 4.6]
    case = changed({"site": {"latitude": -24, "longitude": -46, "timezone": "-03:00"}})
    case = case.with_changes({"solar.monthly_kwh_m2_day": means})
    assert slips(case) == {}
    assert "solar.monthly_kwh_m2_day" in slips(case.with_changes({"site.latitude": 24}))["site.latitude"]


def test_files_in_the_wrong_unit(tmp_path):
    (tmp_path / "curve.csv").write_text("speed,power\n3,0\n8,2000\n12,5000\n25,5000\n", encoding="utf-8")
    mill = MILL | {"curve": "curve.csv", "capital": 25_000, "om_per_year": 0}
    assert "power (W)" in slips(changed({"turbines.mill": mill}, tmp_path))["turbines.mill.curve"]
    swing = 1 + np.sin(np.arange(8760)) / 2
    file = write(tmp_path, "meter.csv", hours(), load=20_000 * swing, price=120 * swing)
    assert "load.units.load" in slips(changed({"load": {"file": file}}, tmp_path))["load.file"]
    spot = {"grid.import_price": {"file": file, "column": "price"}}
    assert "120 for a kWh" in slips(changed(spot, tmp_path))["grid.import_price"]


@pytest.mark.parametrize("name", example_names())
def test_the_examples_have_no_slip(name):
    assert slips(planner.load_case(example_path(name))) == {}


def test_the_cases_of_the_manual_have_no_slip():
    pages = [page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md")]
    texts = [text for page in pages for text in re.findall(r'```toml title=".+"\n((?s:.*?))```', page)]
    assert texts
    for text in texts:
        assert slips(Case.from_tables(tomllib.loads(text), folder=example_path("haute-borne").parent)) == {}


def test_a_slip_reaches_the_user_of_each_study(tmp_path):
    file, key, design = write_village(tmp_path), "turbines.mill.capital", {"mill": 2, "store": 10}
    honest = planner.load_case(file).with_changes(
        {"study.wind_models": ["measured"], "trust.interval": False}
    )
    case = honest.with_changes({key: 3000})
    heard = [
        check(case).warnings,
        planner.run(case).warnings,
        planner.simulate(case, design).warnings,
        planner.evaluate(case, [design]).attrs["warnings"],
        planner.sweep(honest, {key: [60_000, 3000]}).warnings,
    ]
    for warnings in heard:
        assert [notice.about for notice in warnings if "per kW" in notice] == [key]
    assert key in microplan("check", file, "--set", f"{key}=3000").stderr
