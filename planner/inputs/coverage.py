"""Whether a series has enough of the year to plan on."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from models.timeline import HOURS_PER_YEAR, Ints
from planner.errors import InputError
from planner.inputs.clock import LEAP_DAY, utc_hours, year_and_day
from planner.inputs.notes import Notes
from planner.inputs.repeating import MOST_LACKING_HOURS, Repeating
from planner.inputs.wind import WindRecords
from planner.readers import Record

FEWEST_WIND_DAYS = 274  # nine months
NEARLY_ALL_DAYS = 347  # 95 %
_SEASON_BIAS = 0.01  # of the mean speed, which moves a turbine's energy two or three times as much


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
        notes.warnings.append(
            f"wind.file has wind on {days} of the year's 365 days. Models without a reference miss the rest."
        )
    elif abs(bias := _season_bias(speed)) > _SEASON_BIAS:
        notes.warnings.append(
            f"wind.file holds some seasons more often than others, which makes its mean speed "
            f"{100 * abs(bias):.1f} % too {'high' if bias > 0 else 'low'}. The model measured has that bias, "
            "and so may others fitted on the site alone. Choose whole years with wind.period."
        )


def _season_bias(speed: pd.Series) -> float:
    """Return by what share the mean speed exceeds the mean in which every date of the year counts once."""
    _, dates = year_and_day(utc_hours(speed.index))
    balanced = speed.groupby(dates).mean().mean()
    return float(speed.mean() / balanced - 1) if balanced else 0.0


def repeating_over_the_year(
    record: Record, quantity: str, *, key: str, zone: tzinfo | None, notes: Notes
) -> Repeating:
    """Return the record's `quantity` ready to repeat, and say how much of it the calendar rule makes up."""
    values = record.table[quantity]
    repeating = Repeating.of(values, zone=zone, typical=record.typical_year)
    lacking = repeating.lacking_hours
    if not repeating.covers_the_year:
        other = ", or load.typical_day_kw in its place" if key == "load" else ""
        raise InputError(
            f"{key}.file is too short: from {values.index[0]:%Y-%m-%d} to {values.index[-1]:%Y-%m-%d} it has "
            f"{HOURS_PER_YEAR - lacking:,} of the year's {HOURS_PER_YEAR:,} hours, and needs "
            f"{HOURS_PER_YEAR - MOST_LACKING_HOURS:,}. Give a whole year (see {key}.period too){other}."
        )
    if gaps := int(values.isna().sum()):
        notes.warnings.append(
            f"{key}: {gaps:,} missing hours, the first on {values.index[values.isna().argmax()]:%Y-%m-%d}, "
            "are filled from the same date of another year, or else from the day before."
        )
    if lacking > gaps:
        line = f"{key}: the file lacks {lacking:,} h of the year, which if needed take the day before."
        (notes.warnings if lacking > 48 else notes.choices).append(line)
    return repeating
