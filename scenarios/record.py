"""A wind record: the checks on it, its days as the rows of an array, and the calendar of generated years."""

from dataclasses import dataclass
from datetime import timezone, tzinfo
from typing import Self

import numpy as np
import pandas as pd

from scenarios.protocol import WindDataError

DAY = pd.Timedelta(days=1)
HOUR = pd.Timedelta(hours=1)
SEASONS = ("December to February", "March to May", "June to August", "September to November")
_LONGEST_BRIDGE = pd.Timedelta(hours=2)
_LEAST_SHARE_OF_A_DAY = 0.75


def checked_speed(record: pd.DataFrame, *, model: str, min_days: float, varying: bool = True) -> pd.Series:
    """Return a copy of the record's speeds (m/s) from the first measured to the last, gaps as NaN.

    Refuses, in the name of `model`, a record that breaks the protocol, holds fewer than `min_days`
    days' worth of values, or is constant where the model needs it `varying`.
    """
    needed = f"at least {min_days:g} days of measured wind" if min_days else "measured wind"
    if "wind_speed" not in record or record["wind_speed"].count() < 2:
        raise WindDataError(f'"{model}" needs {needed}, and the record has no series of wind_speed.')
    speed = record["wind_speed"].astype(float)
    _check_index(speed.index, model)
    impossible = speed[(speed < 0) | np.isinf(speed)]
    if len(impossible):
        raise WindDataError(
            f'"{model}" cannot use a wind speed of {impossible.iloc[0]:g} m/s, at {impossible.index[0]}. '
            "Mark missing values as NaN."
        )
    days = speed.count() / steps_per_day(speed)
    if days < min_days:
        raise WindDataError(
            f'"{model}" needs {needed}, and the record has {np.floor(days * 10) / 10:g}. '
            "Give it a longer record."
        )
    if varying and speed.min() == speed.max():
        raise WindDataError(
            f'"{model}" needs {needed} that varies, and the record is constant at {speed.max():g} m/s. '
            "Check the column and the sensor."
        )
    return speed.loc[speed.first_valid_index() : speed.last_valid_index()].copy()


def _check_index(index: pd.Index, model: str) -> None:
    if not isinstance(index, pd.DatetimeIndex):
        raise WindDataError(f'"{model}" needs a record that is indexed by time (a DatetimeIndex).')
    # On the wall clock a change to summer time is an uneven step, as it should be.
    steps = np.unique(np.diff(index.tz_localize(None).to_numpy()))
    if len(steps) > 1 or not steps[0] > np.timedelta64(0) or HOUR % pd.Timedelta(steps[0]):
        raise WindDataError(
            f'"{model}" needs evenly spaced times, an hour or a whole fraction of one apart, in a zone '
            "without daylight saving. Convert the record to a fixed offset and resample it, with gaps as NaN."
        )


def step_of(series: pd.Series | pd.DataFrame) -> pd.Timedelta:
    """Return the time from one value of an evenly spaced series to the next."""
    return series.index[1] - series.index[0]


def steps_per_day(series: pd.Series | pd.DataFrame) -> int:
    """Return 24 for an hourly series and 144 for a 10-minute one."""
    return DAY // step_of(series)


def season_of(times: pd.DatetimeIndex) -> np.ndarray:
    """Return the place in `SEASONS` of each time."""
    return times.month.to_numpy() % 12 // 3


def day_table(series: pd.Series) -> pd.DataFrame:
    """Return an evenly spaced series with a row for each date and a column for each step of the day."""
    width = steps_per_day(series)
    midnight = series.index[0].normalize()
    before = (series.index[0] - midnight) // step_of(series)
    after = -(before + len(series)) % width
    rows = np.pad(series.to_numpy(dtype=float), (before, after), constant_values=np.nan).reshape(-1, width)
    return pd.DataFrame(rows, index=pd.date_range(midnight, periods=len(rows), freq="D"))


def whole_days(speed: pd.Series, *, model: str, min_days: int) -> pd.DataFrame:
    """Return the rows of `day_table` that have no gap.

    In a day that is three quarters measured, gaps of up to two hours are first bridged by a line.
    """
    missing = speed.isna()
    gap_steps = missing.groupby((~missing).cumsum()).transform("sum")
    bridged = speed.interpolate().mask(missing & (gap_steps > _LONGEST_BRIDGE // step_of(speed)))
    mostly_measured = day_table(speed).notna().mean(axis=1) >= _LEAST_SHARE_OF_A_DAY
    days = day_table(bridged)[mostly_measured].dropna()
    if len(days) < min_days:
        raise WindDataError(
            f'"{model}" needs at least {min_days} whole days of wind, midnight to midnight, and the record '
            f"has {len(days)}. Give it a longer record, or one with fewer gaps."
        )
    if len(days.drop_duplicates()) == 1:
        raise WindDataError(
            f'"{model}" needs at least {min_days} whole days of wind that differ, and every whole day of '
            "the record is the same. Check the column and the sensor."
        )
    return days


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
