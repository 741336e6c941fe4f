"""The wind at the site and at its references, as wind models take them."""

from dataclasses import dataclass
from datetime import UTC
from pathlib import PurePath

import numpy as np
import pandas as pd

from planner.case.schema import Case
from planner.case.series import parse_zone
from planner.case.weather import ReferenceTable
from planner.errors import InputError
from planner.inputs.clock import standard_zone
from planner.inputs.files import TableReader
from planner.readers import Record


@dataclass(frozen=True, eq=False, kw_only=True)
class WindRecords:
    """`site` and `references` (by name) are records in the sense of `scenarios.protocol`, on one clock."""

    site: pd.DataFrame
    references: dict[str, pd.DataFrame]
    records: dict[str, Record]
    """The files as they were read, by the case's key."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(line for record in self.records.values() for line in record.warnings)

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(line for record in self.records.values() for line in record.choices)

    @property
    def sha256(self) -> dict[str, str]:
        return {file: digest for record in self.records.values() for file, digest in record.sha256.items()}


def read_wind(case: Case, reader: TableReader | None = None) -> WindRecords:
    """Read `[wind]` and every `[reference]`. Without a file, the site's record is empty."""
    if case.wind is None:
        raise InputError("The case has no [wind] table. Add one, with the file and height_m of the wind.")
    if case.wind.file is None:
        if case.references:
            raise InputError("[reference] has nothing to be correlated with. Give wind.file, or remove it.")
        return WindRecords(site=_empty_record(case), references={}, records={})
    reader = reader or TableReader()
    site = reader.read(
        case,
        case.wind,
        "wind",
        required="wind_speed",
        optional=("wind_direction", "temp_air", "pressure"),
        step_minutes=case.wind.step_minutes,
    )
    records, references = {"wind": site}, {}
    for number, reference in enumerate(case.references, start=1):
        key = "reference" if len(case.references) == 1 else f"reference[{number}]"
        if (name := _name(reference)) in references:
            raise InputError(f'{key}: another reference is called "{name}" too. Give each its own name.')
        records[key] = reader.read(case, reference, key, required="wind_speed", optional=("wind_direction",))
        references[name] = _wind_columns(records[key]).tz_convert(site.table.index.tz)
    if references and (typical := [key for key, record in records.items() if record.typical_year]):
        raise InputError(
            f"{typical[0]}.file is a typical year, whose months come from different years, so [wind] and "
            "[reference] cannot be correlated. Use records with real dates, or remove [reference]."
        )
    return WindRecords(site=_wind_columns(site), references=references, records=records)


def _name(reference: ReferenceTable) -> str:
    assert reference.file
    file = PurePath(reference.file if isinstance(reference.file, str) else reference.file[0])
    return reference.name or PurePath(file.name.removesuffix(".gz")).stem


def _wind_columns(record: Record) -> pd.DataFrame:
    return record.table.filter(["wind_speed", "wind_direction"])


def _empty_record(case: Case) -> pd.DataFrame:
    zone = standard_zone(parse_zone(case.site.timezone)) if case.site.timezone else UTC
    return pd.DataFrame({"wind_speed": np.empty(0)}, index=pd.DatetimeIndex([], tz=zone, name="time"))
