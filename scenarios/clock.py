"""The calendar on which a generator lays out its years."""

from dataclasses import dataclass
from datetime import timezone, tzinfo
from typing import Self

import numpy as np
import pandas as pd

from scenarios.record import DAY, HOUR, step_of


@dataclass(frozen=True, kw_only=True)
class Clock:
    """Where generated years begin, and how they are stamped. `phase` is the first stamp after midnight."""

    first_year: int
    zone: tzinfo | None
    step: pd.Timedelta = HOUR
    phase: pd.Timedelta = 0 * HOUR

    @classmethod
    def of(cls, record: pd.Series | pd.DataFrame) -> Self:
        """Return the record's clock, from the year in which most of its first twelve months lie."""
        first, step = record.index[0], step_of(record)
        middle = first + min(record.index[-1] - first, 365 * DAY) / 2
        zone = fixed_zone(first)
        return cls(first_year=middle.year, zone=zone, step=step, phase=(first - first.normalize()) % step)

    @property
    def steps_per_day(self) -> int:
        return DAY // self.step

    def dates(self, years: int) -> pd.DatetimeIndex:
        """Return the midnight of every day in `years` calendar years."""
        if years < 1:
            raise ValueError(f"years must be at least 1, not {years}.")
        first = np.datetime64(f"{self.first_year:04d}", "Y")
        days = np.arange(first, first + np.timedelta64(years, "Y"), dtype="datetime64[D]")
        return pd.DatetimeIndex(days.astype("datetime64[s]")).tz_localize(self.zone)

    def series(self, speeds: np.ndarray) -> pd.Series:
        """Stamp speeds, flat or a row for each day, from 1 January of the first year."""
        start = pd.Timestamp(year=self.first_year, month=1, day=1, tz=self.zone) + self.phase
        # Nanosecond stamps would end in 2262.
        index = pd.date_range(start.as_unit("us"), periods=speeds.size, freq=self.step, name="time")
        return pd.Series(speeds.ravel(), index=index, name="wind_speed")


def fixed_zone(moment: pd.Timestamp) -> tzinfo | None:
    """Return the moment's zone, or its offset if the zone has daylight saving or a history of offsets."""
    if moment.tz is None or moment.tz.utcoffset(None) is not None:
        return moment.tz
    return timezone(moment.utcoffset())
