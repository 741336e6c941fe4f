"""What is known of each source of files. To add one, add a `DataSource` to the list at the end."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from planner.readers.layout import Sheet


@dataclass(frozen=True)
class DataSource:
    """The conventions of a source. `signature` is searched for in the head of a file: see `_head`."""

    name: str
    signature: str
    utc: bool = False
    stamps: str | None = None
    """`start`, `middle`, `end`, or `within` for a sample that stands for the step of the clock it is in."""
    labels: dict[str, str] = field(default_factory=dict)
    """Plain headings for the source's own. A `*` entry is for all the others."""
    height_m: float | None = None
    typical_year: bool = False
    no_direction: tuple[float, ...] = ()
    """Directions that mean calm or variable."""
    ragged: bool = False
    """Whether the last column may be absent from some rows."""
    cet_before: int | None = None
    """The year before which its stamps are an hour ahead of UTC."""
    zone_warning: str | None = None
    """A warning for when the zone is not known."""
    read_head: Callable[[Sheet], Sheet] | None = None


def recognise(sheet: Sheet) -> tuple[DataSource, Sheet]:
    """Return the source of a sheet, and the sheet with the labels and metadata that the source implies."""
    head = _head(sheet)
    source = next(source for source in SOURCES if re.search(source.signature, head, re.MULTILINE))
    labels = [
        source.labels.get(name.lower().replace(" ", "_"), source.labels.get("*", label))
        for name, label in zip(sheet.names, sheet.labels, strict=True)
    ]
    sheet = replace(sheet, labels=labels)
    return source, source.read_head(sheet) if source.read_head else sheet


def _head(sheet: Sheet) -> str:
    """Return the rows above the data in lower case, with `,` before and after every cell."""
    return "\n".join(f",{','.join(row)},"[:2000] for row in sheet.above).lower()


def _metadata_at(row: list[str], **places: int) -> dict[str, str]:
    return {item: row[place] for item, place in places.items() if place < len(row)}


def _tmy3(sheet: Sheet) -> Sheet:
    station = next((row for row in sheet.above if len(row) > 6 and row[0].isdigit()), [])
    return replace(sheet, metadata=_metadata_at(station, zone=3, latitude=4, longitude=5, altitude=6))


def _epw(sheet: Sheet) -> Sheet:
    places = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "temp_air [C]", 9: "pressure [Pa]"}
    places |= {13: "ghi [W/m2]", 14: "dni [W/m2]", 15: "dhi [W/m2]", 20: "direction [deg]", 21: "speed [m/s]"}
    if "60" in sheet.cells.column(4, sheet.rows[:60]).to_pylist():
        places[4] = "minute"
    labels = [places.get(column, "") for column in range(sheet.cells.widths[sheet.rows[0]])]
    location = next((row for row in sheet.above if row[0].upper() == "LOCATION"), [])
    metadata = _metadata_at(location, latitude=6, longitude=7, zone=8, altitude=9)
    if re.search("irradiance time offset|unknown,ecmwf/era,", _head(sheet)):
        metadata["zone"] = "0"  # PVGIS states the local zone, but its rows are those of its CSV, in UTC.
    return replace(
        sheet, names=[label.partition(" ")[0] for label in labels], labels=labels, metadata=metadata
    )


def _srw(sheet: Sheet) -> Sheet:
    """The last row of the header gives the heights, and looks like data."""
    heights = sheet.cells.row(sheet.rows[0])
    names = [f"{name} {height}m" for name, height in zip(sheet.names, heights, strict=False)]
    labels = [f"{name} [{unit}]" for name, unit in zip(names, sheet.above[-1], strict=False)]
    metadata = _metadata_at(sheet.above[0], latitude=5, longitude=6, altitude=7)
    return replace(sheet, rows=sheet.rows[1:], names=names[: len(labels)], labels=labels, metadata=metadata)


def _pvgis(sheet: Sheet) -> Sheet:
    """Irradiance on a plane is GHI only if the plane is flat."""
    flat = re.search(r"^[^\w\n]*slope\W+0(\.0*)? ", sheet.remarks, re.IGNORECASE | re.MULTILINE)
    plain = {"g(i)": "ghi [W/m2]", "gd(i)": "dhi [W/m2]"} if flat else {}
    return replace(sheet, labels=[plain.get(label.lower(), label) for label in sheet.labels])


def _nsrdb(sheet: Sheet) -> Sheet:
    """The first two rows give each column's unit, under keys such as `GHI Units`."""
    keys = next(n for n, row in enumerate(sheet.above) if "location id" in map(str.lower, row))
    stated = dict(zip(map(str.lower, sheet.above[keys]), [*sheet.above, []][keys + 1], strict=False))
    units = [stated.get(f"{name.lower()} units") for name in sheet.names]
    labels = [f"{label} [{unit}]" if unit else label for label, unit in zip(sheet.labels, units, strict=True)]
    return replace(sheet, labels=labels)


def _midc(sheet: Sheet) -> Sheet:
    """Raw files may end each row with channels that have no heading."""
    unnamed = [""] * (sheet.cells.widths[sheet.rows[0]] - len(sheet.names))
    return replace(sheet, names=sheet.names + unnamed, labels=sheet.labels + unnamed)


def _in_remarks(sheet: Sheet, **patterns: str) -> dict[str, str]:
    matches = {item: re.search(pattern, sheet.remarks, re.IGNORECASE) for item, pattern in patterns.items()}
    return {item: match[1] for item, match in matches.items() if match}


def _nasa_power(sheet: Sheet) -> Sheet:
    number = r"\s+(-?\d{1,4}(?:\.\d+)?)"
    metadata = _in_remarks(
        sheet, latitude=f"latitude{number}", longitude=f"longitude{number}", zone=" in (UTC)"
    )
    metadata |= _in_remarks(sheet, altitude=f"region ={number}")
    if "longitude" in metadata and "zone" not in metadata:  # Local solar time, in bands of 15°.
        metadata["zone"] = str(round(float(metadata["longitude"]) / 15))
    return replace(sheet, metadata=metadata)


def _ninja(sheet: Sheet) -> Sheet:
    metadata = _in_remarks(sheet, latitude=r"API\) - (-?[\d.]+)", longitude=r"API\) - -?[\d.]+\W+?(-?[\d.]+)")
    height = _in_remarks(sheet, height=r'"height\W+([\d.]+)').get("height")
    labels = [f"{label} {height}m" if height and label == "wind_speed" else label for label in sheet.labels]
    return replace(sheet, metadata=metadata, labels=labels)


def _knmi(sheet: Sheet) -> Sheet:
    """Files from the web form list their stations: number, longitude, latitude, altitude."""
    stations = re.findall(r"^# *\d{3}:? +(-?\d+\.\d+) +(\d+\.\d+) +(-?\d+\.\d+)", sheet.remarks, re.MULTILINE)
    metadata = (
        _metadata_at(list(stations[0]), longitude=0, latitude=1, altitude=2) if len(stations) == 1 else {}
    )
    labels = sheet.labels
    if "fh" in map(str.lower, sheet.names):  # The hour's mean is better than that of its last ten minutes.
        labels = [
            "" if name.lower() == "ff" else label for name, label in zip(sheet.names, labels, strict=True)
        ]
    return replace(sheet, metadata=metadata, labels=labels)


def _nrg(sheet: Sheet) -> Sheet:
    """Columns are headed `CH1Avg` or `Ch1_Anem_…_Avg_m/s`, and a block above describes each channel."""
    channels: dict[str, dict[str, str]] = {}
    block: dict[str, str] = {}
    for key, value, *_ in (row for row in sheet.above if len(row) > 1):
        if key.lower().startswith("channel"):
            block = channels.setdefault(value, {})
        block[key.lower().rstrip(": ")] = " ".join(value.split())
    labels = list(sheet.labels)
    for column, name in enumerate(sheet.names):
        number = re.fullmatch(r"ch(\d+)(avg|_analog_.*_avg_.*)", name.lower())
        if number and (channel := channels.get(number[1])):
            unit, height = channel.get("units", ""), channel.get("height", "")
            kind = next((kind for units, kind in _NRG_UNITS.items() if re.match(units, unit.lower())), "")
            height += " m" * height[-1:].isdigit()
            elsewhere = re.search("pv|panel|module|soil|poa|vertical", channel.get("description", "").lower())
            labels[column] = f"{kind} ({height}) [{unit}]" if kind and not elsewhere else ""
    return replace(sheet, labels=labels)


_NRG_UNITS = {
    **{r"m/s|mph|k[mp]/?h|kn": "speed", r"deg(rees)?$|°$": "direction", r"(deg\w* ?|°)?[cf]$": "temp"},
    **{r"[hk]pa|mb": "pressure", r"w/": "ghi"},
}
_KNMI = {
    **{"yyyymmdd": "date", "hh": "hour", "h": "hour", "dd": "direction [deg]", "q": "ghi [J/cm2]"},
    **{"fh": "speed [0.1 m/s]", "ff": "speed [0.1 m/s]", "t": "temp [0.1 C]", "p": "pressure [0.1 hPa]"},
    "*": "",
}
_DWD = {
    **dict.fromkeys(("f", "ff", "ff_10", "windgeschwindigkeit"), "speed [m/s]"),
    **dict.fromkeys(("d", "dd", "dd_10", "windrichtung"), "direction [deg]"),
    **dict.fromkeys(("tt", "tt_tu", "tt_10", "lufttemperatur"), "temp [C]"),
    **dict.fromkeys(("p0", "pp_10"), "pressure [hPa]"),
    **dict.fromkeys(("fg_lberg", "gs_10"), "ghi [J/cm2]"),
    **dict.fromkeys(("fd_lberg", "ds_10"), "dhi [J/cm2]"),
    **{"mess_datum": "time", "*": ""},
}
_NDBC = {
    **{"yy": "year", "yyyy": "year", "mm": "mm", "dd": "day", "hh": "hour", "atmp": "temp [C]", "*": ""},
    **dict.fromkeys(("wspd", "spd"), "speed [m/s]"),
    **dict.fromkeys(("wd", "wdir", "dir"), "direction [deg]"),
    **dict.fromkeys(("bar", "pres"), "pressure [hPa]"),
}
_ERA5 = {
    **dict.fromkeys(("ssrd", "surface_solar_radiation_downwards"), "ghi [J/m2]"),
    **{"t2m": "temp 2m", "u10n": "", "v10n": ""},  # The neutral wind is not the real one.
}
_PVGIS = {"p": "", "sp": "pressure [Pa]"}
_SRW = r"\n(?=,\w)(?=.*,speed,)(,(temperature|pressure|speed|direction|))+,\n.*,m/s,"
_MIDC = r"^(?=.*,(doy|date \(mm/dd/yyyy\)),)(?=.*,(hour-)?([ecmph]|ak)st,)"
# Any one line of the four will do, as the others may be damaged or deleted.
_TOA5 = r"^,toa5,|,cpu:.*\.(cr\w+|dld),|^,timestamp,record,|^,ts,.*\n,,.*\b(avg|smp|wvc),|^,ts,rn,"
_UV = r"^(?=.*,u_?10+m?,)(?=.*,v_?10+m?,)"

SOURCES = (
    DataSource(
        "TMY3",
        r"^(?=.*,etrn)(?=.*,ghi.source,)",
        stamps="end",
        height_m=10,
        typical_year=True,
        read_head=_tmy3,
    ),
    DataSource("EPW", r"^,data periods,", stamps="end", height_m=10, typical_year=True, read_head=_epw),
    DataSource(
        "a PVGIS typical year",
        r"^,month,year,+\n,1,\d{4},|^(?=.*,time\(utc\),)(?=.*,(g\(h\)|ws10m),)",
        utc=True,
        stamps="within",
        labels=_PVGIS,
        typical_year=True,
    ),
    DataSource("PVGIS", r",h_sun,", utc=True, stamps="within", labels=_PVGIS, read_head=_pvgis),
    DataSource("SAM", r"^,source,.*\n,(tmy[23]|iwec),", stamps="within", height_m=10, typical_year=True),
    DataSource("SolarAnywhere", r"averaging method: end of period", stamps="end", read_head=_tmy3),
    DataSource("NSRDB", r"^(?=.*,source,)(?=.*,location id,)", stamps="within", height_m=2, read_head=_nsrdb),
    DataSource("WIND Toolkit", r",siteid,.*,longitude,", stamps="within"),
    DataSource("SAM .srw", _SRW, read_head=_srw),
    # Windographer keeps a logger's headings, so it must be tried before the loggers.
    DataSource("Windographer", r"time stamps indicate the end", stamps="end"),
    DataSource("Windographer", r"time stamps indicate the (middle|cent)", stamps="middle"),
    DataSource("Windographer", r"time stamps indicate the (begin|start)", stamps="start"),
    DataSource("MIDC", _MIDC, stamps="end", read_head=_midc),
    DataSource(
        "NASA POWER",
        r"nasa/power|^(?=.*,mo,)(?=.*,dy,)(?=.*,hr,)(?=.*,(t2m|w[sd]\d+m|allsky_\w+|ps),)",
        stamps="start",
        zone_warning="NASA POWER writes local solar time unless asked for UTC; its header said which.",
        read_head=_nasa_power,
    ),
    # Open-Meteo and ERA5 give radiation for the hour before the stamp, and all else at the stamp.
    DataSource(
        "Open-Meteo",
        r",utc_offset_seconds,[\s\S]*_(ir)?radia(tion|nce) \(",
        stamps="end",
    ),
    DataSource("Open-Meteo", r",utc_offset_seconds,", stamps="within"),
    DataSource("ERA5", r",(ssrd|surface_solar_radiation_downwards),", utc=True, stamps="end", labels=_ERA5),
    DataSource(
        "Renewables.ninja",
        r"renewables\.ninja|^(?=.*,local_time,)(?=.*,electricity,)",
        utc=True,
        stamps="start",
        labels={"local_time": "", "electricity": "", "irradiance_direct": "", "irradiance_diffuse": ""},
        read_head=_ninja,
    ),
    DataSource(
        "KNMI",
        r"^(?=.*,(# ?)?stn,)(?=.*,yyyymmdd,)",
        utc=True,
        stamps="end",
        labels=_KNMI,
        height_m=10,
        no_direction=(0, 990),
        read_head=_knmi,
    ),
    DataSource("DWD", r"^(?=.*,mess.datum,)(?=.*_10,)", utc=True, stamps="end", labels=_DWD, cet_before=2000),
    DataSource("DWD", r",mess.datum,", utc=True, stamps="end", labels=_DWD, no_direction=(990,)),
    DataSource(
        "NDBC",
        r"^,#?yy(yy)?,mm,dd,hh,(mm,)?(wd|wdir|dir),w?spd,(gst|gdr),",
        utc=True,
        stamps="end",
        labels=_NDBC,
        ragged=True,
    ),
    DataSource("Meteostat", r"^(?=.*,wspd,)(?=.*,wpgt,)", utc=True, labels={"wspd": "speed [km/h]"}),
    DataSource("Campbell TOA5", _TOA5, stamps="end"),
    DataSource("NRG", r",ch\d+(avg,|_\w+_)", stamps="start", read_head=_nrg),
    DataSource("MERRA-2", r",([uv]50m|swgdn|ws50m_m/s),", utc=True, stamps="within"),
    DataSource("ERA5", r",valid_time,|_component_of_wind,", utc=True, stamps="within", labels=_ERA5),
    DataSource("ERA5 or MERRA-2", _UV, utc=True, stamps="within", labels=_ERA5),
    DataSource("NSRDB's layout", r"^,year,month,day,hour,minute,(.*,)?ghi,", stamps="within"),
    DataSource("a plain table", ""),
)
