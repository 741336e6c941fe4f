import dataclasses
import hashlib
import json
import pickle

import numpy as np
import pandas as pd
import pvlib
import pytest

from planner.case.series import SeriesTable
from planner.errors import InputError
from planner.readers import read_record, sun_at_night_warning
from tests.planner.readers.files import breeze, csv, record, said


def test_short_gaps_are_filled_and_long_ones_stay_missing(tmp_path):
    gap = [None] * 3
    found = record(tmp_path, csv("2021-01-31 19:00", load=[1, *gap, 5, *gap, None, 6]))
    np.testing.assert_array_equal(found.table.load, [1, 2, 3, 4, 5, *[np.nan] * 4, 6])
    assert (found.quality.filled, found.quality.missing) == ({"load": 3}, {"load": 4})
    assert found.quality.coverage == {"2021-01": 0.4, "2021-02": 0.2}


def test_a_gap_in_direction_is_filled_the_short_way_round(tmp_path):
    text = csv(wind_speed=[5, 6, 7], wind_direction=[340, None, 10])
    assert record(tmp_path, text, "wind_speed", ["wind_direction"]).table.wind_direction.iloc[1] == 355


def test_faults_of_an_anemometer_are_removed_and_counted(tmp_path):
    speed, direction, temperature = breeze(600), breeze(600, seed=1) * 20, breeze(600, seed=2)
    speed[10], speed[20], speed[100:130] = -3, 45, 6.66
    speed[300:308], direction[300:308], temperature[295:315] = 0.35, 123, -2
    text = csv(wind_speed=speed, wind_direction=direction, temp_air=temperature)
    found = record(tmp_path, text, "wind_speed")
    assert found.quality.flagged == {"wind_speed": {"impossible": 1, "spike": 1, "iced": 8, "stuck": 30}}
    assert (found.quality.filled, found.quality.missing) == ({"wind_speed": 2}, {"wind_speed": 38})
    assert list(found.table) == ["wind_speed"]
    assert record(tmp_path, text, "wind_speed", keep_suspect=True).quality.removed == {"wind_speed": 1}


def test_real_calms_and_plateaus_are_kept(tmp_path):
    fine, whole = breeze(600), breeze(600).round()
    fine[50:68], whole[50:90], whole[200:230] = 0, 3, 0
    for speed in (fine, whole, np.full(600, 8.0)):
        found = record(tmp_path, csv(wind_speed=speed, temp_air=breeze(600) - 9), "wind_speed")
        np.testing.assert_array_equal(found.table.wind_speed, speed)


def test_a_dead_anemometer_is_not_a_calm(tmp_path):
    speed = np.r_[breeze(50), np.zeros(400), breeze(50)]
    assert record(tmp_path, csv(wind_speed=speed), "wind_speed").quality.missing == {"wind_speed": 400}


def test_an_odd_load_is_flagged_but_never_changed(tmp_path):
    load = breeze(600)
    load[10], load[50:80], load[200:400] = 90, 0, 5
    found = record(tmp_path, csv(load=load))
    np.testing.assert_array_equal(found.table.load, load)
    assert found.quality.flagged == {"load": {"spike": 1, "zero": 30, "flat": 200}}


def test_a_meter_reading_gives_a_warning(tmp_path):
    assert "like a meter's reading" in said(record(tmp_path, csv(load=breeze(100).cumsum())))


def test_mostly_impossible_values_point_to_the_unit(tmp_path):
    with pytest.raises(InputError, match=r"from -90 to 60\. Set load\.units\.temp_air"):
        record(tmp_path, csv(temp_air=[70, 75, 80]), "temp_air")


def test_repeated_rows_are_dropped_and_only_those_that_disagree_are_flagged(tmp_path):
    found = record(tmp_path, csv(load=[1, 2, 3]) + "2021-03-01 00:00:00,1\n2021-03-01 01:00:00,9\n")
    assert list(found.table.load) == [1, 2, 3]
    assert (found.quality.dropped, found.quality.flagged) == ({"repeated time": 2}, {"load": {"conflict": 1}})


def test_two_stations_in_one_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="several stations"):
        record(tmp_path, csv(load=breeze(48)) + csv(load=breeze(48, seed=1)))


def test_a_record_is_the_same_anywhere_and_can_be_saved(tmp_path):
    text = csv(load=[1, None, -3, 4])
    found = pickle.loads(pickle.dumps(record(tmp_path, text, site="Europe/Paris")))
    assert str(tmp_path) not in said(found)
    assert found.sha256 == {"data.csv": hashlib.sha256(text.encode()).hexdigest()}
    assert json.loads(json.dumps(dataclasses.asdict(found.quality)))["removed"] == {"load": 1}


@pytest.mark.parametrize(
    ("latitude", "longitude", "offset"), [(40, -105, "-07:00"), (-34, 151, "+10:00"), (52, 5, "+01:00")]
)
def test_sunshine_at_night_suggests_the_zone(tmp_path, latitude, longitude, offset):
    index = pd.date_range("2021-01-01 00:30", periods=8760, freq="h", tz=offset)
    elevation = pvlib.solarposition.ephemeris(index, latitude, longitude).elevation
    text = csv("2021-01-01", ghi=(1000 * np.sin(np.radians(elevation))).clip(lower=0).to_numpy())
    site = {"latitude": latitude, "longitude": longitude, "key": "solar"}
    warning = sun_at_night_warning(record(tmp_path, text, "ghi"), **site)
    assert f'solar.timezone = "{offset}"' in warning
    assert (warning.kind, warning.about) == ("data", "data.csv")
    assert sun_at_night_warning(record(tmp_path, text, "ghi", timezone=offset), **site) is None


@pytest.mark.parametrize("name", ["terschelling", "eindhoven", "de_bilt", "demo_mast_80m", "era5_40n_72w"])
def test_sound_real_records_lose_nothing(shared, name):
    found = read_record(
        SeriesTable(file=f"{name}.csv.gz"), key="wind", folder=shared / "data", required=["wind_speed"]
    )
    assert found.quality.removed == {}
