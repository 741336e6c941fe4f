"""Time as whole hours since 1970, which is quick for a thousand years where zoned stamps are not."""

from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.timeline import Ints
from planner.readers.intervals import standard_time

LEAP_DAY = 59
"""29 February, among the days of a leap year counted from 0."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LAST_HOUR = (datetime(9999, 1, 1, tzinfo=UTC) - _EPOCH) // timedelta(hours=1)
_WEEK_HOURS = 168
_SHORTEST_YEAR_HOURS = 31 * 24
_MONTH_STARTS = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])


def utc_hours(index: pd.DatetimeIndex) -> Ints:
    """Return the UTC hour in which each stamp lies."""
    return index.asi8 // (np.timedelta64(1, "h") // np.timedelta64(1, index.unit))


def hour_of_day(hours: Ints) -> NDArray[np.int8]:
    """Return the hour of the day in UTC, which no change of clock disturbs."""
    return np.remainder(hours, 24, out=np.empty(len(hours), np.int8), casting="unsafe")


def to_index(hours: Ints, zone: tzinfo) -> pd.DatetimeIndex:
    """Return UTC hours as stamps in `zone`."""
    return pd.DatetimeIndex(hours * 3600, dtype=pd.DatetimeTZDtype("s", zone), name="time", copy=False)


def standard_zone(zone: tzinfo) -> timezone:
    """Return the offset that `zone` has in winter nowadays, for series that have no real dates."""
    return standard_time(zone, 2025)


def nominal_years(zone: tzinfo, *, years: int = 1) -> pd.DatetimeIndex:
    """Return the hours of `years` calendar years from 2001, in a zone with a fixed offset."""
    first, end = (np.datetime64(str(year), "h").astype(np.int64) for year in (2001, 2001 + years))
    return to_index(np.arange(first, end) - _offset_hours(zone, int(first)), zone)


def local_hours(hours: Ints, zone: tzinfo) -> Ints:
    """Return the hour, counted from local midnight in 1970, in which each UTC hour starts."""
    changes, offsets = _changes(zone, int(hours.min()), min(int(hours.max()), _LAST_HOUR))
    return hours + (offsets[np.searchsorted(changes, hours, side="right")] if len(changes) else offsets[0])


def year_and_day(local: Ints) -> tuple[Ints, Ints]:
    """Return the year of each local hour, and its date as a day of a leap year counted from 0."""
    day = local // 24
    first = day.min()
    dates = np.arange(first, day.max() + 1).astype("M8[D]")
    months = dates.astype("M8[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day -= first
    return (year + 1970)[day], (_MONTH_STARTS[month] + (dates - months).astype(np.int64))[day]


def year_edges(hours: Ints, zone: tzinfo) -> Ints:
    """Return the positions at which twelve-month spans start, and the end. Stubs join a neighbour."""
    offset = _offset_hours(zone, int(hours[0]))
    first = np.datetime64(int(hours[0]) + offset, "h")
    month = first.astype("M8[M]")
    anniversaries = month + 12 * np.arange(1, (hours[-1] - hours[0]) // 8760 + 2) + (first - month)
    edges = [0]
    for edge in np.searchsorted(hours, anniversaries.astype(np.int64) - offset):
        if min(edge - edges[-1], len(hours) - edge) >= _SHORTEST_YEAR_HOURS:
            edges.append(edge)
    return np.array([*edges, len(hours)])


def _offset_hours(zone: tzinfo, hour: int) -> int:
    offset = (_EPOCH + timedelta(hours=min(hour, _LAST_HOUR))).astimezone(zone).utcoffset()
    return (offset or timedelta()) // timedelta(hours=1)


@lru_cache(maxsize=256)
def _changes(zone: tzinfo, first: int, last: int) -> tuple[Ints, Ints]:
    """Return the hours at which the zone's offset changes, and the offsets before, between and after."""
    changes, offsets = [], [_offset_hours(zone, first)]
    if zone.utcoffset(None) is None:
        for before, after in pairwise([*range(first, last, _WEEK_HOURS), last]):
            if _offset_hours(zone, after) != offsets[-1]:
                changes.append(_first_change(zone, before, after))
                offsets.append(_offset_hours(zone, after))
    return np.array(changes, dtype=np.int64), np.array(offsets)


def _first_change(zone: tzinfo, before: int, after: int) -> int:
    old = _offset_hours(zone, before)
    while after - before > 1:
        middle = (before + after) // 2
        before, after = (middle, after) if _offset_hours(zone, middle) == old else (before, middle)
    return after
