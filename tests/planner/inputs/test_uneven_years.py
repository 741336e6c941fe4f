"""Records that hold some seasons, or some years, more than others."""

import numpy as np
import pandas as pd
import pytest

from planner.inputs import read_inputs
from tests.planner.inputs.cases import WIND, hours, make_case, noisy, steady, weather_of, windy_case, write

YEAR, TWO_WINTERS = hours("2021-10-01"), hours("2021-10-01", 8760 + 182 * 24)


def seasonal(index):
    """A mean of 10 over any whole year, with 14 in January."""
    return 10 + 4 * np.cos(2 * np.pi * index.day_of_year.to_numpy() / 365) + noisy(index, -0.1, 0.1)


@pytest.mark.parametrize("days", [335, 365, 430, 547, 640])
def test_without_wind_the_load_is_simulated_for_whole_years(tmp_path, days):
    index = hours("2021-10-01", 24 * days)
    case = make_case(tmp_path, load={"file": write(tmp_path, "l.csv", index, load=seasonal(index))})
    timeline = weather_of(case).timeline
    assert timeline.hours == 8760 * round(days / 365)
    assert timeline.load_kw.mean() == pytest.approx(10, rel=0.01)


def test_mean_kw_is_the_mean_of_a_year_however_many_winters_the_file_has(tmp_path):
    file = write(tmp_path, "l.csv", TWO_WINTERS, load=seasonal(TWO_WINTERS))
    weather = weather_of(windy_case(tmp_path, load={"file": file, "mean_kw": 50}), steady(5, "2030"))
    assert weather.timeline.load_kw.mean() == pytest.approx(50, rel=1e-3)


def test_wind_with_two_winters_is_warned_of_with_its_bias(tmp_path):
    def warnings(index):
        file = write(tmp_path, "w.csv", index, wind_speed=seasonal(index))
        return read_inputs(windy_case(tmp_path, wind=WIND | {"file": file})).warnings

    bias = seasonal(TWO_WINTERS).mean() / seasonal(YEAR).mean() - 1
    assert f"{100 * bias:.1f} % too high" in warnings(TWO_WINTERS)[0]
    assert not warnings(YEAR)


def test_a_load_whose_years_the_wind_does_not_all_meet_is_warned_of(tmp_path):
    index = hours("2021", 2 * 8760)
    load = np.where(index.year == 2021, 10, 30) + noisy(index, -1, 1)
    case = windy_case(tmp_path, load={"file": write(tmp_path, "l.csv", index, load=load)})
    assert "50 % less in the hours simulated" in weather_of(case, steady(5, "2021")).warnings[0]
    assert not weather_of(case, pd.Series(5.0, index)).warnings
