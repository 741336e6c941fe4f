"""Pick the site's position, zone and units out of the lines around a table."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from itertools import pairwise

import pyarrow.compute as pc

from planner.case.quantities import Unit, find_unit, fold
from planner.case.series import parse_zone
from planner.readers.cells import Kind, kind_of
from planner.readers.dates import ZONE_HOURS
from planner.readers.layout import Sheet
from planner.readers.names import is_unit, letters

_KEYS = {
    "latitude": "lat|latitude?|breite|breitengrad|sitelatitude",
    "longitude": "lon|long|longitude?|lange|langengrad|sitelongitude",
    "altitude": "elevation|siteelevation|elev|altitude?|alt",
    "zone": "datatimezone|timezone|timeoffset|utcoffset|tz|zeitzone|fuseauhoraire|zonahoraria",
    "offset_s": "utcoffsetseconds",
    "unit": "units?|einheit|unite|unidad",
}
_ZONE_IN_PROSE = (
    r"^(?!.*local)[^\d\n]{0,80}(?:time|zeit|heure|hora)[^\d\n]{0,40}\b((?:UTC|GMT)(?: ?[-+][\d:.]+)?)"
)
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"


@dataclass(frozen=True)
class Site:
    """What a file says of where it was measured."""

    latitude: float | None = None
    longitude: float | None = None
    altitude_m: float | None = None
    zone: tzinfo | None = None


def stated_facts(sheet: Sheet) -> dict[str, str]:
    """Return the facts written as `key: value`, side by side, or as a row of keys over a row of values."""
    rows = sheet.above[: sheet.above.index(sheet.names)] if sheet.names in sheet.above else sheet.above
    pairs: list[tuple[str, str]] = []
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        if sum(map(bool, row)) > 2 and not any(kind_of(cell) is Kind.NUMBER for cell in row):
            pairs += zip(row, below, strict=False)
        pairs += pairwise(row)
    for line in sheet.remarks.splitlines():
        if match := re.match(r"([^:=]{1,60})[:=](.*)", line):
            pairs.append((match[1], match[2].strip(' \t,;"')))
    facts: dict[str, str] = {}
    for key, value in pairs:
        for fact, names in _KEYS.items():
            if (
                value
                and re.fullmatch(names, letters(key))
                and (fact in {"zone", "unit"} or _number(value) is not None)
            ):
                facts.setdefault(fact, f"{value} ft" if fact == "altitude" and "ft" in key else value)
    if match := re.search(_ZONE_IN_PROSE, sheet.remarks, re.IGNORECASE | re.MULTILINE):
        facts.setdefault("zone", match[1])
    return facts | sheet.facts


def read_site(sheet: Sheet) -> Site:
    """Return the site from the head of the file, or from columns that hold one position throughout."""
    facts = stated_facts(sheet)
    for column, name in enumerate(sheet.names):
        for fact in ("latitude", "longitude"):
            if re.fullmatch(_KEYS[fact], letters(name)) and len(values := set(sheet.sample(column))) == 1:
                facts.setdefault(fact, values.pop())
    latitude, longitude = _degrees(facts.get("latitude", "")), _degrees(facts.get("longitude", ""))
    altitude = _number(facts.get("altitude", ""))
    if altitude and re.search("ft|feet", facts["altitude"]):
        altitude = round(altitude * 0.3048, 1)
    zone = _zone(facts.get("zone", ""))
    if (seconds := _number(facts.get("offset_s", ""))) is not None:
        zone = _zone(f"{seconds / 3600:f}")
    # Programs write 0, 0 when they were not told the position.
    if latitude is None or longitude is None or abs(latitude) > 90 or not -180 <= longitude <= 360:
        latitude = longitude = None
    elif latitude == longitude == 0:
        return Site(zone=zone)
    elif longitude > 180:
        longitude = round(longitude - 360, 6)
    return Site(
        latitude, longitude, altitude if altitude is not None and -500 < altitude < 9000 else None, zone
    )


def stated_unit(sheet: Sheet, column: int) -> str | None:
    """Return the unit that the lines around the table give for a column, as in `T2M  Temperature (C)`."""
    if name := re.escape(sheet.names[column]):
        patterns = (rf"^[^\w\n]*{name}[ :=\t].*\(([^()\n]+)\)[\s,;\"]*$", rf"\b{name} in ([^\s,;\"]+)")
        for pattern in patterns:
            match = re.search(pattern, sheet.remarks, re.IGNORECASE | re.MULTILINE)
            if match and is_unit(match[1]):
                return match[1]
    units = [other for other, name in enumerate(sheet.names) if re.fullmatch(_KEYS["unit"], letters(name))]
    if column + 1 in units:
        written = pc.unique(sheet.column(column + 1))[:10].to_pylist()
        return " or ".join(sorted(filter(None, written))) or None
    return None


def unit_in_title(sheet: Sheet, quantity: str) -> Unit | None:
    """Return the only unit of `quantity` that the titles and notes name, as in `Wind (knots)` or `in MW`."""
    words = re.findall(r"(?:[(\[]|\b[ie]n )([^\s,;()\[\]\"]{1,12})", sheet.remarks)
    units = {find_unit(quantity, word) for word in words} - {None}
    return units.pop() if len(units) == 1 else None


def zone_in_heading(name: str) -> tzinfo | None:
    """Return the zone in a heading such as `time (UTC+1)`, `MST` or `Date [Europe/Paris]`."""
    words = re.findall("[a-z]+", fold(name))
    if "cest" in words or "mesz" in words:
        return parse_zone("Europe/Berlin")
    if match := re.search(r"(UTC|GMT) ?[-+] ?\d[\d:.]*|[A-Z][a-z]{3,}/[A-Z]\w+", name, re.IGNORECASE):
        zone = _zone(match[0])
        if zone:
            return zone
    hours = next((ZONE_HOURS[word] for word in words if word in ZONE_HOURS and len(word) > 2), None)
    return None if hours is None else timezone(timedelta(hours=hours))


def _number(text: str) -> float | None:
    match = re.match(rf"[NSEW]? ?({_NUMBER})", text)
    return float(match[1].replace(",", ".")) if match else None


def _degrees(text: str) -> float | None:
    """Read `-73.2`, `W 73.2` or `W 073° 12.000'`."""
    parts = [abs(float(part.replace(",", "."))) for part in re.findall(_NUMBER, text)[:3]]
    if not parts:
        return None
    degrees = sum(part / 60**n for n, part in enumerate(parts if re.search("[°'?]", text) else parts[:1]))
    return round(-degrees if re.search(r"^-|^[NE] ?-|\b[SW]\b|^[SW]\d|\d[SW]$", text) else degrees, 6)


def _zone(text: str) -> tzinfo | None:
    """Read `-7`, `5.5`, `UTC-5:00`, `(UTC+01:00) Paris`, `MST` or `Europe/Paris`."""
    text = text.strip()
    if match := re.match(
        r"\(?(?:UTC|GMT)? ?([-+]?) ?(\d\d?(?:[.,]\d+)?)(?::?(\d\d))?(?!\d)", text, re.IGNORECASE
    ):
        hours = float(match[2].replace(",", ".")) + int(match[3] or 0) / 60
        return timezone(timedelta(minutes=round(60 * hours) * int(f"{match[1]}1"))) if hours <= 14 else None
    if text.lower() in ZONE_HOURS:
        return timezone(timedelta(hours=ZONE_HOURS[text.lower()]))
    if "/" in text:
        with suppress(ValueError):
            return parse_zone(text)
    return None
