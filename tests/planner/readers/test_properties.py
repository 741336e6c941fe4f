"""Any mix of everyday forms reads back the same, and no bytes cause anything but a result or a refusal."""

import contextlib
import gzip
import io
import random
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.errors import InputError
from planner.readers import read_pairs
from tests.planner.readers.files import look, record
from tests.planner.readers.test_sources import SOURCES

MONTHS = {
    "de": "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
}


def month(time, language):
    return MONTHS[language].split()[time.month - 1]


def until_24(time):
    day_before = time - pd.Timedelta(days=1)
    return f"{day_before:%Y-%m-%d} 24:00" if time == time.normalize() else f"{time:%Y-%m-%d %H:%M}"


# Headings, and the cells of a stamp. Those of the first group have no spaces inside a cell.
COMPACT_STAMPS = [
    (["time"], lambda t: [f"{t:%Y-%m-%dT%H:%M:%S}"]),
    (["timestamp"], lambda t: [f"{t:%Y-%m-%dT%H:%M}Z"]),
    (["time"], lambda t: [t.tz_localize("UTC").tz_convert("Asia/Kolkata").isoformat()]),
    (["Datum", "Uhrzeit"], lambda t: [f"{t:%d.%m.%Y}", f"{t:%H:%M}"]),
    (["Date", "Heure"], lambda t: [f"{t:%d/%m/%Y}", f"{t:%Hh%M}"]),
    (["Year", "Month", "Day", "Hour", "Minute"], lambda t: [t.year, t.month, t.day, t.hour, t.minute]),
    (["Año", "Mes", "Día", "Hora"], lambda t: [t.year, t.month, t.day, f"{t:%H:%M}"]),
    (["date", "time"], lambda t: [f"{t:%Y%m%d}", f"{t:%H:%M:%S}"]),
    (["time"], lambda t: [f"{t:%Y%m%d%H%M}"]),
    (["time"], lambda t: [int(t.timestamp())]),
    (["epoch"], lambda t: [int(t.timestamp()) * 1000]),
    (["Date"], lambda t: [round(t.timestamp() / 86_400 + 25_569, 6)]),
    (["Zeitstempel"], lambda t: [f"{t:%d.%m.%y %H:%M}"]),
    (["time"], lambda t: [until_24(t)]),
]
WORDY_STAMPS = [
    (["Date/Time"], lambda t: [f"{t.month}/{t.day}/{t.year} {t:%I:%M %p}"]),
    (["Date", "Time"], lambda t: [f"{t:%b %d, %Y}", f"{t:%I:%M:%S %p}"]),
    (["time"], lambda t: [f"{t:%a, %d %b %Y %H:%M:%S} GMT"]),
    (["time"], lambda t: [f"{t:%d-%b-%y %H:%M}"]),
    (["time"], lambda t: [f"{t:%H:%M %Y/%m/%d}"]),
    (["Zeit"], lambda t: [f"{t.day}. {month(t, 'de')} {t:%Y %H:%M}"]),
    (["Horodatage"], lambda t: [f"{t.day} {month(t, 'fr')} {t:%Y %H:%M}"]),
    (["Fecha"], lambda t: [f"{t.day} de {month(t, 'es')} de {t:%Y %H:%M}"]),
]
NAMES = {
    "wind_speed": [
        "wind_speed",
        "Wind Speed",
        "Windgeschwindigkeit",
        "Vitesse du vent",
        "Velocidad del viento",
    ],
    "temp_air": ["temp_air", "Temperature", "Lufttemperatur", "Température", "Temperatura"],
    "load": ["load", "Demand", "Last", "Consommation", "Demanda"],
}
UNITS = {
    "wind_speed": {
        "m/s": lambda v, h: v,
        "knots": lambda v, h: v * 3600 / 1852,
        "km/h": lambda v, h: v * 3.6,
        "mph": lambda v, h: v / 0.44704,
    },
    "temp_air": {"°C": lambda v, h: v, "°F": lambda v, h: v * 1.8 + 32, "K": lambda v, h: v + 273.15},
    "load": {
        "kW": lambda v, h: v,
        "W": lambda v, h: v * 1000,
        "MW": lambda v, h: v / 1000,
        "kWh": lambda v, h: v * h,
    },
}


def make_series(rng):
    minutes = rng.choice([1, 10, 15, 30, 60, 180])
    # Some rows fall on the 13th or later, which decides the order of day and month.
    start = pd.Timestamp(rng.choice([2019, 2020]), rng.randint(1, 12), rng.randint(13, 28), 21)
    index = pd.date_range(start, periods=rng.randint(20, 60), freq=f"{minutes}min")
    ranges = {"wind_speed": (0, 15), "temp_air": (-5, 8), "load": (50, 150)}
    quantities = [name for name in ranges if rng.random() < 0.7] or ["load"]
    table = pd.DataFrame(
        {name: [round(rng.uniform(*ranges[name]), 2) for _ in index] for name in quantities}, index
    )
    table.iloc[rng.randrange(len(table)), 0] = np.nan
    return table, minutes / 60


def make_rows(table, hours, rng, *, spaces):
    """Return the header rows and the rows of data, with numbers still as floats."""
    names, stamp = rng.choice(COMPACT_STAMPS + WORDY_STAMPS * (not spaces))
    style = rng.choice(["{} ({})", "{} [{}]", "{}_{}", "row"])
    names, units, columns = list(names), ["-" if spaces else ""] * len(names), []
    for quantity in table:
        name, (unit, convert) = rng.choice(NAMES[quantity]), rng.choice(list(UNITS[quantity].items()))
        name = name.replace(" ", "_") if spaces else name
        names.append(name if style == "row" else style.format(name, unit))
        units.append(unit)
        columns.append(convert(table[quantity], hours))
    mark = rng.choice(["NaN", "-999", "n/a", "#N/A", "-9999", "null", *[""] * (not spaces)])
    rows = [
        [*stamp(time), *(mark if np.isnan(value) else round(value, 8) for value in values)]
        for time, *values in zip(table.index, *columns, strict=True)
    ]
    head = [list(map(rng.choice([str, str.upper, str.lower]), names)), *[units] * (style == "row")]
    return head, rows


def untidy(head, rows, rng):
    rows = rng.choice([rows, rows[::-1], rng.sample(rows, len(rows))])
    for extra in ([[]], head):
        if rng.random() < 0.3:
            at = rng.randrange(1, len(rows))
            rows = rows[:at] + extra + rows[at:]
    title = rng.choice([[], [["Site 4 export"], []], [["Station", "Hill"], ["Exported", "2024-05-06"], []]])
    return title + head + rows + rng.choice([[], [[], ["Checked by J. Smith on 3 May"]], [["End of data"]]])


def as_text(rows, separator, rng):
    decimal, quote_all = rng.choice(".,"), separator != " " and rng.random() < 0.2

    def cell(value):
        text = (
            f"{value:.8f}".rstrip("0").rstrip(".").replace(".", decimal)
            if isinstance(value, float)
            else str(value)
        )
        return f'"{text}"' if quote_all or (separator == "," and "," in text) else text

    text = rng.choice(["\n", "\r\n"]).join(separator.join(map(cell, row)) for row in rows)
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))


def as_workbook(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/data.txt", data)
    return packed.getvalue()


def make_file(seed):
    rng = random.Random(seed)
    table, hours = make_series(rng)
    separator = rng.choice([",", ",", ";", ";", "\t", " ", "workbook"])
    rows = untidy(*make_rows(table, hours, rng, spaces=separator == " "), rng)
    data = as_workbook(rows) if separator == "workbook" else as_text(rows, separator, rng)
    return table, rng.choice([bytes, bytes, gzip.compress, zipped])(data)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("forms")


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_any_mix_of_forms_reads_back_the_same(folder, seed):
    table, data = make_file(seed)
    found = look(folder, data).table.tz_convert("UTC").tz_localize(None)
    pd.testing.assert_frame_equal(found, table, check_freq=False, check_index_type=False, atol=1e-5)


SPLINTERS = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b"\x00",
    b"\xff",
    b" ",
    b"-",
    b"9" * 25,
    b"1e400",
    b"24:00",
    b"/",
    b"(",
    b"0",
]


def damaged(seed):
    rng = random.Random(seed)
    data = rng.choice([make_file(seed)[1], rng.choice(list(SOURCES.values()))[0][:3000].encode()])
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(len(data) + 1)
        data = data[:at] + rng.choice(SPLINTERS) + data[at + rng.choice([0, 1, 1, 3, 40, 4000]) :]
    return data


def assert_result_or_refusal(folder, data):
    with contextlib.suppress(InputError):
        found = look(folder, data)
        assert found.table.index.is_monotonic_increasing
        assert "".join(found.csv()).count("\n") == len(found.table) + 1
    with contextlib.suppress(InputError):
        assert record(folder, data, "wind_speed", site="Europe/Paris").table.wind_speed.max() <= 75
    with contextlib.suppress(InputError):
        assert np.isfinite(read_pairs("data.csv", key="curve", folder=folder)).all(axis=None)


@settings(max_examples=150)
@given(
    st.binary(max_size=200)
    | st.text('0123456789,;.:-/ \n"TZtime', max_size=120).map(str.encode)
    | st.integers(0, 2**32).map(damaged)
)
def test_any_bytes_give_a_result_or_a_refusal(folder, data):
    assert_result_or_refusal(folder, data)
