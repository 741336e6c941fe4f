"""A series as its files have it: in our units, at its own step, with nothing removed."""

import hashlib
from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from planner.case.series import parse_zone
from planner.errors import InputError
from planner.readers.request import Request


@dataclass(frozen=True, eq=False)
class Reading:
    name: str
    table: pd.DataFrame
    seconds: np.ndarray
    zone: tzinfo
    typical_year: bool
    rows_read: int
    sha256: dict[str, str]
    latitude: float | None = None
    longitude: float | None = None
    altitude_m: float | None = None
    height_m: float | None = None
    shear: float | None = None
    dropped: dict[str, int] = field(default_factory=dict)
    conflicts: dict[str, int] = field(default_factory=dict)
    choices: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read_series(request: Request, folder: Path) -> Reading:
    """Read a plain CSV whose first column is the time, or a TMY3 file."""
    series, name = request.series, str(request.series.file)
    path = folder / name
    if not path.is_file():
        raise InputError(f"{name}: there is no such file. Correct {request.key}.file.")
    data, site = path.read_bytes(), {}
    if typical := b"Date (MM/DD/YYYY)" in data[:300]:
        from pvlib.iotools import read_tmy3

        table, meta = read_tmy3(path, coerce_year=2001)
        table = table.shift(-1, freq="h").assign(pressure=table["pressure"].to_numpy() * 100)
        site = {"latitude": meta["latitude"], "longitude": meta["longitude"], "altitude_m": meta["altitude"]}
        site["height_m"] = 10.0
    else:
        table = pd.read_csv(path, index_col=0, engine="pyarrow")
        table.index = pd.to_datetime(table.index)
        if table.index.tz is None:
            table = table.tz_localize(parse_zone(series.timezone or request.site_timezone or "UTC"))
    columns = {q: series.columns.get(q, q) for q in request.required + request.optional}
    for quantity in request.required:
        if columns[quantity] not in table:
            raise InputError(f"{name}: no column holds {quantity}. Set {request.key}.columns.{quantity}.")
    table = pd.DataFrame({q: table[c].astype(float) for q, c in columns.items() if c in table})
    seconds = np.full(len(table), np.diff(table.index.as_unit("s").asi8).min())
    digest = {name: hashlib.sha256(data).hexdigest()}
    return Reading(name, table, seconds, table.index.tz, typical, len(table), digest, **site)
