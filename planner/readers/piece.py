"""Read one file, or one sheet, from its text to its values."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.errors import InputError
from planner.readers.clock import Timeline
from planner.readers.columns import Column, choose_columns, value_columns
from planner.readers.facts import Site, read_site
from planner.readers.grid import bearing
from planner.readers.layout import Sheet, find_table
from planner.readers.names import Match, is_time_name
from planner.readers.request import Notes, Request, quote
from planner.readers.rows import bare_rows, dated_rows
from planner.readers.shear import shear_exponent
from planner.readers.sources import recognise
from planner.readers.time_columns import find_time_columns
from planner.readers.unpack import Part
from planner.readers.values import Reader


@dataclass(frozen=True, eq=False)
class Piece:
    """The values of one file or sheet in our units, in the order of its rows."""

    values: dict[str, np.ndarray]
    timeline: Timeline
    site: Site
    height_m: float | None
    shear: float | None
    rows_read: int
    names: list[str]
    notes: Notes


def read_piece(part: Part, request: Request) -> Piece:
    """Return the wanted quantities that `part` has."""
    notes = Notes(part.name)
    source, sheet = recognise(find_table(part, notes, expected=tuple(request.series.columns.values())))
    notes.choose(f"read as {source.name}{'' if part.encoding == 'utf-8' else f', in {part.encoding}'}.")
    site, rows_read = read_site(sheet), len(sheet.rows)
    if where := find_time_columns(sheet, request, notes):
        sheet, timeline = dated_rows(sheet, where, source, site.zone, request, notes)
    else:
        sheet, timeline = bare_rows(sheet, source, site.zone, request, notes)
    columns = value_columns(sheet, where.all if where else ())
    chosen = choose_columns(sheet, columns, request, notes)
    if not chosen:
        raise no_column(notes, sheet.names, request.required, request)
    reader = Reader(sheet, timeline.seconds, request, notes)
    values = _with_wind_from_components({name: reader.read(name, column) for name, column in chosen.items()})
    if "wind_direction" in values:
        values["wind_direction"][np.isin(values["wind_direction"], source.no_direction)] = np.nan
    height_m = shear = None
    if speed := chosen.get("wind_speed") or chosen.get("wind_u"):
        height_m = speed.height_m or source.height_m
        # What only supports the wanted columns is read quietly, and done without if it cannot be read.
        quiet = replace(reader, notes=Notes(part.name))
        with suppress(InputError):
            shear = _mast_shear(quiet, columns, {speed.height_m: values["wind_speed"]}, notes)
        with suppress(InputError):
            values = _for_icing(sheet, columns, quiet, values) | values
    return Piece(values, timeline, site, height_m, shear, rows_read, sheet.names, notes)


def no_column(notes: Notes, names: list[str], lacking: tuple[str, ...], request: Request) -> InputError:
    """Return the refusal of a table that has no column for the quantities `lacking`, or for any."""
    named = [name for name in names if name]
    listed = ", ".join(map(quote, named[:12])) + (", …" if len(named) > 12 else "")
    among = f" among {listed}" if named else ""
    if lacking:
        last = next((name for name in reversed(named) if not is_time_name(name)), str(len(names)))
        example = request.setting(f"columns.{lacking[0]}", last)
        cure = f"Name it, as in {example}."
        return notes.nothing(f"no column is known to hold {lacking[0]}{among}. {cure}")
    cure = "Say what a single column holds, as in --quantity load, or name one, as in --column load=NAME."
    return notes.nothing(
        f"no column is known to hold a quantity{among}. {'' if request.key else cure}".strip()
    )


def _with_wind_from_components(values: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Replace u and v, which say where the wind goes, by its speed and where it comes from."""
    if "wind_u" not in values:
        return values
    east, north = values.pop("wind_u"), values.pop("wind_v")
    return {"wind_speed": np.hypot(east, north), "wind_direction": bearing(-east, -north)} | values


def _for_icing(
    sheet: Sheet, columns: list[Column], reader: Reader, values: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    wanted = tuple(name for name in ("temp_air", "wind_direction") if name not in values)
    request = replace(reader.request, required=(), optional=wanted)
    chosen = choose_columns(sheet, columns, request, reader.notes) if wanted else {}
    return {name: reader.read(name, column) for name, column in chosen.items() if name in wanted}


def _mast_shear(
    reader: Reader, columns: list[Column], speeds: dict[float, np.ndarray], notes: Notes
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
    shear = shear_exponent(speeds)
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
