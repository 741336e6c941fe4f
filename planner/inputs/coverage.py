"""How much of the year a record covers: its whole years, and whether it is enough to plan on."""

from dataclasses import dataclass
from datetime import tzinfo
from itertools import pairwise

import numpy as np
import pandas as pd

from models.timeline import HOURS_PER_YEAR, WHOLE_YEAR_SHARE, Ints, is_whole_year
from planner.errors import InputError
from planner.inputs.calendar import LEAP_DAY, RepeatingSeries, utc_hours, year_and_day
from planner.inputs.records import WindRecords
from planner.notices import Notes
from planner.readers import Record

_HOUR, _DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)

FEWEST_WIND_DAYS = 274  # nine months
NEARLY_ALL_DAYS = 347  # 95 %


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordYear:
    """Twelve months of a record. It has wind for so many `hours`, which are the share `coverage` of them."""

    label: str
    record: pd.DataFrame
    hours: float
    coverage: float

    @property
    def whole(self) -> bool:
        return bool(is_whole_year(self.hours))


def year_label(first: pd.Timestamp, last: pd.Timestamp) -> str:
    """Return "2016" or "2016/17". A day in another year, as a change of clock leaves, does not count."""
    start, end = (first + _DAY).year, (last - _DAY).year
    return f"{start}/{end % 100:02}" if end > start else str(start)


def label_of_hours(hours: pd.DatetimeIndex) -> str:
    """Return the label of twelve months that may be a record's last ones and its first: "2011/16"."""
    years, counts = np.unique(hours.year, return_counts=True)
    years = years[counts > min(24, counts.max() - 1)]
    return f"{years[0]}/{years[-1] % 100:02}" if len(years) > 1 else str(years[0])


def split_years(record: pd.DataFrame) -> list[RecordYear]:
    """Return calendar years, or years from the record's first day if more of those are whole."""
    times = record["wind_speed"].dropna().index
    if len(times) < 2:
        return []
    first_day = times[0].normalize()
    choices = (_years_from(record, start) for start in (first_day.replace(month=1, day=1), first_day))
    return max(choices, key=lambda years: sum(year.whole for year in years))


def _years_from(record: pd.DataFrame, start: pd.Timestamp) -> list[RecordYear]:
    index = record.index
    step = index[1] - index[0]
    edges = [start + pd.DateOffset(years=number) for number in range(index[-1].year - start.year + 2)]
    years = []
    for first, end in pairwise(edges):
        part = record.iloc[index.searchsorted(first) : index.searchsorted(end)]
        if len(part) * step >= _DAY:
            measured = part["wind_speed"].count() * step
            years.append(
                RecordYear(
                    label=year_label(first, end - step),
                    record=part,
                    hours=measured / _HOUR,
                    coverage=measured / (end - first),
                )
            )
    return years


def days_of_the_year(hours: Ints) -> int:
    """Return on how many of the 365 dates these hours fall."""
    if not len(hours):
        return 0
    _, dates = year_and_day(24 * pd.unique(hours // 24))
    return len(set(np.unique(dates)) - {LEAP_DAY})


def check_wind_record(wind: WindRecords, notes: Notes) -> None:
    """Refuse a wind record that misses a season, unless a reference can supply it."""
    if wind.site.empty:
        return
    speed = wind.site["wind_speed"].dropna()
    days = days_of_the_year(utc_hours(speed.index))
    if days < FEWEST_WIND_DAYS and not wind.references:
        raise InputError(
            f"wind.file is too short: it has wind on {days} of the year's 365 days, and seasons differ. "
            f"Give at least {FEWEST_WIND_DAYS} days (see wind.period too), or add a [reference] to extend it."
        )
    if days < NEARLY_ALL_DAYS:
        notes.warn(
            f"wind.file has wind on {days} of the year's 365 days. Only a reference can show the rest.",
            kind="data",
            about="wind.file",
        )


def repeating_over_the_year(
    record: Record, quantity: str, *, key: str, zone: tzinfo | None, notes: Notes
) -> RepeatingSeries:
    """Return the record's `quantity` ready to repeat, and say how much of it the calendar rule makes up."""
    values = record.table[quantity]
    weekly = quantity in ("load", "price") and not record.typical_year
    repeating = RepeatingSeries.of(values, zone=zone, typical=record.typical_year, weekly=weekly)
    before = "the week before" if weekly else "the day before"
    lacking = repeating.lacking_hours
    if not repeating.covers_the_year:
        other = ", or load.typical_day_kw in its place" if key == "load" else ""
        raise InputError(
            f"{key}.file is too short: from {values.index[0]:%Y-%m-%d} to {values.index[-1]:%Y-%m-%d} it has "
            f"{HOURS_PER_YEAR - lacking:,} of the year's {HOURS_PER_YEAR:,} hours, and needs "
            f"{round(WHOLE_YEAR_SHARE * HOURS_PER_YEAR):,}. Give a whole year (see {key}.period too){other}."
        )
    if gaps := int(values.isna().sum()):
        notes.warn(
            f"{key}: {gaps:,} missing hours, the first on {values.index[values.isna().argmax()]:%Y-%m-%d}, "
            f"are filled from the same season of another year, or else from {before}.",
            kind="data",
            about=f"{key}.file",
        )
    if lacking > gaps:
        line = f"{key}: the file lacks {lacking:,} h of the year, which if needed take {before}."
        if lacking > 48:
            notes.warn(line, kind="data", about=f"{key}.file")
        else:
            notes.choices.append(line)
    if (over := len(values) - len(repeating.in_whole_years().series)) > 48:
        notes.choices.append(
            f"{key}: the last {over / 24:.0f} days only fill gaps, so that no season counts twice. "
            f"{key}.period chooses other dates."
        )
    return repeating
