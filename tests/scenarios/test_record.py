import numpy as np
import pandas as pd
import pytest

from scenarios import WindDataError
from scenarios.record import Clock, checked_speed, day_table, whole_days
from tests.scenarios.made_wind import record, windy


@pytest.mark.parametrize(
    ("site", "message"),
    [
        (pd.DataFrame(), "no series of wind_speed"),
        (record(np.full(99, np.nan)), "no series of wind_speed"),
        (windy(9).reset_index(drop=True), "indexed by time"),
        (windy(9).drop(windy(9).index[5]), "evenly spaced"),
        (windy(9).iloc[::-1], "evenly spaced"),
        (windy(9).iloc[::3], "evenly spaced"),
        (windy(100, tz="Europe/Paris"), "without daylight saving"),
        (record([3, -999, 4]), "-999 m/s, at 2019-01-01 01:00"),
        (windy(4), "at least 5 days of measured wind, and the record has 4"),
        (record(np.full(200, 3.0)), "constant at 3 m/s"),
    ],
)
def test_unusable_record_is_refused_by_name(site, message):
    with pytest.raises(WindDataError, match=f'^"mine".*{message}'):
        checked_speed(site, model="mine", min_days=5)


def test_day_table_puts_each_value_under_its_hour():
    days = day_table(record(np.arange(30.0), start="2019-01-01 22:30")["wind_speed"])
    assert list(days.index.day) == [1, 2, 3]
    assert (days.iloc[0, 22], days.iloc[1, 0], days.iloc[2, 3]) == (0, 2, 29)
    assert days.count().sum() == 30


def test_only_short_gaps_in_mostly_measured_days_are_bridged():
    speed = record(np.arange(96.0))["wind_speed"]
    speed.iloc[[5, 6, 30, 31, 32, *range(49, 72, 2)]] = np.nan
    days = whole_days(speed, model="mine", min_days=2)
    assert list(days.index.day) == [1, 4]
    assert list(days.iloc[0]) == list(range(24))
    with pytest.raises(WindDataError, match=r"at least 3 whole days.* has 2"):
        whole_days(speed, model="mine", min_days=3)


@pytest.mark.parametrize(
    ("start", "year"), [("2018-12-31 23:00", 2019), ("2019-05", 2019), ("2019-08", 2020)]
)
def test_years_start_where_most_of_the_first_twelve_months_lie(start, year):
    assert Clock.of(windy(800, start=start)).first_year == year


def test_clock_keeps_stamps_on_the_half_hour_and_reaches_a_thousand_years():
    site = windy(9, start="2019-01-01 05:30", tz="Asia/Kolkata")
    clock = Clock.of(site.set_axis(site.index.as_unit("ns")))
    speed = clock.series(np.zeros((len(clock.dates(1000)), 24), dtype=np.int8))
    assert speed.index[0].isoformat() == "2019-01-01T00:30:00+05:30"
    assert speed.index[-1].isoformat() == "3018-12-31T23:30:00+05:30"
