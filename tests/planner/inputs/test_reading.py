import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from planner.case.loading import load_case
from planner.errors import InputError
from planner.inputs import build_scenario, read_inputs, read_wind, reading_key, scenario_key
from tests.planner.inputs.cases import ARRAY, PRICED, WIND, hours, make_case, noisy, windy_case, write

EXAMPLES = Path(__file__).resolve().parents[3] / "cases"
TMY3 = {"file": "package:pvlib/data/703165TY.csv"}
PV = {"pv": {"a": ARRAY}}
FILE = {"file": "a.csv"}
SHORT = FILE | {"period": ["2021-01-01", "2021-06-30"]}
MEANS = {"monthly_kwh_m2_day": [1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, index = tmp_path_factory.mktemp("data"), hours()
    ghi = np.maximum(np.cos((index.hour - 11.5) * np.pi / 12), 0) * noisy(index, 300, 700)
    write(folder, "a.csv", index, wind_speed=noisy(index, 4, 8), load=noisy(index, 10, 20), ghi=ghi)
    return folder


def test_wind_and_references_share_a_clock_and_need_no_other_table(folder):
    write(folder, "far.away.csv", hours(tz="-05:00"), wind_speed=noisy(hours(), 4, 8))
    references = [{"file": "far.away.csv"}, FILE | {"name": "near"}]
    wind = read_wind(make_case(folder, load=None, wind=FILE, reference=references))
    assert list(wind.references) == ["far.away", "near"]
    assert list(wind.site) == ["wind_speed"]
    assert wind.references["far.away"].index.tz == wind.site.index.tz
    assert wind.references["far.away"].index[0].hour == 5


def test_without_a_file_the_record_is_empty_on_the_sites_standard_time():
    site = read_wind(make_case(wind=WIND, site={"timezone": "Australia/Sydney"})).site
    assert site.empty and site.index.tz.utcoffset(None).total_seconds() == 10 * 3600


def test_a_table_that_nothing_uses_is_not_read():
    inputs = read_inputs(make_case(wind={"file": "absent.csv"}, solar={"file": "absent.csv"}))
    assert inputs.wind is None and not inputs.sha256


def test_the_file_gives_the_place_the_height_and_the_clock():
    inputs = read_inputs(windy_case(wind=TMY3, solar=TMY3, **PV))
    assert (inputs.site.latitude, inputs.site.longitude, inputs.site.altitude_m) == (55.317, -160.517, 7)
    assert inputs.zone.utcoffset(None).total_seconds() == -9 * 3600
    assert list(inputs.sha256) == ["pvlib/data/703165TY.csv"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"load": None}, r"no \[load\] table"),
        ({"wind": None}, r"turbines.t needs a \[wind\]"),
        (PV, r"pv.a needs a \[solar\]"),
        (PV | {"solar": MEANS}, "Set site.latitude and site.longitude"),
        (
            PV | {"solar": MEANS, "site": {"latitude": -50, "longitude": 0}},
            "has 5 for month 5.*sign of site.lat",
        ),
        (PV | {"solar": SHORT, "site": {"latitude": 0, "longitude": 0}}, "solar.file is too short"),
        ({"wind": FILE}, "Set wind.height_m"),
        ({"wind": WIND | SHORT}, "wind.file is too short: it has wind on 181 of"),
        ({"load": SHORT}, "load.file is too short.*4,344 of the year's 8,760 hours"),
        ({"reference": FILE}, "Give wind.file"),
        ({"wind": TMY3, "reference": FILE}, "wind.file is a typical year"),
        ({"wind": WIND | FILE, "reference": [FILE, FILE]}, 'another reference is called "a"'),
        ({"wind": {"file": "package:absent/x.csv"}}, 'wind.file: no package "absent"'),
        ({"site": {"latitude": 0, "longitude": 100}}, "load.typical_day_kw goes by the local.*site.timezone"),
        ({"pv": {"a": ARRAY | {"output_per_kw": FILE | {"column": "load"}}}}, "a.csv: output_per_kw"),
    ],
)
def test_what_no_study_could_use_is_refused_by_key(folder, tables, message):
    with pytest.raises(InputError, match=message):
        read_inputs(windy_case(folder, **tables))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"wind": WIND | SHORT, "reference": FILE}, "wind on 181 of the year's 365 days"),
        ({"load": FILE | {"period": ["2021-01-01", "2021-12-20"]}}, "load: the file lacks 264 h of the year"),
        ({"load": FILE, "site": {"latitude": 0, "longitude": 90}}, "load.file is read in UTC"),
        ({"wind": TMY3 | {"height_m": 50}}, "wind.height_m is 50, but the file says"),
        ({"wind": TMY3, "site": {"latitude": 55, "longitude": 160, "timezone": "UTC"}}, "west are negative"),
        (PV | {"solar": FILE, "site": {"latitude": 0, "longitude": 90, "timezone": "UTC"}}, "at night"),
    ],
)
def test_doubts_are_warned_of(folder, tables, message):
    assert message in " ".join(read_inputs(windy_case(folder, **tables)).warnings)


@pytest.mark.parametrize(
    ("change", "same_reading", "same_weather"),
    [
        ({"turbines.t.capital": 5, "pv.a.count": [0, 9], "pv.a.degradation_per_year": 0.01}, True, True),
        ({"load.growth_per_year": 0.02, "grid.import_limit_kw": 3, "name": "Other"}, True, True),
        *(({key: 0.5}, True, False) for key in ("wind.scale", "load.scale", "pv.a.tilt")),
        *(({key: 0.5}, True, False) for key in ("turbines.t.derating", "pv.a.rated_kw", "grid.import_price")),
        ({"seed": 3}, True, False),
        *(({key: 20}, False, False) for key in ("turbines.t.cut_out", "wind.height_m", "site.altitude_m")),
        ({"wind.file": "b.csv"}, False, False),
        ({"load.mean_kw": 0.5}, False, False),  # which lets a file in amperes serve as a shape
        ({"grid.import_price": FILE}, False, False),
        ({"turbines.u": PRICED | {"curve": "c.csv", "hub_height_m": 9}}, False, False),
    ],
)
def test_keys_change_with_what_the_work_depends_on(change, same_reading, same_weather):
    case = windy_case(solar=MEANS, grid={"import_limit_kw": 1, "import_price": 1}, **PV)
    other = case.with_changes(change)
    assert (reading_key(case) == reading_key(other)) == same_reading
    assert (scenario_key(case) == scenario_key(other)) == same_weather


@pytest.mark.parametrize("name", ["sand-point", "haute-borne", "island"])
def test_an_example_works_wherever_it_is_copied(tmp_path, name):
    case = load_case(shutil.copytree(EXAMPLES / name, tmp_path / "copy") / "case.toml")
    inputs = read_inputs(case)
    timeline = build_scenario(case, inputs, [inputs.wind.site["wind_speed"].dropna()]).timeline
    assert len(timeline.weather_years) == 1 and timeline.hours > 8700
    assert 0.09 < timeline.output_kw["array"].mean() / case.pv["array"].rated_kw < 0.14
    for turbine, curve in inputs.curves.items():
        assert 0.2 < timeline.output_kw[turbine].mean() / curve.peak_kw < 0.4


def test_reading_loads_no_heavy_library():
    script = (
        "import sys; from planner.case.loading import load_case; from planner.inputs import read_inputs;"
        "read_inputs(load_case(sys.argv[1]));"
        "print({'pvlib', 'demandlib', 'numba', 'turbine_models'} & {*sys.modules})"
    )
    command = [sys.executable, "-c", script, EXAMPLES / "haute-borne/case.toml"]
    assert subprocess.run(command, capture_output=True, check=True).stdout.strip() == b"set()"
