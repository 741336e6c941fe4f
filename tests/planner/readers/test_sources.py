"""Each source's conventions, on a few rows written in its layout."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from planner.errors import InputError
from planner.readers.inspection import inspect_files
from tests.planner.readers.files import look, record, said, utc

EPW_TAIL = "0,0,0,0,{},{},5,5,20,777,9,999999999,0,0.1,0,88,0.2,0,0"

# Name: (text, first start in UTC, first row, what the record knows of the site)
SOURCES = {
    "TMY3": (
        '700001,"NORTH CAPE",AK,-9.0,60.5,-150.25,12\n'
        "Date (MM/DD/YYYY),Time (HH:MM),ETRN (W/m^2),GHI (W/m^2),GHI source,Dry-bulb (C),Dew-point (C),"
        "Pressure (mbar),Wdir (degrees),Wspd (m/s)\n"
        "01/02/1990,13:00,1400,80,1,-3.5,-6,1001,40,6.2\n01/02/1990,14:00,1400,60,1,-3.0,-6,1001,50,-9900\n",
        "2001-01-02 21:00",
        {"wind_speed": 6.2, "wind_direction": 40, "ghi": 80, "temp_air": -3.5, "pressure": 100_100},
        {"latitude": 60.5, "longitude": -150.25, "altitude_m": 12, "height_m": 10, "typical_year": True},
    ),
    "EPW": (
        "LOCATION,Hill,-,IND,Test,1,18.5,73.75,5.5,560\nDESIGN CONDITIONS,0\n"
        "GROUND TEMPERATURES,1,.5,,,,20,21,22,23,24,25,26,27,28,29,30,31\n"
        "DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
        + "".join(
            f"1999,1,1,{hour},60,?9?9,21.5,9,50,95000,0,0,300,410,620,90,{EPW_TAIL.format(270, 3.5)}\n"
            for hour in (11, 12, 13)
        ),
        "2001-01-01 04:30",
        {
            "wind_speed": 3.5,
            "wind_direction": 270,
            "ghi": 410,
            "dni": 620,
            "dhi": 90,
            "temp_air": 21.5,
            "pressure": 95_000,
        },
        {"latitude": 18.5, "longitude": 73.75, "altitude_m": 560, "typical_year": True},
    ),
    "PVGIS": (
        "Latitude (decimal degrees):\t-12.5\nLongitude (decimal degrees):\t30.0\nElevation (m):\t1100\n\n"
        "Slope: 0 deg. \nAzimuth: 0 deg. \ntime,P,G(i),H_sun,T2m,WS10m,Int\n"
        "20200101:0910,610.0,800.5,60,24.5,2.5,0.0\n20200101:1010,650.0,850.0,70,25.5,2.6,0.0\n\n"
        "P: PV system power (W)\nPVGIS (c) European Union\n",
        "2020-01-01 09:00",
        {"wind_speed": 2.5, "ghi": 800.5, "temp_air": 24.5},
        {"latitude": -12.5, "longitude": 30, "altitude_m": 1100, "height_m": 10, "typical_year": False},
    ),
    "NSRDB": (
        "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,GHI Units,"
        "Pressure Units\n"
        "NSRDB,1,-,35.5,-106.5,0,1600,-7,w/m2,mbar\n"
        "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI,Wind Speed,Pressure\n"
        "2019,6,1,18,30,990,700,3.1,840\n2019,6,1,19,30,995,710,3.3,840\n",
        "2019-06-01 18:00",
        {"wind_speed": 3.1, "ghi": 700, "pressure": 84_000},
        {"latitude": 35.5, "longitude": -106.5, "altitude_m": 1600, "height_m": 2},
    ),
    "WIND Toolkit": (
        "SiteID,7,Site Timezone,-6,Data Timezone,-6,Longitude,-99.5,Latitude,41.25\n"
        "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),wind speed at 40m (m/s),"
        "wind direction at 100m (deg)\n"
        "2012,1,1,0,30,9.5,8,200\n2012,1,1,1,30,9.7,8.1,205\n",
        "2012-01-01 06:00",
        {"wind_speed": 9.5, "wind_direction": 200},
        {"latitude": 41.25, "longitude": -99.5, "height_m": 100},
    ),
    "SAM .srw": (
        "1,Town,TX,USA,2012,33.5,-101.5,980,1,8760\nModelled\nTemperature,Pressure,Speed,Direction,Speed\n"
        "C,atm,m/s,degrees,m/s\n50,50,50,50,80\n" + "4.5,0.9,7,180,8\n5.5,0.9,7.5,190,8.5\n" * 4380,
        "2001-01-01 00:00",
        {"wind_speed": 8, "wind_direction": 180, "temp_air": 4.5, "pressure": 91_192.5},
        {"latitude": 33.5, "longitude": -101.5, "altitude_m": 980, "height_m": 80, "typical_year": True},
    ),
    "MIDC": (
        "DATE (MM/DD/YYYY),MST,Global PSP [W/m^2],Avg Wind Speed @ 2m [m/s],Avg Wind Speed @ 80m [m/s],"
        "Avg Wind Speed (std dev) @ 80m [m/s],Peak Wind Speed @ 80m [m/s],Temperature @ 2m [deg C]\n"
        "1/2/2019,12:00,500,2,5,0.5,9,-4\n1/2/2019,13:00,480,2,6,0.5,9,-99999\n",
        "2019-01-02 18:00",
        {"wind_speed": 5, "ghi": 500, "temp_air": -4},
        {"height_m": 80},
    ),
    "NASA POWER": (
        "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data\n"
        "Dates (month/day/year): 01/01/2022 through 01/01/2022 in LST\n"
        "Location: Latitude  -1.25   Longitude 36.75\n"
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 1650.5 meters\n"
        "Parameter(s):\n"
        "ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (MJ/hr)\n"
        "PS     MERRA-2 Surface Pressure (kPa)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,WS10M,WS50M,PS\n"
        "2022,1,1,11,1.8,3,4.5,83.5\n2022,1,1,12,-999,3,4.6,83.5\n",
        "2022-01-01 09:00",
        {"wind_speed": 4.5, "ghi": 500, "pressure": 83_500},
        {"latitude": -1.25, "longitude": 36.75, "altitude_m": 1650.5, "height_m": 50},
    ),
    "Open-Meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "52.5,13.5,38.0,7200,Europe/Berlin,CEST\n\ntime,wind_speed_10m (km/h),wind_gusts_10m (km/h),"
        "shortwave_radiation (W/m²),direct_radiation (W/m²),pressure_msl (hPa),"
        "soil_temperature_0_to_7cm (°C)\n"
        "2023-01-05T13:00,18,40,120,30,1020,3\n2023-01-05T14:00,19,40,110,30,1020,3\n",
        "2023-01-05 10:00",
        {"wind_speed": 5, "ghi": 120},
        {"latitude": 52.5, "longitude": 13.5, "altitude_m": 38, "height_m": 10},
    ),
    "ERA5": (
        "valid_time,u10,v10,u100,v100,t2m,ssrd,latitude,longitude\n"
        "2020-06-01 12:00:00,1,1,-3,-4,283.15,1800000,56.75,358.0\n"
        "2020-06-01 13:00:00,1,1,0,5,284,1700000,56.75,358.0\n",
        "2020-06-01 11:00",
        {"wind_speed": 5, "wind_direction": 36.869898, "ghi": 500, "temp_air": 10},
        {"latitude": 56.75, "longitude": -2, "height_m": 100},
    ),
    "MERRA-2": (
        "time,U50M,V50M,SWGDN,T2M,PS\n2015-01-01 00:30:00,6,0,0,273.15,99000\n"
        "2015-01-01 01:30:00,0,6,0,274,99000\n",
        "2015-01-01 00:00",
        {"wind_speed": 6, "wind_direction": 270, "ghi": 0, "temp_air": 0, "pressure": 99_000},
        {"height_m": 50},
    ),
    "Renewables.ninja": (
        "# Renewables.ninja Wind (Point API) - -33.9, -70.5 - Version: 1.3\n"
        "# Units: time in UTC, local_time in America/Santiago, electricity in kW, wind_speed in m/s\n"
        '# {"params": {"lat": "-33.9", "height": "60", "capacity": "1"}}\n'
        "time,local_time,electricity,wind_speed\n"
        "2019-01-01 00:00,2018-12-31 21:00,0.2,5.5\n2019-01-01 01:00,2018-12-31 22:00,0.3,6.5\n",
        "2019-01-01 00:00",
        {"wind_speed": 5.5},
        {"latitude": -33.9, "longitude": -70.5, "height_m": 60},
    ),
    "KNMI": (
        "# STN         LON(east)   LAT(north)  ALT(m)      NAME\n"
        "# 251         5.346       53.392      0.70        Hoorn\n"
        "# FH : Hourly mean wind speed (in 0.1 m/s)\n"
        "# STN,YYYYMMDD,HH,   DD,   FF,   FH,    T,    Q,    U\n#\n"
        "  251,20200601,   24,  240,   90,   70,  151,    0,   80\n"
        "  251,20200602,    1,  990,   20,   10,  149,    0,   80\n",
        "2020-06-01 23:00",
        {"wind_speed": 7, "wind_direction": 240, "ghi": 0, "temp_air": 15.1},
        {"latitude": 53.392, "longitude": 5.346, "height_m": 10},
    ),
    "DWD": (
        "STATIONS_ID;MESS_DATUM;  QN;FF_10;DD_10;eor\n"
        + "".join(f"  44;1999063012{m}0;    3;   4.{m};  90;eor\n" for m in range(1, 6)),
        "1999-06-30 11:00",
        {"wind_speed": 4.1, "wind_direction": 90},
        {"height_m": None},
    ),
    "NDBC": (
        "#YY  MM DD hh mm WDIR WSPD GST  MWD   PRES  ATMP  WTMP\n"
        "#yr  mo dy hr mn degT m/s  m/s degT    hPa  degC  degC\n"
        "2021 02 03 05 50  MM   MM  MM   MM     MM    MM   5.0\n"
        "2021 02 03 04 50 100  8.5 9.9  999 1010.0   2.5   5.0\n",
        "2021-02-03 03:50",
        {"wind_speed": 8.5, "wind_direction": 100, "temp_air": 2.5, "pressure": 101_000},
        {},
    ),
    "Campbell TOA5": (
        '"TOA5","Farm","CR1000","1","Std.1","CPU:a.CR1","2","Hourly"\n'
        '"TIMESTAMP","RECORD","PTemp_C_Avg","AirTC_Avg","WS_mph_Max","WS_mph_TMx","WS_mph_S_WVT",'
        '"WindDir_SD1_WVT",'
        '"WindDir_D1_WVT","SlrkW_Avg","BP_mmHg"\n'
        '"TS","RN","Deg C","Deg C","miles/hour","","miles/hour","Deg","Deg","kW/m^2","mmHg"\n'
        '"","","Avg","Avg","Max","TMx","WVc","WVc","WVc","Avg","Smp"\n'
        '"2022-05-01 13:00:00",1,30,20,25,"2022-05-01 12:10:05",10,8,45,0.8,750\n'
        '"2022-05-01 14:00:00",2,30,"NAN",25,"2022-05-01 13:40:15",11,8,45,0.7,750\n',
        "2022-05-01 12:00",
        {"wind_speed": 4.4704, "wind_direction": 45, "ghi": 800, "temp_air": 20, "pressure": 99_991.8},
        {},
    ),
    "NRG": (
        "SDR\t7.03\n\n-----Site Information-----\nSite Elevation\t1000 ft\nLatitude\tN 044° 30.000'\n"
        "Longitude\tW 073° 15.000'\nTime offset (hrs)\t-5\n\n-----Sensor Information-----\n"
        "Channel #\t1\nHeight\t100 ft\nUnits\tmph\n\nChannel #\t2\nHeight\t40   m\nUnits\tmph\n\n"
        "Channel #\t7\nHeight\t38 m\nUnits\tdeg\n\nChannel #\t9\nHeight\t3 m\nUnits\tF\n\n"
        "Date & Time Stamp\tCH1Avg\tCH1SD\tCH2Avg\tCH2SD\tCH7Avg\tCH9Avg\n"
        + "".join(f"1/15/2010 00:{m}0:00\t9\t1\t10\t1\t315\t50\n" for m in range(6)),
        "2010-01-15 05:00",
        {"wind_speed": 4.4704, "wind_direction": 315, "temp_air": 10},
        {"latitude": 44.5, "longitude": -73.25, "altitude_m": 304.8, "height_m": 40},
    ),
    "Windographer": (
        "Created 03-04-2020 10:00 by Windographer 4\n\nLatitude = S 33.500000\nLongitude = E 18.250000\n"
        "Elevation = 90 m\n\nTime stamps indicate the end of the time step.\n\n"
        "Date/Time\tSpeed 60 m A [m/s]\tSpeed 60 m B [m/s]\tSpeed 60 m A SD [m/s]\tDirection 58 m [°]\n"
        "2020-03-01 01:00\t7.5\t7.4\t0.8\t135\n2020-03-01 02:00\t9999\t7.0\t0.8\t140\n",
        "2020-03-01 00:00",
        {"wind_speed": 7.5, "wind_direction": 135},
        {"latitude": -33.5, "longitude": 18.25, "altitude_m": 90, "height_m": 60},
    ),
}


@pytest.mark.parametrize("name", SOURCES)
def test_a_source_is_known_by_its_content(tmp_path, name):
    text, start, first_row, site = SOURCES[name]
    found = look(tmp_path, text)
    assert f"read as {name}." in said(found)
    assert utc(found.table[:1]) == [start]
    assert found.table.iloc[0].to_dict() == pytest.approx(first_row)
    assert not found.warnings
    known = record(tmp_path, text, "wind_speed")
    assert {fact: getattr(known, fact) for fact in site} == site


@pytest.mark.parametrize("name", [name for name in SOURCES if name not in {"NDBC", "Renewables.ninja"}])
def test_a_source_survives_being_saved_by_a_spreadsheet(tmp_path, name):
    """Every row is padded to one width, and the text becomes UTF-16 with Windows line ends."""
    text = SOURCES[name][0]
    separator = max(",;\t", key=text.count)
    lines = text.splitlines()
    width = max(line.count(separator) for line in lines)
    saved = "".join(line + separator * (width - line.count(separator)) + "\r\n" for line in lines)
    pd.testing.assert_frame_equal(look(tmp_path, saved.encode("utf-16")).table, look(tmp_path, text).table)


@pytest.mark.parametrize("name", ["703165TY.csv", "723170TYA.CSV"])
def test_tmy3_agrees_with_pvlib(name):
    path = Path(pvlib.__file__).parent / "data" / name
    theirs, site = pvlib.iotools.read_tmy3(path, coerce_year=2001)
    ours = inspect_files((str(path),), (), {})
    assert (ours.table.index == theirs.index - pd.Timedelta(hours=1)).all()
    assert_same_values(ours.table, theirs.assign(pressure=theirs.pressure * 100), columns=7)
    assert f"{site['latitude']:g}°, {site['longitude']:g}°, {site['altitude']:g} m" in said(ours)


@pytest.mark.parametrize(
    ("name", "read", "pascals", "columns"),
    [
        ("epw_pvgis.epw", pvlib.iotools.read_epw, 1, 6),
        ("pvgis_tmy.csv", pvlib.iotools.read_pvgis_tmy, 1, 7),
        ("nsrdb_psm3_30min.csv", pvlib.iotools.read_nsrdb_psm4, 100, 7),
    ],
)
def test_other_formats_agree_with_pvlib(shared, name, read, pascals, columns):
    """pvlib installs no file of these formats."""
    theirs, _ = read(shared / "formats" / name)
    if "pressure" in theirs:
        theirs["pressure"] *= pascals
    ours = inspect_files((str(shared / "formats" / name),), (), {}).table
    assert_same_values(ours, theirs, columns=columns)
    assert list(ours.index.strftime("%m-%d %H:%M")) == list(theirs.index.strftime("%m-%d %H:%M"))


def assert_same_values(ours, theirs, *, columns):
    common = ours.columns.intersection(theirs.columns)
    assert len(common) == columns
    np.testing.assert_allclose(ours[common], theirs[common])


TOA5_ROWS = '"2022-05-01 13:00:00",1,5\n"2022-05-01 14:00:00",2,6\n'
NINJA_PARAMS = (
    '# {"units": {"time": "UTC", "local_time": "America/Santiago", "wind_speed": "m/s"}, '
    '"params": {"local_time": true, "date_from": "2019-01-01", "date_to": "2019-12-31", "height": "60"'
)


def varied(name, old, new):
    assert old in SOURCES[name][0]
    return SOURCES[name][0].replace(old, new)


@pytest.mark.parametrize(
    ("text", "start", "speed", "height_m"),
    [
        ('"TO?A5","Farm"\n"TIMESTAMP","RECORD","WS_ms"\n' + TOA5_ROWS, "2022-05-01 12:00", 5, None),
        (
            '"TO?A5","Farm","CR6","1","Std.1","CPU:a.CR6"\n"TIMESTAMP","REC?RD","WS_ms"\n' + TOA5_ROWS,
            "2022-05-01 12:00",
            5,
            None,
        ),
        (
            '"TIMESTAMP","BattV","WS_ms"\n"TS","Volts","m/s"\n"","Min","Avg"\n' + TOA5_ROWS,
            "2022-05-01 12:00",
            5,
            None,
        ),
        (
            varied("Renewables.ninja", '# {"params": {"lat": "-33.9", "height": "60"', NINJA_PARAMS),
            "2019-01-01 00:00",
            5.5,
            60,
        ),
        (varied("EPW", "IND,Test,", "unknown,ECMWF/ERA,"), "2001-01-01 10:00", 3.5, 10),
        (varied("NSRDB", "NSRDB,1", "TMY3,1"), "2001-06-01 18:00", 3.1, 10),
        (SOURCES["NSRDB"][0].split("\n", 2)[2], "2019-06-01 18:00", 3.1, None),
        (
            varied("Windographer", "Speed 60 m A [m/s]", "Ch1_Anem_80.00m_N_Avg_m/s"),
            "2020-03-01 00:00",
            7.5,
            80,
        ),
        (
            "DATE (MM/DD/YYYY),HOUR-MST,Avg Wind Speed @ 80m [m/s]\n1/2/2019,12,5\n1/2/2019,13,6\n",
            "2019-01-02 18:00",
            5,
            80,
        ),
        (
            "Year,DOY,MST,Avg Wind Speed @ 80m [m/s]\n2019,2,1200,5,-7999\n2019,2,1300,6,-7999\n",
            "2019-01-02 18:00",
            5,
            80,
        ),
        (
            "STATIONS_ID;MESS_DATUM;WINDGESCHWINDIGKEIT;eor\n44;2010010112;4.5;eor\n44;2010010113;5;eor\n",
            "2010-01-01 11:00",
            4.5,
            None,
        ),
        (
            '0,Town,NA,-5,44.5,-73.25,41,"Averaging Method: End of Period"\n'
            "ObservationTime(LST),WindSpeed (m/s)\n"
            + "".join(f"01/13/2021 {hour:02}:00,{hour + 1}\n" for hour in range(1, 13)),
            "2021-01-13 05:00",
            2,
            None,
        ),
    ],
    ids=range(12),
)
def test_other_editions_of_a_source(tmp_path, text, start, speed, height_m):
    known = record(tmp_path, text, "wind_speed")
    assert (utc(known.table)[0], known.table.wind_speed.iloc[0], known.height_m) == (start, speed, height_m)


@pytest.mark.parametrize("name", SOURCES)
def test_what_read_prints_reads_back_the_same(tmp_path, name):
    printed = "".join(look(tmp_path, SOURCES[name][0]).csv())
    assert "".join(look(tmp_path, printed).csv()) == printed


def test_irradiance_on_a_tilted_plane_is_not_ghi(tmp_path):
    assert "ghi" not in look(tmp_path, SOURCES["PVGIS"][0].replace("Slope: 0", "Slope: 35")).table


def test_components_from_different_heights_are_refused_until_named(tmp_path):
    text = "valid_time,u100,v10\n2024-01-01 00:00,3,4\n2024-01-01 01:00,6,8\n"
    with pytest.raises(InputError, match=r"different heights.*--column wind_u=u100"):
        look(tmp_path, text)
    assert list(look(tmp_path, text, columns={"wind_u": "u100", "wind_v": "v10"}).table.wind_speed) == [5, 10]


def test_real_files_have_their_known_means(shared):
    for name, known in json.loads((shared / "formats/expected.json").read_text(encoding="utf-8")).items():
        table = inspect_files((str(shared / "formats" / name),), (), {}).table
        for quantity, mean in known["means"].items():
            assert (table[quantity].count(), table[quantity].mean()) == pytest.approx(
                (known["values"], mean), abs=0.01
            ), name


def test_the_two_exports_of_pvgis_agree_hour_by_hour(shared):
    epw, plain = (
        inspect_files((str(shared / "formats" / n),), ("ghi",), {})
        for n in ("epw_pvgis.epw", "pvgis_tmy.csv")
    )
    pd.testing.assert_frame_equal(epw.table, plain.table, atol=0.5)


def test_a_village_load_reads_with_no_options(shared):
    load = inspect_files((str(shared / "data/el_espino_load.csv.gz"),), (), {}).table.load
    np.testing.assert_allclose(load, pd.read_csv(shared / "data/el_espino_load.csv.gz").Demand)
    assert (np.diff(load.index) == pd.Timedelta(minutes=5)).all()


def test_radiation_summed_over_the_day_is_refused(tmp_path):
    rows = [f"2020-01-01 {hour:02}:00,{np.clip(hour - 7, 0, 9) * 3e5}" for hour in range(24)]
    with pytest.raises(InputError, match="adds up through each day"):
        look(tmp_path, "\n".join(["valid_time,ssrd", *rows]))


def test_a_buoy_file_may_gain_its_last_column_midway(tmp_path):
    rows = [f"2000 08 01 0{hour} 200 {hour}.5 9.0{' 99.00' * (hour > 1)}" for hour in range(5)]
    found = look(tmp_path, "\n".join(["YYYY MM DD hh WD WSPD GST TIDE", *rows]))
    assert list(found.table.wind_speed) == [0.5, 1.5, 2.5, 3.5, 4.5]
