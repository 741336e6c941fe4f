"""Put intervals of any length on one even grid, and fill its short gaps."""

from datetime import tzinfo

import numpy as np
import pandas as pd


def epoch_seconds(index: pd.DatetimeIndex) -> np.ndarray:
    """Return the seconds since 1970 of each stamp."""
    return index.as_unit("s").asi8


def offset_seconds(index: pd.DatetimeIndex) -> np.ndarray:
    """Return each stamp's offset from UTC."""
    return epoch_seconds(index.tz_localize(None)) - epoch_seconds(index)


def from_epoch_seconds(seconds: np.ndarray, zone: tzinfo) -> pd.DatetimeIndex:
    """Return seconds since 1970 as stamps in `zone`."""
    return pd.DatetimeIndex(seconds.astype("M8[s]"), tz="UTC").tz_convert(zone)


def to_grid(table: pd.DataFrame, seconds: np.ndarray, *, step_s: int, min_coverage: float) -> pd.DataFrame:
    """Return the mean of each column in steps of `step_s` counted from midnight UTC.

    A row holds its value from its stamp for `seconds`, and counts in a step by the time that it
    spends there, which conserves energy. Direction is that of the mean wind vector. A step is
    missing if valid values cover less than `min_coverage` of it.
    """
    starts = epoch_seconds(table.index)
    ends = starts + seconds
    edges = np.arange(starts[0] // step_s * step_s, ends[-1] + step_s, step_s)
    index = from_epoch_seconds(edges[:-1], table.index.tz).as_unit("us")
    if (seconds == step_s).all() and not (starts % step_s).any():
        return table.set_axis(starts).reindex(edges[:-1]).set_axis(index)

    first, last = (starts - edges[0]) // step_s, (ends - 1 - edges[0]) // step_s
    pieces = last - first + 1
    row = np.repeat(np.arange(len(starts)), pieces)
    cell = first[row] + np.arange(len(row)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    share = (np.minimum(ends[row], edges[cell + 1]) - np.maximum(starts[row], edges[cell])) / step_s

    def mean(values: np.ndarray) -> np.ndarray:
        valid = np.isfinite(values[row])
        covered = np.bincount(cell, share * valid, len(index))
        total = np.bincount(cell, share * np.where(valid, values[row], 0), len(index))
        return total / np.where(covered >= min_coverage * (1 - 1e-9), covered, np.nan)

    means = {name: mean(table[name].to_numpy()) for name in table if name != "wind_direction"}
    if "wind_direction" in table:
        # The floor leaves a direction to hours that are calm throughout.
        speed = table["wind_speed"].fillna(0).to_numpy() + 1e-9 if "wind_speed" in table else 1.0
        angle = np.radians(table["wind_direction"].to_numpy())
        means["wind_direction"] = bearing(mean(speed * np.sin(angle)), mean(speed * np.cos(angle)))
    return pd.DataFrame(means, index=index)[list(table)]


def bearing(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    """Return the direction of a vector in degrees clockwise from north, from 0 to under 360."""
    return np.degrees(np.arctan2(east, north)).round(9) % 360


def fill_short_gaps(table: pd.DataFrame, *, max_steps: int) -> pd.DataFrame:
    """Return `table` with a straight line across each inner gap of at most `max_steps` rows."""
    filled = {}
    for name in table:
        values = table[name].to_numpy(copy=True)
        known, holes = np.flatnonzero(np.isfinite(values)), np.flatnonzero(np.isnan(values))
        if known.size:
            holes = holes[(holes > known[0]) & (holes < known[-1])]
            after = np.searchsorted(known, holes)
            holes = holes[known[after] - known[after - 1] - 1 <= max_steps]
            if name == "wind_direction":
                angle = np.radians(values[known])
                values[holes] = bearing(*(np.interp(holes, known, f(angle)) for f in (np.sin, np.cos)))
            else:
                values[holes] = np.interp(holes, known, values[known])
        filled[name] = values
    return pd.DataFrame(filled, index=table.index)
