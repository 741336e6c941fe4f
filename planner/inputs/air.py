"""The air at the site: its temperature for PV, and its density for turbines."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from models.turbine import air_density_kg_m3, standard_density_kg_m3, standard_pressure_pa
from planner.inputs.notes import Notes
from planner.inputs.repeating import Repeating
from planner.readers import Record

_PRESSURE_TOLERANCE = 0.025  # more than climate moves a yearly mean; about 200 m of altitude


@dataclass(frozen=True, kw_only=True)
class Density:
    """The mean density at the ground, and where it is known each hour's density over that mean."""

    mean_kg_m3: float
    relative: Repeating | None = None


def find_temperature(records: Mapping[str, Record], *keys: str) -> tuple[str, Repeating] | None:
    """Return the first of the tables `keys` that has air temperature all the year round, and that series."""
    for key in keys:
        if key in records and "temp_air" in records[key].table:
            found = Repeating.of(_hourly(records[key], "temp_air"), typical=records[key].typical_year)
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
    return Density(mean_kg_m3=mean, relative=Repeating.of(hourly / mean, typical=temperature.typical))


def _measured_pressure(
    record: Record, *, key: str, altitude_m: float | None, notes: Notes
) -> pd.Series | None:
    if "pressure" not in record.table:
        return None
    pressure_pa = _hourly(record, "pressure")
    mean_pa = pressure_pa.mean()
    # Stations often report pressure reduced to sea level, which would hide the site's thin air.
    if altitude_m is not None and abs(mean_pa / standard_pressure_pa(altitude_m) - 1) > _PRESSURE_TOLERANCE:
        notes.warnings.append(
            f"{key}.file has a mean pressure of {mean_pa / 100:.0f} hPa, which does not fit an altitude of "
            f"{altitude_m:g} m, and is left unused. Check site.altitude_m."
        )
        return None
    return pressure_pa.fillna(mean_pa)


def _hourly(record: Record, quantity: str) -> pd.Series:
    series = record.table[quantity]
    return series.tz_convert("UTC").resample("h").mean().tz_convert(series.index.tz)
