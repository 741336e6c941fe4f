import pickle

import numpy as np
import pandas as pd
import pytest

from planner.case.loading import load_case
from planner.inputs import build_scenario, read_inputs, read_wind, turbine_output_kw
from scenarios import WindDataError
from tests.planner.inputs.cases import (
    ARRAY,
    CUBIC,
    PRICED,
    WIND,
    hours,
    make_case,
    noisy,
    steady,
    weather_of,
    windy_case,
    write,
)

MEANS = {"monthly_kwh_m2_day": [4] * 12}


def test_realisations_are_joined_end_to_end():
    weather = weather_of(windy_case(), steady(5, "2020", 8784 + 8760), steady(6, "2020", 8784))
    assert weather.timeline.year_edges.tolist() == [0, 8784, 17544, 26328]
    assert np.bincount(weather.realisation).tolist() == [17544, 8784]
    assert weather.time[17544] == weather.time[0] == pd.Timestamp("2020", tz="UTC")
    assert weather.timeline.output_kw["t"][[0, -1]] == pytest.approx([125, 216])


def test_wind_goes_through_the_curve_before_it_is_averaged():
    speed = steady(0, count=20 * 8766 * 2, freq="30min")
    speed.iloc[1::2] = 10
    weather = weather_of(windy_case(), speed)
    assert set(weather.wind_speed) == {5}
    assert set(weather.timeline.output_kw["t"]) == {500}
    assert weather.timeline.hours == 20 * 8766


@pytest.mark.parametrize(
    ("wind", "turbine", "ratio"),
    [
        ({"shear": 0.5}, {"hub_height_m": 40}, 2),
        ({"roughness_m": 0.1}, {"hub_height_m": 100}, 1.5),
        ({}, {"hub_height_m": 20}, 2 ** (1 / 7)),
        ({"scale": 1.25}, {}, 1.25),
        ({"air_density_kg_m3": 0.98}, {}, 0.8 ** (1 / 3)),
        ({}, {"derating": 0.729}, 0.9),
    ],
)
def test_the_keys_that_move_a_turbine(wind, turbine, ratio):
    case = windy_case(wind=WIND | wind, turbines={"t": CUBIC | turbine})
    weather = weather_of(case, steady(4))
    assert weather.timeline.output_kw["t"][0] == pytest.approx((4 * ratio) ** 3)
    assert weather.wind_speed[0] == 4 * wind.get("scale", 1)
    for inputs in (None, read_wind(case), read_inputs(case)):
        assert turbine_output_kw(case, inputs, "t", [4]) == pytest.approx([(4 * ratio) ** 3])


def test_altitude_thins_the_air():
    output = weather_of(windy_case(site={"altitude_m": 1990}), steady(5)).timeline.output_kw["t"]
    assert output[0] == pytest.approx(125 * 1.0065 / 1.225, rel=1e-3)


@pytest.mark.parametrize(
    ("altitude_m", "measured_pa", "used_pa"), [(None, 90e3, 90e3), (2000, 101e3, 79_495)]
)
def test_density_follows_each_hours_air_but_not_a_sea_level_pressure(
    tmp_path, altitude_m, measured_pa, used_pa
):
    index = hours()
    temp_air = 10 + 15 * np.sin(np.arange(8760) / 50)
    pressure = measured_pa + noisy(index, -20, 20)
    file = write(
        tmp_path, "w.csv", index, wind_speed=noisy(index, 4, 8), temp_air=temp_air, pressure=pressure
    )
    case = windy_case(tmp_path, wind=WIND | {"file": file}, site=altitude_m and {"altitude_m": altitude_m})
    output = weather_of(case, steady(5, "2030")).timeline.output_kw["t"]
    assert output == pytest.approx(125 * used_pa / (287.05 * (temp_air + 273.15)) / 1.225, rel=2e-3)
    assert any("hPa" in line for line in read_inputs(case).warnings) == bool(altitude_m)


def test_wind_with_gaps_is_warned_of_and_without_a_season_is_refused():
    year = steady(5)
    assert (
        "3 % of the hours have no wind"
        in weather_of(windy_case(), year.drop(year.index[500:740])).warnings[0]
    )
    with pytest.raises(WindDataError, match="has 100 of the year's 365 days"):
        weather_of(windy_case(), year[:2400])


@pytest.mark.parametrize(
    "speed", [steady(-1), steady(np.nan), steady(5)[::-1], steady(5, tz=None), steady(5)[:0]]
)
def test_a_wind_model_that_breaks_the_protocol_is_refused(speed):
    with pytest.raises(WindDataError, match=r"negative or missing|rising times"):
        weather_of(windy_case(), speed)


def test_a_typical_day_follows_the_wall_clock_and_its_months():
    load = {"typical_day_kw": list(range(24)), "monthly_factors": list(range(1, 13)), "scale": 2}
    weather = weather_of(windy_case(load=load, site={"timezone": "America/New_York"}), steady(5, "2050"))
    local = weather.time.tz_convert("America/New_York")
    assert (weather.timeline.load_kw == 2 * local.hour * local.month).all()


@pytest.mark.parametrize("profile", ["h25", "g25", "l25"])
def test_a_standard_profile_has_its_mean_and_its_peak_hour(profile):
    load_kw = weather_of(make_case(load={"profile": profile, "mean_kw": 7})).timeline.load_kw
    assert (len(load_kw), load_kw.mean()) == (8760, pytest.approx(7))
    assert load_kw.reshape(-1, 24).mean(axis=0).argmax() in ((10, 11) if profile == "g25" else (18, 19))


def test_a_standard_profile_has_its_winter_in_july_in_the_south():
    load = {"profile": "h25", "mean_kw": 1}
    north, south = (
        weather_of(make_case(load=load, site={"latitude": latitude, "longitude": 0})).timeline.load_kw
        for latitude in (40, -40)
    )
    assert north[:700].mean() > 1.1 > 0.95 > south[:700].mean()


def test_a_gap_in_the_load_is_filled_counted_and_inside_the_mean(tmp_path):
    load = noisy(hours(), 10, 20)
    load[240:288] = np.nan
    case = make_case(tmp_path, load={"file": write(tmp_path, "l.csv", hours(), load=load), "mean_kw": 3})
    load_kw = weather_of(case).timeline.load_kw
    assert (load_kw[240:288] == load_kw[240 - 168 : 288 - 168]).all()
    assert load_kw.mean() == pytest.approx(3)
    assert any(
        "load: 48 missing hours, the first on 2021-01-11" in line for line in read_inputs(case).warnings
    )


def test_ready_output_gets_nothing_but_a_stated_derating_and_the_longest_series_is_the_clock(tmp_path):
    index = hours("2021", 2 * 8760)
    per_kw = noisy(index, 0, 1)
    ready = {
        "output_per_kw": {"file": write(tmp_path, "o.csv", index, x=per_kw), "column": "x"},
        "rated_kw": 5,
    }
    case = make_case(
        tmp_path,
        site={"altitude_m": 3000},
        turbines={"t": PRICED | ready},
        pv={"plain": PRICED | ready, "derated": PRICED | ready | {"derating": 0.5}},
    )
    weather = weather_of(case)
    assert weather.time.equals(index) and weather.wind_speed is None
    for name, factor in {"t": 5, "plain": 5, "derated": 2.5}.items():
        assert weather.timeline.output_kw[name] == pytest.approx(factor * per_kw)


def test_drawn_sun_faces_the_equator_and_is_the_same_for_every_wind_model():
    arrays = {"default": ARRAY, "stated": ARRAY | {"tilt": 30, "azimuth": 0, "derating": 0.43}}
    case = windy_case(site={"latitude": -30, "longitude": 135, "timezone": "+09:30"}, solar=MEANS, pv=arrays)
    inputs = read_inputs(case)
    one, other = (
        build_scenario(case, inputs, [wind]) for wind in (steady(5), steady(9, "2020", 8784 + 8760))
    )
    output = one.timeline.output_kw
    assert output["default"] == pytest.approx(2 * output["stated"])
    assert (output["default"] == other.timeline.output_kw["default"]).all()
    assert output["default"].reshape(-1, 24).mean(axis=0).argmax() == 12  # noon at 135° E is 12:30
    reseeded = build_scenario(case.with_changes({"seed": 5}), inputs, [steady(5)])
    assert (reseeded.timeline.output_kw["default"] != output["default"]).any()


def test_monthly_temperatures_reach_the_cells():
    def yield_at(temp_air_c):
        solar = MEANS | {"monthly_temp_air_c": [temp_air_c] * 12}
        case = make_case(site={"latitude": 0, "longitude": 0}, solar=solar, pv={"a": ARRAY})
        return weather_of(case).timeline.output_kw["a"].sum()

    assert yield_at(30) / yield_at(5) == pytest.approx(0.9, abs=0.01)


def test_inputs_travel_without_their_files(tmp_path):
    file = write(tmp_path, "w.csv", hours(), wind_speed=noisy(hours(), 4, 8), load=noisy(hours(), 1, 2))
    (tmp_path / "c.csv").write_text("speed,kW\n0,0\n20,20\n", encoding="utf-8")
    turbine = PRICED | {"curve": "c.csv", "hub_height_m": 10}
    case = make_case(tmp_path, wind=WIND | {"file": file}, load={"file": file}, turbines={"t": turbine})
    inputs = pickle.loads(pickle.dumps(read_inputs(case)))
    for path in tmp_path.iterdir():
        path.unlink()
    assert set(inputs.sha256) == {"w.csv", "c.csv"}
    assert build_scenario(case, inputs, [steady(7)]).timeline.output_kw["t"] == pytest.approx(7)


def test_ouessant_comes_out_as_its_own_8760_hours(shared):
    table = pd.read_csv(shared / "data/ouessant.csv")
    timeline = weather_of(load_case(shared / "cases/ouessant-b.toml")).timeline
    assert timeline.year_edges.tolist() == [0, 8760]
    assert timeline.load_kw == pytest.approx(table["load"].to_numpy())
    assert timeline.output_kw["wind"] == pytest.approx(table["wind_per_kw"].to_numpy())
    assert timeline.output_kw["array"] == pytest.approx(0.9 * table["pv_per_kw"].to_numpy())


def test_terschellings_year_of_wind_meets_the_loads_own_hours_and_each_of_fourteen_suns(shared):
    case = load_case(shared / "cases/terschelling.toml")
    inputs = read_inputs(case)
    weather = build_scenario(case, inputs, [inputs.wind.site["wind_speed"].dropna()])
    measured = pd.read_csv(shared / "data/ouessant.csv")["load"].to_numpy()
    assert weather.timeline.load_kw == pytest.approx(np.tile(measured * 50 / measured.mean(), 14))
    by_year = weather.timeline.output_kw["array"].reshape(14, 8760)
    assert len(set(by_year.sum(axis=1))) == 14
    ghi = inputs.records["solar"].table["ghi"].reindex(weather.time[:8760])
    assert ((by_year[0] > 0) == (ghi > 0)).all()
