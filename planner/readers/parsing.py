"""Read one file, or one sheet, from its text to its values.

Wind components become speed and direction here, and a mast with several heights gives the wind shear.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.errors import InputError
from planner.readers.columns import FileColumn, choose_columns, value_columns
from planner.readers.headings import is_time_name
from planner.readers.intervals import Intervals, bearing
from planner.readers.layout import Sheet, find_table
from planner.readers.metadata import SiteMetadata, read_site
from planner.readers.request import FileNotes, Request, quote
from planner.readers.rows import dated_rows, undated_rows
from planner.readers.shear import Mast, read_mast
from planner.readers.sources import recognise
from planner.readers.stamps import find_time_columns
from planner.readers.unpack import FileText
from planner.readers.values import ColumnReader


@dataclass(frozen=True, eq=False)
class ParsedFile:
    """The values of one file or sheet in our units, in the order of its rows."""

    values: dict[str, np.ndarray]
    intervals: Intervals
    site: SiteMetadata
    height_m: float | None
    mast: Mast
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
    height_m, mast = None, Mast()
    if speed := chosen.get("wind_speed") or chosen.get("wind_u"):
        height_m = speed.height_m or source.height_m
        # What only supports the wanted columns is read quietly, and is left out if it cannot be read.
        quiet = replace(reader, notes=notes.muted())
        if speed.height_m:
            mast = read_mast(quiet, columns, values["wind_speed"], height_m=speed.height_m, notes=notes)
        with suppress(InputError):
            values = _icing_inputs(sheet, columns, quiet, values) | values
    return ParsedFile(
        values, intervals, site, height_m, mast, rows_read, sheet.names, file_text.member, notes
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
