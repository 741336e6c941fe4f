"""The wind's rise with height, from a file that has speeds at several heights."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from planner.errors import InputError
from planner.readers.columns import FileColumn
from planner.readers.headings import Match
from planner.readers.request import FileNotes
from planner.readers.values import ColumnReader

PLAUSIBLE_SHEAR = (0, 0.6)
_MIN_ROWS = 24


@dataclass(frozen=True, kw_only=True)
class Mast:
    """What the speeds at a file's heights say, each by its height in metres."""

    windy_rows: dict[float, int] = field(default_factory=dict)
    """The rows with a speed above 0, of which a failed anemometer has few."""
    profile: dict[float, float] = field(default_factory=dict)
    """The mean speed over that at the chosen height."""
    shear: float | None = None
    """α in v ∝ z^α: the least-squares slope of ln(mean speed) on ln(height)."""


def read_mast(
    reader: ColumnReader, columns: list[FileColumn], speed: np.ndarray, *, height_m: float, notes: FileNotes
) -> Mast:
    """Compare the chosen `speed`, which is at `height_m`, with the first speed at each other height."""
    speeds = _speeds_by_height(reader, columns, {height_m: speed})
    windy_rows = {height: int(np.count_nonzero(values > 0)) for height, values in speeds.items()}
    pairs = {height: _concurrent_means(speed, values) for height, values in speeds.items()}
    profile = {height: float(means[1] / means[0]) for height, means in pairs.items() if means is not None}
    if len(profile) < 2:
        return Mast(windy_rows=windy_rows)
    means = _concurrent_means(*(speeds[height] for height in profile))
    slope, _ = np.polyfit(
        np.log(list(profile)), np.log(list(profile.values()) if means is None else means), 1
    )
    shear = round(float(slope), 4)
    found = (
        f"the speeds at {', '.join(f'{height:g}' for height in sorted(profile))} m give a shear of {shear:g}"
    )
    if not PLAUSIBLE_SHEAR[0] <= shear <= PLAUSIBLE_SHEAR[1]:
        notes.warn(f"{found}, which is not plausible and is not used. Check the sensors and their heights.")
        return Mast(windy_rows=windy_rows)
    notes.choose(f"{found}.")
    return Mast(windy_rows=windy_rows, profile=profile, shear=shear)


def _speeds_by_height(
    reader: ColumnReader, columns: list[FileColumn], known: dict[float, np.ndarray]
) -> dict[float, np.ndarray]:
    speeds = dict(known)
    named = [column for column in columns if column.height_m and column.heading.match > Match.BY_UNIT]
    for column in named:
        if column.height_m in speeds:
            continue
        north = [c for c in named if c.heading.quantity == "wind_v" and c.height_m == column.height_m]
        with suppress(InputError):  # A height that is not the chosen one is left out if it cannot be read.
            if column.heading.quantity == "wind_speed":
                speeds[column.height_m] = reader.read("wind_speed", column)
            elif column.heading.quantity == "wind_u" and north:
                speeds[column.height_m] = np.hypot(
                    reader.read("wind_u", column), reader.read("wind_v", north[0])
                )
    return speeds


def _concurrent_means(*speeds: np.ndarray, above_m_s: float = 3) -> np.ndarray | None:
    """Return the mean of each, or None if too few rows count.

    Only rows with every speed above `above_m_s` count, as is usual in wind resource work: lighter winds
    give no power, and an anemometer that is iced or at rest then does not distort the profile.
    """
    table = np.array(speeds)
    usable = ((table > above_m_s) & (table < 75)).all(axis=0)
    return table[:, usable].mean(axis=1) if usable.sum() >= _MIN_ROWS else None
