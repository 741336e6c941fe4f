"""The calendar rule: a value for any hour, from a series that covers only some.

Time is held as whole hours since 1970, which is quick for a thousand years where zoned stamps are not.
"""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.timeline import HOURS_PER_YEAR, Floats, Ints, is_whole_year
from planner.readers.intervals import standard_time

LEAP_DAY = 59
"""29 February, among the days of a leap year counted from 0."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LAST_HOUR = (datetime(9999, 1, 1, tzinfo=UTC) - _EPOCH) // timedelta(hours=1)
_WEEK_HOURS = 168
_SHORTEST_YEAR_HOURS = 31 * 24
_MONTH_STARTS = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])

_SLACK_HOURS = 48  # a leap day, and a day that a file lacks
_BLOCK_HOURS = 2**18  # bounds the memory of the index arithmetic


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


@dataclass(frozen=True, eq=False, kw_only=True)
class RepeatingSeries:
    """An hourly series that is paired by instant where it has the hour, and by date and local hour elsewhere.

    A series of several years is cycled through. A date that one of its years lacks comes from the nearest
    year that has it, and a date that all lack takes the day before, as 29 February does.
    """

    series: pd.Series
    zone: tzinfo
    """The clock by which it repeats."""
    typical: bool
    """Whether its dates are nominal, so that it is never paired by instant."""
    lacking_hours: int
    """The hours of the calendar that none of its years has."""
    start: tuple[int, int]
    """The year and day at which its years begin."""
    table: Floats
    """The values by year, day of a leap year, and local hour."""

    @classmethod
    def of(cls, series: pd.Series, *, zone: tzinfo | None = None, typical: bool = False) -> Self:
        """Lay out an evenly spaced hourly series, with NaN in its gaps. The default zone is its index's."""
        zone = zone or series.index.tz
        local = local_hours(utc_hours(series.index), zone)
        year, day = year_and_day(local)
        start = int(year[0]), int(day[0])
        span = year - start[0] - (day < start[1])
        table = np.full((span.max() + 1, 366, 24), np.nan)
        known = series.notna().to_numpy()
        table[span[known], day[known], local[known] % 24] = series.to_numpy()[known]
        lacking = int(np.isnan(np.delete(table, LEAP_DAY, axis=1)).all(axis=0).sum())
        table = _completed(table, years=max(1, round(len(series) / HOURS_PER_YEAR)))
        return cls(series=series, zone=zone, typical=typical, lacking_hours=lacking, start=start, table=table)

    @classmethod
    def of_wall_clock(cls, values: Floats, *, zone: tzinfo) -> Self:
        """Lay out the 8,760 values of a year whose every day has 24 hours on the wall clock."""
        series = pd.Series(values, nominal_years(standard_zone(zone)))
        return replace(cls.of(series, typical=True), zone=zone)

    @property
    def covers_the_year(self) -> bool:
        return bool(is_whole_year(HOURS_PER_YEAR - self.lacking_hours))

    @property
    def hours(self) -> Ints:
        """Its own hours, cut or extended to the nearest whole years so that no season counts twice."""
        own, years = utc_hours(self.series.index), len(self.table)
        whole = round(years * 365.25) * 24
        return own if abs(len(own) - whole) <= _SLACK_HOURS else own[0] + np.arange(whole)

    def mean(self) -> float:
        """Return the mean over its whole years, with the gaps filled."""
        return float(self.at(self.hours).mean())

    def at(self, hours: Ints) -> Floats:
        """Return the value in each of these UTC hours."""
        values = np.empty(len(hours))
        for first in range(0, len(hours), _BLOCK_HOURS):
            values[first : first + _BLOCK_HOURS] = self._block(hours[first : first + _BLOCK_HOURS])
        return values

    def _block(self, hours: Ints) -> Floats:
        local = local_hours(hours, self.zone)
        year, day = year_and_day(local)
        span = (year - self.start[0] - (day < self.start[1])) % len(self.table)
        repeated = self.table.ravel()[(span * 366 + day) * 24 + local % 24]
        if self.typical:
            return repeated
        row = hours - utc_hours(self.series.index[:1])
        measured = self.series.to_numpy().take(row, mode="clip")
        return np.where((row < 0) | (row >= len(self.series)) | np.isnan(measured), repeated, measured)


def _completed(table: Floats, *, years: int) -> Floats:
    """Return the first `years` of the table without gaps. Any remainder serves only to fill them."""
    _fill(table[:, LEAP_DAY], table[:, LEAP_DAY - 1])
    whole = table[:years].copy()
    for year, values in enumerate(whole):
        for other in np.argsort(abs(np.arange(len(table)) - year), kind="stable")[1:]:
            if not np.isnan(values).any():
                break
            _fill(values, table[other])
    for day in [*range(366)] * 2:  # twice round, since 1 January may have to take 31 December
        _fill(whole[:, day], whole[:, day - 1])
    return whole


def _fill(values: Floats, others: Floats) -> None:
    np.copyto(values, others, where=np.isnan(values))
