"""The calendar rule: a value for any hour, from a series that covers only some."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Self

import numpy as np
import pandas as pd

from models.timeline import HOURS_PER_YEAR, Floats, Ints
from planner.inputs.clock import LEAP_DAY, local_hours, nominal_years, standard_zone, utc_hours, year_and_day

MOST_LACKING_HOURS = HOURS_PER_YEAR // 10
_SLACK_HOURS = 48  # a leap day, and a day that a file lacks
_BLOCK_HOURS = 2**18  # bounds the memory of the index arithmetic


@dataclass(frozen=True, eq=False, kw_only=True)
class Repeating:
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
        return self.lacking_hours <= MOST_LACKING_HOURS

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
