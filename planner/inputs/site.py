"""Where the site is and what its clock says, from the case or else from the files."""

from collections.abc import Mapping
from datetime import UTC, timedelta, timezone, tzinfo

from planner.case.series import parse_zone
from planner.case.weather import SiteTable
from planner.errors import InputError
from planner.inputs.clock import standard_zone
from planner.inputs.notes import Notes
from planner.readers import Record

_FAR_DEGREES = 1
_FAR_HOURS = 2.5  # few civil clocks stand further from the sun


def locate(site: SiteTable, records: Mapping[str, Record], notes: Notes) -> SiteTable:
    """Return the site, completed from the solar file or else the wind file."""
    for key in ("solar", "wind"):
        if (record := records.get(key)) is None:
            continue
        if site.altitude_m is None and record.altitude_m is not None:
            site = site.model_copy(update={"altitude_m": record.altitude_m})
        if record.latitude is None or record.longitude is None:
            continue
        place = f"{record.latitude:g}°, {record.longitude:g}°"
        if site.latitude is None or site.longitude is None:
            site = site.model_copy(update={"latitude": record.latitude, "longitude": record.longitude})
            notes.choices.append(f"The site is taken to be at {place}, as {key}.file says.")
        elif (
            max(abs(site.latitude - record.latitude), _apart(site.longitude, record.longitude)) > _FAR_DEGREES
        ):
            notes.warnings.append(
                f"{key}.file is for {place}, but the site is at {site.latitude:g}°, {site.longitude:g}°. "
                "Check site.latitude and site.longitude: south and west are negative."
            )
    return site


def coordinates(site: SiteTable) -> tuple[float, float]:
    """Return the latitude and longitude, which PV cannot do without."""
    if site.latitude is None or site.longitude is None:
        raise InputError("PV needs the sun's position. Set site.latitude and site.longitude.")
    return site.latitude, site.longitude


def local_zone(site: SiteTable, records: Mapping[str, Record]) -> tzinfo:
    """Return `site.timezone`, else the zone of the first file that is not in UTC, else UTC."""
    if site.timezone:
        return parse_zone(site.timezone)
    zones = (records[key].zone for key in ("load", "solar", "wind") if key in records)
    return next((zone for zone in zones if zone.utcoffset(None) != timedelta()), UTC)


def clock_is_doubtful(site: SiteTable, zone: tzinfo) -> bool:
    """Return whether `zone` is only a guess at the local clock, and far from the sun."""
    return not site.timezone and site.longitude is not None and _far_from_the_sun(zone, site.longitude)


def daylight_zone(zone: tzinfo, *, longitude: float) -> tzinfo:
    """Return a fixed offset whose days change at night: the standard time of `zone`, if that will do."""
    if _far_from_the_sun(zone, longitude):
        return timezone(timedelta(hours=round(longitude / 15)))
    return standard_zone(zone)


def _far_from_the_sun(zone: tzinfo, longitude: float) -> bool:
    meridian = standard_zone(zone).utcoffset(None) / timedelta(hours=1) * 15
    return _apart(longitude, meridian) > 15 * _FAR_HOURS


def _apart(one: float, other: float) -> float:
    return abs((one - other + 180) % 360 - 180)
