from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from planner.inputs.calendar import RepeatingSeries, local_hours, to_index, utc_hours
from tests.planner.inputs.cases import hours


def labelled(index):
    """Each value spells its own stamp: 2021030405 is 4 March 2021 at 05:00."""
    return pd.Series(index.year * 1e6 + index.month * 1e4 + index.day * 100 + index.hour, index)


def at(repeating, *stamps, tz="UTC"):
    return repeating.at(utc_hours(pd.DatetimeIndex(stamps, tz=tz))).tolist()


@pytest.mark.parametrize(
    "name", ["Europe/Paris", "Australia/Lord_Howe", "America/St_Johns", "Asia/Kathmandu"]
)
def test_local_hours_agree_with_pandas(name):
    index = hours("2036-06-01", 3 * 8760, tz=name)
    expected = utc_hours(index.tz_convert(name).tz_localize(None))
    assert (local_hours(utc_hours(index), ZoneInfo(name)) == expected).all()


@pytest.mark.parametrize("zone", ["-09:00", "-03:30", "+05:45"])
def test_hours_become_the_same_stamps_again(zone):
    index = hours("2999-12-31", 48, tz=zone)
    assert to_index(utc_hours(index), index.tz).equals(index)


def test_covered_hours_are_paired_by_instant_and_others_cycle_through_the_years():
    series = RepeatingSeries.of(labelled(hours("2021", 3 * 8760)))
    stamps = [f"{year}-03-04 05:00" for year in (2022, 2024, 2025, 2026, 2027, 2020)]
    assert at(series, *stamps) == [year * 1e6 + 30405 for year in (2022, 2021, 2022, 2023, 2021, 2023)]


def test_a_year_from_july_serves_every_date():
    series = RepeatingSeries.of(labelled(hours("2021-07-01")))
    assert at(series, "2030-06-30 23:00", "2030-07-01 00:00") == [2022063023, 2021070100]


def test_a_lacking_day_takes_the_day_before():
    common = RepeatingSeries.of(labelled(hours("2021")))
    assert at(common, "2024-02-29 07:00", "2024-03-01 07:00") == [2021022807, 2021030107]
    leap = RepeatingSeries.of(labelled(hours("2016")))
    assert at(leap, "2016-12-31 07:00", "2020-02-29 07:00", "2021-03-01") == [
        2016123007,
        2016022907,
        2016030100,
    ]
    assert (common.lacking_hours, leap.lacking_hours) == (0, 24)


def test_new_years_day_takes_new_years_eve():
    assert at(RepeatingSeries.of(labelled(hours("2021-01-02", 8736))), "2030-01-01 07:00") == [2021123107]


def test_a_gap_takes_another_year_before_the_day_before():
    series = labelled(hours("2021", 2 * 8760))
    series.loc["2021-05-02":"2021-05-04"] = series.loc["2022-05-04":"2022-05-04"] = np.nan
    assert at(RepeatingSeries.of(series), "2021-05-02 09:00", "2021-05-04 09:00") == [2022050209, 2022050309]


def test_the_wall_clock_keeps_its_hour_where_the_clocks_change_on_another_date():
    index = hours("2021", tz="Europe/Paris")  # summer time began on 28 March 2021, and on 26 March 2023
    series = labelled(index).tz_convert("+01:00")
    by_wall, by_sun = RepeatingSeries.of(series, zone=index.tz), RepeatingSeries.of(series)
    assert at(by_wall, "2023-03-27 18:00", tz="Europe/Paris") == [2021032718]
    assert at(by_sun, "2023-03-27 18:00", tz="Europe/Paris") == [2021032717]
    assert at(by_wall, "2023-03-28 02:00", tz="Europe/Paris") == [2021032702]


def test_a_wall_clock_year_is_not_paired_by_instant_even_in_its_nominal_year():
    day = RepeatingSeries.of_wall_clock(np.tile(np.arange(24.0), 365), zone=ZoneInfo("Europe/Paris"))
    assert at(day, "2001-01-15 18:00", "2001-07-15 18:00", tz="Europe/Paris") == [18, 18]


def test_long_stretches_cross_blocks_unharmed():
    index = hours("2001", 40 * 8760)
    values = RepeatingSeries.of(labelled(hours("2020", 8784))).at(utc_hours(index))
    assert (values % 1e6 == labelled(index) % 1e6).all()


@pytest.mark.parametrize("start", ["2021", "2019-07-01", "2016"])
def test_a_weekly_series_keeps_its_weekdays_and_its_season_in_any_year(start):
    index, later = hours(start), hours("2024", 12 * 8760)
    weekday, date = (
        RepeatingSeries.of(pd.Series(values, index, float), weekly=True).at(utc_hours(later))
        for values in (index.day_of_week, index.day_of_year)
    )
    assert (weekday == later.day_of_week).all()
    apart = abs((date - later.day_of_year.to_numpy() + 182) % 365 - 182)
    assert np.median(apart) <= 3 and apart.max() <= 9


def test_a_gap_in_a_weekly_series_takes_the_same_weekday():
    series = labelled(hours("2021", 2 * 8760))
    series.loc["2021-05-03":"2021-05-04"] = series.loc["2022-05-03":"2022-05-03"] = np.nan
    weekly = RepeatingSeries.of(series, weekly=True)
    # Monday comes from the next year, and Tuesday from the week before.
    assert at(weekly, "2021-05-03 09:00", "2021-05-04 09:00") == [2022050209, 2021042709]
