import numpy as np
import pandas as pd
import pytest

from planner.errors import InputError
from tests.planner.readers.files import csv, look, record, said, utc


def rows(*stamps, header="time,load"):
    return "\n".join([header, *(f"{stamp},{number}" for number, stamp in enumerate(stamps, 1))])


def local_year(zone, freq="h"):
    index = pd.date_range("2021-01-01", "2022-01-01", freq=freq, tz=zone, inclusive="left", name="time")
    return pd.Series(np.arange(len(index)) % 97 + 1.0, index, name="load")


@pytest.mark.parametrize("zone", ["Europe/Paris", "America/New_York", "Australia/Sydney"])
@pytest.mark.parametrize("backwards", [False, True])
def test_a_year_on_the_wall_clock_has_no_gap_and_no_repeat(tmp_path, zone, backwards):
    load = local_year(zone)
    found = record(tmp_path, load.tz_localize(None)[:: -1 if backwards else 1].to_csv(), site=zone)
    assert list(found.table.load) == list(load)
    assert (found.table.index == load.index).all()
    assert (str(found.zone), found.warnings) == (zone, ())
    assert len({time.utcoffset() for time in found.table.index[::500]}) == 1


@pytest.mark.parametrize("by_old_clock", [False, True])
def test_ends_of_intervals_across_both_changes_of_the_clocks(tmp_path, by_old_clock):
    load, step = local_year("Europe/Berlin", "30min"), pd.Timedelta(minutes=30)
    ends = load.index.tz_localize(None) + step if by_old_clock else (load.index + step).tz_localize(None)
    found = look(tmp_path, load.set_axis(ends).to_csv(), timezone="Europe/Berlin", stamps="end")
    assert (found.table.index == load.index).all()
    assert list(found.table.load) == list(load)


def test_offsets_in_the_stamps_give_the_zone_and_overrule_the_site(tmp_path):
    load = local_year("Europe/Madrid")
    found = record(tmp_path, load.to_csv(), site="Asia/Tokyo")
    assert (found.table.index == load.index).all()
    assert pd.Timestamp("2021-07-01", tz=found.zone).utcoffset() == pd.Timedelta(hours=2)


def test_a_logger_without_summer_time_is_noticed(tmp_path):
    found = record(tmp_path, csv("2021-03-27", load=[1, 2] * 36), site="Europe/Paris")
    assert len(found.table) == 72
    assert 'load.timezone = "UTC+01:00"' in found.warnings[0]


def test_an_hour_that_repeats_in_autumn_suggests_a_zone(tmp_path):
    found = record(tmp_path, local_year("Europe/Paris").tz_localize(None).to_csv())
    assert found.quality.flagged == {"load": {"conflict": 1}}
    assert "If the clocks went back then, name the zone" in said(found)


def test_the_zone_is_the_tables_then_the_files_then_the_sites(tmp_path):
    plain, stated = csv(load=[1, 2]), csv(load=[1, 2]).replace("time", "time (UTC+3)")
    assert utc(record(tmp_path, stated, site="+01:00", timezone="+05:00").table)[0] == "2021-02-28 19:00"
    assert utc(record(tmp_path, stated, site="+01:00").table)[0] == "2021-02-28 21:00"
    assert utc(record(tmp_path, plain, site="+01:00").table)[0] == "2021-02-28 23:00"
    assert utc(record(tmp_path, plain).table)[0] == "2021-03-01 00:00"


@pytest.mark.parametrize(("stamps", "start"), [("start", "00:00"), ("middle", "23:30"), ("end", "23:00")])
def test_where_a_stamp_stands(tmp_path, stamps, start):
    assert utc(look(tmp_path, csv(load=[1, 2]), stamps=stamps).table)[0].endswith(start)


@pytest.mark.parametrize(
    "text",
    [
        rows(*(f"2021-03-15 {hour:02}:00" for hour in range(1, 25))),
        rows(*(f"15.03.2021,{hour}" for hour in range(1, 25)), header="Datum,Stunde,Last"),
        rows("2021-03-15 01:00", "2021-03-15 02:00", header="Hour Ending,load"),
        rows(
            "2021-03-15 01:00,2021-03-15 00:00", "2021-03-15 02:00,2021-03-15 01:00", header="End,Start,load"
        ),
        rows(*(f"2021-03-15,{h:02}:00-{h + 1:02}:00" for h in range(24)), header="date,time,load"),
        rows(*(f"2021-03-15,{h:02}:00-{h + 1:02}:00" for h in range(2)), header="date,time,load"),
        rows("15.03.2021 00:00 - 15.03.2021 01:00", "15.03.2021 01:00 - 15.03.2021 02:00"),
        rows("3/15/2021", "3/15/2021 1:00", "3/15/2021 2:00"),
        rows("3/15/2021,12:00,AM", "3/15/2021,1:00,AM", header="date,time,,load"),
        rows("2021-03-15 00:00:00,00:00", "2021-03-15 00:00:00,01:00", header="date,time,load"),
        rows("44270,0", "44270,0.0416666667", "44270,0.0833333333", header="date,time,load"),
        rows("2021,74,0", "2021,74,100", "2021,74,200", header="Year,DOY,Time,load"),
        rows("2021,March,15,0", "2021,March,15,1", header="year,month,day,hour,load"),
        rows("2021-03-14 23:59:58", "2021-03-15 01:00:03", "2021-03-15 02:00:01"),
        rows("2021-03-15 00:00:00.000000000", "2021-03-15 01:00:00.000000000", header=",load"),
        rows("15MAR2021:00:00:00", "15MAR2021:01:00:00"),
        rows("Mon Mar 15 00:00:00 2021", "Mon Mar 15 01:00:00 2021"),
        rows("20210315T000000Z", "20210315T010000Z"),
        rows("2021-03-15 01:00 CET", "2021-03-15 02:00 CET"),
    ],
)
def test_ways_to_write_the_first_hours_of_a_day(tmp_path, text):
    table = look(tmp_path, text).table
    assert utc(table)[:2] == ["2021-03-15 00:00", "2021-03-15 01:00"]
    assert list(table.load[:2]) == [1, 2]


def test_dates_that_could_be_either_way_are_refused_until_the_order_is_set(tmp_path):
    text = rows("01/02/2024 23:00", "02/02/2024 00:00")
    with pytest.raises(InputError, match=r'"01/02/2024".*--day-first or --month-first'):
        look(tmp_path, text)
    with pytest.raises(InputError, match=r"load\.day_first = true"):
        record(tmp_path, text)
    assert utc(look(tmp_path, text, day_first=True).table)[0] == "2024-02-01 23:00"
    assert utc(look(tmp_path, text.replace("time", "Date (DD/MM/YYYY)")).table)[0] == "2024-02-01 23:00"


def test_a_date_that_belies_the_order_set_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'line 3: "13/02/2024 00:00" is not a date'):
        look(tmp_path, rows("12/02/2024 23:00", "13/02/2024 00:00"), day_first=False)


def test_dates_swapped_by_a_spreadsheet_are_mended_aloud(tmp_path):
    index = pd.date_range("2021-01-01", periods=365 * 8, freq="3h")
    found = look(
        tmp_path, rows(*(f"{t:%m/%d/%Y %H:%M}" if t.day < 13 else f"{t:%d/%m/%Y %H:%M}" for t in index))
    )
    assert list(found.table.load) == list(range(1, len(index) + 1))
    assert "some dates put the day first and some the month" in found.warnings[0]


def test_a_two_digit_year_first_is_not_taken_for_a_day(tmp_path):
    index = pd.date_range("2021-01-13", periods=80, freq="3h")
    assert utc(look(tmp_path, rows(*index.strftime("%y-%m-%d %H:%M"))).table)[0] == "2021-01-13 00:00"


@pytest.mark.parametrize("line", [2, 3, 5])
@pytest.mark.parametrize("stamp", ["2021-02-30 01:00", "2021-03-01 25:00", "2021-03-O1 01:00"])
def test_a_faulty_stamp_is_refused_wherever_it_is(tmp_path, stamp, line):
    lines = csv(load=[1, 2, 3, 4]).splitlines()
    lines[line - 1] = f"{stamp},5"
    with pytest.raises(InputError, match=f'line {line}: "{stamp}" is not a date and time'):
        look(tmp_path, "\n".join(lines))


def test_a_leap_day_is_kept_in_a_real_year(tmp_path):
    assert len(record(tmp_path, csv("2020-02-28", load=[1, 2] * 36)).table.loc["2020-02-29"]) == 24


def test_months_from_different_years_are_one_typical_year(tmp_path):
    index = pd.date_range("2001-01-01", periods=8760, freq="h")
    stamps = [f"{2005 + time.month * 5 % 7}-{time:%m-%d %H:%M}" for time in index]
    found = record(tmp_path, rows(*stamps))
    assert found.typical_year
    assert list(found.table.load) == list(range(1, 8761))


@pytest.mark.parametrize(("days", "per_hour"), [(365, 1), (366, 1), (365, 4)])
def test_a_bare_column_is_a_typical_year_of_365_days(tmp_path, days, per_hour):
    day = np.arange(days * 24 * per_hour) // (24 * per_hour)
    found = record(tmp_path, "\n".join(f"{value},5" for value in day), site="America/Chicago")
    assert found.typical_year
    assert (len(found.table), utc(found.table[:1])) == (8760, ["2001-01-01 06:00"])
    assert found.table.load.loc["2001-03-01"].mean() == days - 365 + 59.5
    assert found.quality.dropped == ({"29 February of a typical year": 24} if days == 366 else {})


def test_a_bare_column_keeps_its_place_across_empty_lines(tmp_path):
    values = [str(hour % 50) for hour in range(8760)]
    values[100] = ""
    table = look(tmp_path, "kW\n" + "\n".join(values)).table
    assert table.load[pd.Timestamp("2001-01-05 05:00Z")] == 101 % 50


def test_a_bare_column_of_another_length_is_refused(tmp_path):
    with pytest.raises(InputError, match="8,759 rows cannot be one year"):
        look(tmp_path, "load\n" + "1\n" * 8759)


def test_dates_without_a_year_are_a_typical_year(tmp_path):
    stamps = [
        f" {day:%m/%d}  {hour:02}:00:00"
        for day in pd.date_range("2001-01-01", periods=365)
        for hour in range(1, 25)
    ]
    found = record(
        tmp_path, rows(*stamps, header="Date/Time,Electricity:Facility [kW](Hourly)"), columns={"load": "2"}
    )
    assert found.typical_year
    assert list(found.table.load) == list(range(1, 8761))


@pytest.mark.parametrize("minutes", [1, 5, 15, 45, 90, 180])
def test_going_to_hours_conserves_energy(tmp_path, minutes):
    energy = np.random.default_rng(minutes).uniform(1, 2, 2160 // minutes)
    table = record(tmp_path, csv(freq=f"{minutes}min", load=energy), units={"load": "kWh"}).table
    assert (len(table), table.load.sum()) == (36, pytest.approx(energy.sum()))


def test_hours_that_start_off_the_sites_hour_are_shared(tmp_path):
    found = record(tmp_path, csv(wind_speed=[0, 4, 8, 0]), "wind_speed", site="UTC", timezone="Asia/Kolkata")
    assert utc(found.table)[0] == "2021-02-28 18:00"
    assert list(found.table.wind_speed) == [0, 2, 6, 4, 0]
    assert "straddle the site's hours" in said(found)


def test_a_typical_year_off_the_utc_hour_stays_whole(tmp_path):
    load = np.random.default_rng(0).uniform(1, 2, 8760).round(3)
    table = record(tmp_path, "\n".join(map(str, load)), timezone="+05:45").table
    assert (len(table), table.load.sum()) == (8760, pytest.approx(load.sum()))
    assert set(table.index.year) == {2001}


def test_direction_is_that_of_the_mean_vector(tmp_path):
    text = csv(freq="30min", wind_speed=[5, 5, 3, 4], wind_direction=[350, 20, 90, 0])
    table = record(tmp_path, text, "wind_speed", ["wind_direction"]).table
    assert list(table.wind_direction) == pytest.approx([5, np.degrees(np.arctan2(3, 4))])


def test_an_hour_needs_its_coverage(tmp_path):
    text = csv(freq="15min", load=[1, 1, 1, 1, 8, 6, None, None, 2, 2, 2, 2])
    assert record(tmp_path, text).table.load.iloc[1] == 7
    assert record(tmp_path, text, min_coverage=0.75, max_gap_hours=0).quality.missing == {"load": 1}


def test_a_step_that_changes_keeps_the_energy(tmp_path):
    text = csv(load=[4, 5] * 12) + csv("2021-03-02", "15min", load=[1, 1.25] * 48).partition("\n")[2]
    found = record(tmp_path, text, units={"load": "kWh"})
    assert (len(found.table), found.table.load.sum()) == (48, 4.5 * 48)
    assert "the step changes" in found.warnings[0]


def test_daily_values_are_refused(tmp_path):
    with pytest.raises(InputError, match="24 h apart, and the longest step that is read is 3 h"):
        look(tmp_path, csv(freq="D", load=[1, 2, 3]))


def test_a_period_is_on_the_files_own_clock(tmp_path):
    text = local_year("Europe/Paris").tz_localize(None).to_csv()
    found = record(tmp_path, text, timezone="Europe/Paris", period=("2021-07-01", "2021-07-02"))
    assert (len(found.table), utc(found.table)[0]) == (48, "2021-06-30 22:00")
    with pytest.raises(InputError, match=r"no row lies in load\.period: the data run from 2021-01-01"):
        record(tmp_path, text, period=("0001-01-01", "2020-01-01"))


@pytest.mark.parametrize(
    ("head", "start"),
    [
        ("ReadingEndTime,Load", "12:00"),
        ("Interval stop,Load", "12:00"),
        ("Timestamps mark the end of each interval\nTime,Load", "12:00"),
        ("Hour-ending readings\nTime,Load", "12:00"),
        ("Hour-ending readings\nStart,Load", "13:00"),
        ("Billing period ending in March\nTime,Load", "13:00"),
    ],
)
def test_other_ways_to_say_that_stamps_are_ends(tmp_path, head, start):
    found = look(tmp_path, f"{head}\n2021-03-01 13:00,1\n2021-03-01 14:00,2\n")
    assert utc(found.table)[0] == f"2021-03-01 {start}"


@pytest.mark.parametrize("dated", [True, False])
def test_an_hourly_load_on_a_half_hour_clock_keeps_its_peak(tmp_path, dated):
    load = ([5] * 18 + [15] + [5] * 5) * 365
    text = csv("2001-01-01", load=load) if dated else "\n".join(map(str, load))
    found = record(tmp_path, text, timezone="Asia/Kolkata")
    assert list(found.table.load) == load
    assert utc(found.table)[0] == "2000-12-31 18:30"
    assert "straddle" not in said(found)
