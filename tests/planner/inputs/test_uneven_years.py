"""Records that hold some seasons, or some years, more than others."""

import numpy as np
import pandas as pd
import pytest

import planner
from tests.planner.inputs.cases import (
    ARRAY,
    WIND,
    hours,
    make_case,
    noisy,
    steady,
    weather_of,
    windy_case,
    write,
)

TWO_WINTERS = hours("2021-10-01", 8760 + 182 * 24)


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


LOADS = [
    {"typical_day_kw": [1] * 24},
    {"profile": "g25", "mean_kw": 1},
]  # without weekdays, and with


@pytest.mark.parametrize("load", LOADS)
def test_two_winters_and_one_summer_count_as_a_mean_winter_and_a_summer(load):
    speed = pd.Series(
        np.select([TWO_WINTERS < "2022-04-01", TWO_WINTERS < "2022-10-01"], [8, 4], 12), TWO_WINTERS
    )
    weather = weather_of(windy_case(load=load), speed)
    assert weather.timeline.year_hours.min() == 8760
    assert weather.wind_speed.mean() == pytest.approx((182 * 10 + 183 * 4) / 365, rel=2e-3)


@pytest.mark.parametrize("model", ["weibull", "markov", "gaussian", "copula", "arma"])
def test_a_generator_is_shown_each_season_as_often_as_any_other(tmp_path, model):
    speed = seasonal(TWO_WINTERS) + noisy(TWO_WINTERS, -4, 4)
    case = windy_case(tmp_path, wind=WIND | {"file": write(tmp_path, "w.csv", TWO_WINTERS, wind_speed=speed)})
    assert speed.mean() > 10.7
    assert planner.generate(case, model, years=10)["wind_speed"].mean() == pytest.approx(10, abs=0.2)


def test_years_are_twelve_months_and_a_stub_is_none():
    def year_hours(*parts):
        return weather_of(windy_case(), pd.concat(parts)).timeline.year_hours.tolist()

    assert year_hours(steady(5, "2019-07-01", 8784 + 8760 + 72)) == [8784, 8760]
    assert year_hours(steady(5, "2021", 8760 + 4000)) == [8760, 8760]
    assert year_hours(steady(5, "2021"), steady(5, "2022-06-01", 100), steady(5, "2023")) == [8760, 8760]


def test_a_gap_that_no_other_year_covers_takes_the_days_on_each_side():
    speed = pd.Series(np.arange(8760) / 1000, hours())
    simulated = weather_of(windy_case(), speed.drop(speed.index[1000:1096])).wind_speed
    assert (1000 * simulated[1000:1096]).round().tolist() == [*range(952, 1000), *range(1096, 1144)]


def test_realisations_too_short_to_stand_alone_are_joined():
    halves = steady(5, "2021", 4380), steady(7, "2021-07-02 12:00", 4380)
    assert weather_of(windy_case(), *halves).wind_speed.mean() == 6


@pytest.mark.parametrize("wind", [steady(5), steady(5, "2016-07-01", 3 * 8760), steady(5, "2023", 8000)])
def test_every_wind_meets_all_the_years_of_the_load_and_of_the_prices(tmp_path, wind):
    two, three = hours("2021", 2 * 8760), hours("2013", 3 * 8760)
    load = write(tmp_path, "l.csv", two, load=np.where(two.year == 2021, 10, 30) + noisy(two, -1, 1))
    prices = write(tmp_path, "p.csv", three, price=(three.year - 2012) / 10 + noisy(three, -0.01, 0.01))
    grid = {"import_limit_kw": 50, "import_price": {"file": prices}}
    timeline = weather_of(windy_case(tmp_path, load={"file": load}, grid=grid), wind).timeline
    assert (timeline.load_kw * timeline.grid.import_price).mean() == pytest.approx(20 * 0.2, rel=2e-3)


@pytest.mark.parametrize(("load_start", "load_years"), [("2021", 1), ("2022", 2), ("2020-07-01", 3)])
def test_wind_keeps_the_sun_of_its_own_hours_on_the_loads_dates(tmp_path, load_start, load_years):
    weather, demand = hours("2013", 2 * 8760), hours(load_start, load_years * 8760)
    per_kw = noisy(weather, 0, 1)
    array = ARRAY | {"output_per_kw": {"file": write(tmp_path, "o.csv", weather, pv=per_kw)}}
    load = {"file": write(tmp_path, "l.csv", demand, load=noisy(demand, 5, 9))}
    paired = weather_of(windy_case(tmp_path, load=load, pv={"a": array}), pd.Series(10 * per_kw, weather))
    together = np.isclose(paired.wind_speed, 10 * paired.timeline.output_kw["a"])
    assert together.mean() > 0.99


@pytest.mark.parametrize("days", [335, 380, 395, 396])
def test_a_month_more_or_less_does_not_tilt_what_a_generator_learns(tmp_path, days):
    index = hours("2021", 24 * days)
    wind = WIND | {"file": write(tmp_path, "w.csv", index, wind_speed=seasonal(index))}
    generated = planner.generate(windy_case(tmp_path, wind=wind), "gaussian", years=20)
    assert generated["wind_speed"].mean() == pytest.approx(10, rel=0.012)
