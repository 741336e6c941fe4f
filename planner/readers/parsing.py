"""Read one file, or one sheet, from its text to its values.

Wind components become speed and direction here, and a mast with several heights gives the wind shear.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.errors import InputError
from planner.readers.columns import FileColumn, choose_columns, value_columns
from planner.readers.headings import Match, is_time_name
from planner.readers.intervals import Intervals, bearing
from planner.readers.layout import Sheet, find_table
from planner.readers.metadata import SiteMetadata, read_site
from planner.readers.request import FileNotes, Request, quote
from planner.readers.rows import dated_rows, undated_rows
from planner.readers.sources import recognise
from planner.readers.stamps import find_time_columns
from planner.readers.unpack import FileText
from planner.readers.values import ColumnReader

_MIN_SHEAR_ROWS = 24


@dataclass(frozen=True, eq=False)
class ParsedFile:
    """The values of one file or sheet in our units, in the order of its rows."""

    values: dict[str, np.ndarray]
    intervals: Intervals
    site: SiteMetadata
    height_m: float | None
    shear: float | None
    rows_read: int
    names: list[str]
    member: str | None
    """The sheet, or the file in an archive, that it was read from."""
    notes: FileNotes


def parse_file(file_text: FileText, request: Request, *, file: str) -> ParsedFile:
    """Return the wanted quantities that `file_text` has. It came out of `file`, as the user names it."""
    notes = FileNotes(file_text.name, about=file)
    source, sheet = recognise(find_table(file_text, notes, expected=tuple(request.series.columns.values())))
    notes.choose(
        f"read as {source.name}{'' if file_text.encoding == 'utf-8' else f', in {file_text.encoding}'}."
    )
    site, rows_read = read_site(sheet), len(sheet.rows)
    if time_columns := find_time_columns(sheet, request, notes):
        sheet, intervals = dated_rows(sheet, time_columns, source, site.zone, request, notes)
    else:
        sheet, intervals = undated_rows(sheet, source, site.zone, request, notes)
    columns = value_columns(sheet, time_columns.all if time_columns else ())
    chosen = choose_columns(sheet, columns, request, notes)
    if not chosen:
        raise no_column_error(notes, sheet.names, request.required, request)
    reader = ColumnReader(sheet, intervals.seconds, request, notes)
    values = _with_wind_from_components({name: reader.read(name, column) for name, column in chosen.items()})
    if "wind_direction" in values:
        values["wind_direction"][np.isin(values["wind_direction"], source.no_direction)] = np.nan
    height_m = shear = None
    if speed := chosen.get("wind_speed") or chosen.get("wind_u"):
        height_m = speed.height_m or source.height_m
        # What only supports the wanted columns is read quietly, and is left out if it cannot be read.
        quiet = replace(reader, notes=notes.muted())
        with suppress(InputError):
            shear = _mast_shear(quiet, columns, {speed.height_m: values["wind_speed"]}, notes)
        with suppress(InputError):
            values = _icing_inputs(sheet, columns, quiet, values) | values
    return ParsedFile(
        values, intervals, site, height_m, shear, rows_read, sheet.names, file_text.member, notes
    )


def no_column_error(
    notes: FileNotes, names: list[str], lacking: tuple[str, ...], request: Request
) -> InputError:
    """Return the error of a table that has no column for the quantities `lacking`, or for any."""
    named = [name for name in names if name]
    listed = ", ".join(map(quote, named[:12])) + (", …" if len(named) > 12 else "")
    among = f" among {listed}" if named else ""
    if lacking:
        last = next((name for name in reversed(named) if not is_time_name(name)), str(len(names)))
        example = request.setting(f"columns.{lacking[0]}", last)
        remedy = f"Name it, as in {example}."
        return notes.no_series_error(f"no column is known to hold {lacking[0]}{among}. {remedy}")
    remedy = "Say what a single column holds, as in --quantity load, or name one, as in --column load=NAME."
    return notes.no_series_error(
        f"no column is known to hold a quantity{among}. {'' if request.key else remedy}".strip()
    )


def _with_wind_from_components(values: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Replace u and v, which say where the wind goes, by its speed and where it comes from."""
    if "wind_u" not in values:
        return values
    east, north = values.pop("wind_u"), values.pop("wind_v")
    return {"wind_speed": np.hypot(east, north), "wind_direction": bearing(-east, -north)} | values


def _icing_inputs(
    sheet: Sheet, columns: list[FileColumn], reader: ColumnReader, values: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Return the temperature and direction that the check for icing needs, unless `values` has them."""
    wanted = tuple(name for name in ("temp_air", "wind_direction") if name not in values)
    request = replace(reader.request, required=(), optional=wanted)
    chosen = choose_columns(sheet, columns, request, reader.notes) if wanted else {}
    return {name: reader.read(name, column) for name, column in chosen.items() if name in wanted}


def _mast_shear(
    reader: ColumnReader, columns: list[FileColumn], speeds: dict[float, np.ndarray], notes: FileNotes
) -> float | None:
    """Return the shear between the chosen speed and the first speed at each other height."""
    if 0 in speeds:  # The chosen speed's height is not known.
        return None
    named = [column for column in columns if column.height_m and column.heading.match > Match.BY_UNIT]
    for column in named:
        if column.height_m in speeds:
            continue
        if column.heading.quantity == "wind_speed":
            speeds[column.height_m] = reader.read("wind_speed", column)
        elif column.heading.quantity == "wind_u":
            north = [c for c in named if c.heading.quantity == "wind_v" and c.height_m == column.height_m]
            if north:
                speeds[column.height_m] = np.hypot(
                    reader.read("wind_u", column), reader.read("wind_v", north[0])
                )
    shear = _shear_exponent(speeds)
    if shear is None:
        return None
    found = (
        f"the speeds at {', '.join(f'{height:g}' for height in sorted(speeds))} m give a shear of {shear:g}"
    )
    if not 0 <= shear <= 0.6:
        notes.warn(f"{found}, which is not plausible and is not used. Check the sensors and their heights.")
        return None
    notes.choose(f"{found}.")
    return shear


def _shear_exponent(speeds_by_height_m: dict[float, np.ndarray], *, above_m_s: float = 3) -> float | None:
    """Return α in v ∝ z^α: the least-squares slope of ln(mean speed) on ln(height).

    Only rows with every speed above `above_m_s` count, as is usual in wind resource work: lighter winds
    give no power, and an anemometer that is iced or at rest then does not distort the profile.
    """
    if len(speeds_by_height_m) < 2:
        return None
    speeds = np.array(list(speeds_by_height_m.values()))
    usable = ((speeds > above_m_s) & (speeds < 75)).all(axis=0)
    if usable.sum() < _MIN_SHEAR_ROWS:
        return None
    slope, _ = np.polyfit(np.log(list(speeds_by_height_m)), np.log(speeds[:, usable].mean(axis=1)), 1)
    return round(float(slope), 4)
