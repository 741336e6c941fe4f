"""The site: its position, its clock and its air, and a turbine as it stands there."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo

import pandas as pd

from models.resources.turbine import (
    STANDARD_DENSITY_KG_M3,
    PowerCurve,
    SitedTurbine,
    air_density_kg_m3,
    log_law_ratio,
    power_law_ratio,
    standard_density_kg_m3,
    standard_pressure_pa,
)
from planner.case.schema import Case
from planner.case.series import parse_zone
from planner.case.weather import SiteTable
from planner.errors import InputError
from planner.inputs.calendar import RepeatingSeries, standard_zone
from planner.notices import Notes
from planner.readers import Record

_FAR_DEGREES = 1
_FAR_HOURS = 2.5  # few civil clocks stand further from the sun

_PRESSURE_TOLERANCE = 0.025  # more than climate moves a yearly mean; about 200 m of altitude

DEFAULT_SHEAR = 1 / 7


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
            notes.warn(
                f"{key}.file is for {place}, but the site is at {site.latitude:g}°, {site.longitude:g}°. "
                "Check site.latitude and site.longitude: south and west are negative.",
                kind="setting",
                about="site.latitude",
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


def zone_is_uncertain(site: SiteTable, zone: tzinfo) -> bool:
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


@dataclass(frozen=True, kw_only=True)
class Density:
    """The mean density at the ground, and where it is known each hour's density over that mean."""

    mean_kg_m3: float
    relative: RepeatingSeries | None = None


def find_temperature(records: Mapping[str, Record], *keys: str) -> tuple[str, RepeatingSeries] | None:
    """Return the first of the tables `keys` that has air temperature all the year round, and that series."""
    for key in keys:
        if key in records and "temp_air" in records[key].table:
            found = RepeatingSeries.of(_hourly(records[key], "temp_air"), typical=records[key].typical_year)
            if found.covers_the_year:
                return key, found
    return None


def find_density(records: Mapping[str, Record], *, altitude_m: float | None, notes: Notes) -> Density | None:
    """Return the density from what is known of temperature, pressure and altitude; None if nothing is."""
    found = find_temperature(records, "wind", "solar")
    if found is None:
        if altitude_m is None:
            notes.choices.append("Air density is 1.225 kg/m³, as neither temperature nor altitude is known.")
            return None
        notes.choices.append(f"Air density is that of the standard atmosphere at {altitude_m:g} m.")
        return Density(mean_kg_m3=standard_density_kg_m3(altitude_m))
    key, temperature = found
    pressure_pa = _measured_pressure(records[key], key=key, altitude_m=altitude_m, notes=notes)
    source = "its pressure"
    if pressure_pa is None:
        pressure_pa = standard_pressure_pa(altitude_m or 0)
        source = (
            "sea level (see site.altitude_m)" if altitude_m is None else f"an altitude of {altitude_m:g} m"
        )
    density = air_density_kg_m3(temp_air_c=temperature.series, pressure_pa=pressure_pa)
    hourly = pd.Series(density, temperature.series.index)
    mean = float(hourly.mean())
    notes.choices.append(
        f"Air density averages {mean:.3f} kg/m³, from the temperature in {key}.file and {source}."
    )
    return Density(mean_kg_m3=mean, relative=RepeatingSeries.of(hourly / mean, typical=temperature.typical))


def _measured_pressure(
    record: Record, *, key: str, altitude_m: float | None, notes: Notes
) -> pd.Series | None:
    if "pressure" not in record.table:
        return None
    pressure_pa = _hourly(record, "pressure")
    mean_pa = pressure_pa.mean()
    # Stations often report pressure reduced to sea level, which would hide the site's thin air.
    if altitude_m is not None and abs(mean_pa / standard_pressure_pa(altitude_m) - 1) > _PRESSURE_TOLERANCE:
        notes.warn(
            f"{key}.file has a mean pressure of {mean_pa / 100:.0f} hPa, which does not fit an altitude of "
            f"{altitude_m:g} m, and is left unused. Check site.altitude_m.",
            kind="setting",
            about="site.altitude_m",
        )
        return None
    return pressure_pa.fillna(mean_pa)


def _hourly(record: Record, quantity: str) -> pd.Series:
    return record.table[quantity].resample("h").mean()


def turbine_on_site(
    case: Case, name: str, *, curve: PowerCurve, record: Record | None, density: Density | None, notes: Notes
) -> SitedTurbine:
    """Return the turbine `name` as it stands in the wind of `record`, before `wind.scale`."""
    turbine = case.turbines[name]
    assert case.wind and turbine.hub_height_m
    density_kg_m3 = case.wind.air_density_kg_m3 or STANDARD_DENSITY_KG_M3
    if density:
        thinning = standard_density_kg_m3(turbine.hub_height_m) / standard_density_kg_m3(0)
        density_kg_m3 = density.mean_kg_m3 * thinning
    ratio = _speed_ratio(case, name, record=record, notes=notes)
    return SitedTurbine(
        curve=curve, speed_ratio=ratio, density_kg_m3=density_kg_m3, derating=turbine.derating
    )


def _speed_ratio(case: Case, name: str, *, record: Record | None, notes: Notes) -> float:
    wind, hub_height_m = case.wind, case.turbines[name].hub_height_m
    assert wind and hub_height_m
    height_m = _measurement_height_m(wind.height_m, record, notes)
    if wind.roughness_m:
        if wind.roughness_m >= min(height_m, hub_height_m):
            raise InputError(
                f"wind.roughness_m must be below wind.height_m and turbines.{name}.hub_height_m."
            )
        return log_law_ratio(height_m=height_m, hub_height_m=hub_height_m, roughness_m=wind.roughness_m)
    shear = wind.shear
    if shear is None:
        measured = record.shear if record else None
        shear = DEFAULT_SHEAR if measured is None else measured
        if hub_height_m != height_m:
            source = "usual over open ground" if measured is None else "measured between the file's heights"
            notes.choices.append(f"Wind shear is {shear:.3f}, as {source}. wind.shear sets another.")
    return power_law_ratio(height_m=height_m, hub_height_m=hub_height_m, shear=shear)


def _measurement_height_m(stated_m: float | None, record: Record | None, notes: Notes) -> float:
    in_file_m = record.height_m if record else None
    if stated_m and in_file_m and abs(stated_m - in_file_m) > 0.5:
        notes.warn(
            f"wind.height_m is {stated_m:g}, but the file says that it was measured at {in_file_m:g} m. "
            f"{stated_m:g} m is used; wind.columns.wind_speed picks another column.",
            kind="setting",
            about="wind.height_m",
        )
    if height_m := stated_m or in_file_m:
        return height_m
    raise InputError("The height at which the wind was measured is not known. Set wind.height_m.")
