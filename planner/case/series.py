"""The keys that say where a series is and how to read it."""

import os
import re
from datetime import UTC, date, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    Strict,
    ValidatorFunctionWrapHandler,
    field_validator,
)

from planner.case.quantities import ALL_UNITS, QUANTITIES, find_unit
from planner.case.table import CaseTable
from planner.errors import did_you_mean, nearest

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)


def path_in(folder: Path, name: str) -> Path:
    """Return the path of `name`, which may have Windows' backslashes, or letters that the locale lacks."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        name = os.fsdecode(name.encode(errors="replace"))
    path = folder / name
    return folder / name.replace("\\", "/") if "\\" in name and not path.exists() else path


def parse_zone(name: str) -> tzinfo:
    """Return the zone called `name`: `Europe/Paris`, `UTC`, or an offset such as `+01:00` or `UTC-5`."""
    if name.upper() in {"UTC", "GMT", "Z"}:
        return UTC
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        if offset > timedelta(hours=14):
            raise ValueError(f'"{name}" is more than 14 hours from UTC. Write an offset such as "+01:00".')
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone. {_zone_hint(name)}') from None


def _zone_hint(name: str) -> str:
    zones = sorted(available_timezones())
    city = name.rpartition("/")[2].replace(" ", "_").lower()
    near = nearest(next((zone for zone in zones if zone.lower().endswith(f"/{city}")), name), zones)
    return (
        f'Did you mean "{near}"?'
        if near
        else 'Write a name such as "Europe/Paris" or an offset such as "+01:00".'
    )


def _known_zone(name: str) -> str:
    parse_zone(name)
    return name


def _column_as_text(column: Any) -> str:
    if not (isinstance(column, str) or (type(column) is int and abs(column) < 1e9)):
        raise ValueError("must be a column's heading in quotes, or its number from 1")
    return str(column)


Column = Annotated[str, BeforeValidator(_column_as_text)]
Day = Annotated[date, Strict(False)]
Zone = Annotated[str, AfterValidator(_known_zone)]


class SeriesTable(CaseTable):
    """A time series in a file."""

    file: str | tuple[str, ...] | None = None
    """The file, or several that make one series, relative to the case file. From Python, also a pandas
    Series or DataFrame."""
    sheet: str | None = None
    """The sheet of a workbook, or the file in a zip archive, where more than one could be meant."""
    columns: dict[str, Column] = Field(default_factory=dict)
    """The column of a quantity, `time`, `wind_u` or `wind_v`: its heading, its number, or empty for none."""
    units: dict[str, str] = Field(default_factory=dict)
    """The unit of each quantity, where the file does not say: `{ load = "kWh" }`, `{ price = "EUR/MWh" }`,
    `{ output_per_kw = "kW" }`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where numbers such as `1,234` could be read both ways."""
    missing: tuple[str | float, ...] = ()
    """Marks for a missing value, beside the usual ones such as `NaN` and `-999`."""
    day_first: bool | None = None
    """Whether `01/02/2024` is 1 February, where the file's dates could be read both ways."""
    timezone: Zone | None = None
    """The zone of stamps that carry none: a name such as `Europe/Paris`, or an offset such as `+01:00`."""
    stamps: Literal["start", "middle", "end"] | None = None
    """Where in its interval a stamp stands. Default: as the file's format has it, else the start."""
    period: tuple[Day, Day] | None = None
    """The first and last date to use, both included, on the file's own clock."""
    min_coverage: float = Field(default=0.5, gt=0, le=1)
    """The share of an hour that valid values must cover for the hour to count."""
    max_gap_hours: float = Field(default=3, ge=0, le=744)
    """The longest gap that is filled by a straight line. Longer gaps stay missing."""
    keep_suspect: bool = False
    """Keep spikes and values from a sensor that seems stuck or iced. They are still counted. A net
    meter's negative load is then taken as 0."""

    @field_validator("file", mode="wrap")
    @classmethod
    def _names_a_file(cls, file: Any, _: ValidatorFunctionWrapHandler) -> str | tuple[str, ...] | None:
        """Check it here alone, since pydantic would make a plain `str` of a `DataFile`."""
        names = file if isinstance(file, tuple) else () if file is None else (file,)
        if not all(isinstance(name, str) for name in names):
            raise ValueError(
                "must be a file's name in quotes, or a list of them. From Python it may also be a pandas "
                "Series or DataFrame."
            )
        if file is not None and not (names and all(names)):
            raise ValueError("is empty. Name a file.")
        return file

    @field_validator("columns")
    @classmethod
    def _known_quantities(cls, columns: dict[str, str]) -> dict[str, str]:
        known = (*QUANTITIES, "time", "wind_u", "wind_v")
        for quantity in columns:
            if quantity not in known:
                raise ValueError(f'"{quantity}" is not a quantity. {did_you_mean(quantity, known)}')
        return columns

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str]:
        for quantity, unit in units.items():
            if quantity not in QUANTITIES:
                raise ValueError(
                    f'"{quantity}" is not a quantity with units. {did_you_mean(quantity, QUANTITIES)}'
                )
            if find_unit(quantity, unit) is None:
                names = ", ".join(known.name for known in ALL_UNITS[quantity])
                raise ValueError(f'"{unit}" is not a unit of {quantity}. Choose from {names}.')
        return units

    @field_validator("period")
    @classmethod
    def _in_order(cls, period: tuple[date, date] | None) -> tuple[date, date] | None:
        if period and period[0] > period[1]:
            raise ValueError(f"ends on {period[1]}, before it starts on {period[0]}. Swap the dates.")
        return period
