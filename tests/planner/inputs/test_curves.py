import re
from pathlib import Path

import numpy as np
import pytest

from models.resources.turbine import SitedTurbine
from planner.case.equipment import TurbineTable
from planner.errors import InputError
from planner.inputs.curves import catalogue, read_curve
from planner.notices import Notes
from tests.planner.inputs.cases import PRICED


def read(curve, *, folder=Path(), notes=None, **keys):
    table = TurbineTable(curve=curve, hub_height_m=30, **PRICED, **keys)
    return SitedTurbine(curve=read_curve(table, key="turbines.t", folder=folder, notes=notes or Notes())[0])


def from_text(folder, text, **keys):
    (folder / "curve.csv").write_text(text, encoding="utf-8")
    return read("curve.csv", folder=folder, **keys)


@pytest.mark.parametrize("name", catalogue())
def test_every_curve_of_the_catalogue_gives_about_its_rating_and_stops(name):
    rating = re.search(r"_([\d.]+)([kM])W_", name)
    rated_kw = float(rating[1]) * {"k": 1, "M": 1000}[rating[2]] if rating else 500
    output = read(name, rated_kw=None if rating else rated_kw).output_kw(np.arange(0, 30, 0.1))
    assert 0.95 * rated_kw < output.max() < 1.7 * rated_kw
    assert -0.05 * rated_kw < output[0] <= 0
    assert output[100] > 0.3 * rated_kw
    assert not output[252:].any()


def test_a_curve_is_found_by_a_windows_path(tmp_path):
    (tmp_path / "data").mkdir()
    from_text(tmp_path / "data", "3,0\n10,50\n20,50\n")
    assert read("data\\curve.csv", folder=tmp_path).output_kw([10]).tolist() == [50]


def test_catalogue_values_by_hand():
    assert read("NPS100C-24_95kW_24.4").output_kw([0, 25, 25.1]) == pytest.approx([-0.6, 71.7, 0])


def test_a_measured_curve_runs_on_to_the_makers_cut_out_unless_told_otherwise():
    assert read("VestasV47_660kW_47").output_kw([24, 26]).tolist() == [662.42, 0]
    assert read("VestasV47_660kW_47", cut_out=20).output_kw([19, 21]).tolist() == [662.42, 0]


def test_a_curve_that_ends_early_is_warned_of():
    notes = Notes()
    assert read("BergeyExcel15_15.6kW_9.6", notes=notes).output_kw([17]).tolist() == [0]
    assert "set turbines.t.cut_out" in notes.warnings[0]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("speed,power\n3,0\n10,50\n20,50\n", {}),
        ("3,0\n10,50\n20,50\n", {}),
        ("speed,power\n20,50\n3,0\n10,50\n10,50\n", {}),
        ("Wind speed (km/h),Power (W)\n10.8,0\n36,50000\n72,50000\n", {}),
        ("speed_m_s,power_mw\n3,0\n10,0.05\n20,0.05\n", {}),
        ("power_kw,wind_speed\n0,3\n50,10\n50,20\n", {}),
        ("speed,power\n3,0\n10,1\n20,1\n", {"rated_kw": 50}),
        ("speed,power (%)\n3,0\n10,100\n20,100\n", {"rated_kw": 50}),
    ],
)
def test_one_curve_written_in_many_ways(tmp_path, text, keys):
    assert from_text(tmp_path, text, **keys).output_kw([2, 6.5, 19, 21]) == pytest.approx([0, 25, 50, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed,power\n3,0\n10,0\n", "some power above 0"),
        ("speed,power\n3,0\n10,50\n10,60\n", "two powers at 10 m/s"),
        ("a,b\n0,3\n100,10\n", "speeds from 0 to 100"),
        ("speed,power\n3,0\n10,50000\n", "in watts"),
        ("speed,power\n3,-40\n10,50\n", "too far for standby"),
        ("speed,Cp\n3,0.1\n10,0.4\n", 'second column is "Cp"'),
        ("speed,yield (kWh)\n3,1\n10,400\n", "is an energy"),
    ],
)
def test_what_is_no_power_curve_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("NPS100C-24_95kw_24", {}, 'turbines.t.curve.*Did you mean "NPS100C-24_95kW_24.4"'),
        ("V47", {}, 'Did you mean "VestasV47_660kW_47"'),
        ("absent.csv", {}, "absent.csv.*turbines.t.curve"),
        ("IEC_Class1_Normalized_Industry_Composite", {}, "Set turbines.t.rated_kw"),
        ("VestasV47_660kW_47", {"rated_kw": 660}, "turbines.t.rated_kw has nothing to scale"),
        ("VestasV47_660kW_47", {"cut_out": 2}, "turbines.t.cut_out is below"),
    ],
)
def test_mistakes_name_the_key(name, keys, message):
    with pytest.raises(InputError, match=message):
        read(name, **keys)
