"""Hourly series cut into the whole days or years that `reduce` chooses among."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scenarios.record import DAY, HOUR, day_table, fixed_zone

_LEAST_SHARE_OF_A_YEAR = 0.95


@dataclass(frozen=True, eq=False, kw_only=True)
class Periods:
    """`values[quantity]` has a row for each period and a column for each of its hours.

    `labels` has each period's `realisation` and its `date` or `year`. `follows` is true of a period that
    begins where the one above it ends.
    """

    values: dict[str, np.ndarray]
    labels: pd.DataFrame
    follows: np.ndarray
    warnings: tuple[str, ...]


def cut_into_days(realisations: Sequence[pd.DataFrame]) -> Periods:
    """Return the days that have all 24 hours. Each realisation has a column for each quantity."""
    days = _days(realisations)
    whole = days.dropna()
    numbers, dates = (whole.index.get_level_values(level) for level in (0, 1))
    partial = len(days.dropna(how="all")) - len(whole)
    return Periods(
        values={name: whole[name].to_numpy() for name in realisations[0]},
        labels=pd.DataFrame({"realisation": numbers, "date": dates.to_numpy().astype("M8[D]").astype(str)}),
        follows=(numbers.diff() == 0) & (dates.diff() == DAY),
        warnings=(f"Days that lack some of their hours are left out: {partial:,}.",) if partial else (),
    )


def cut_into_years(realisations: Sequence[pd.DataFrame]) -> Periods:
    """Return the calendar years that are 95 % there, without 29 February. A gap takes the day before."""
    days = _days(realisations)
    numbers, dates = (days.index.get_level_values(level) for level in (0, 1))
    years, labels, left_out, filled_hours = [], [], 0, 0
    for (number, year), rows in days.groupby([numbers, dates.year]):
        calendar = pd.date_range(pd.Timestamp(year, 1, 1), pd.Timestamp(year, 12, 31))
        rows = rows.droplevel(0).reindex(calendar[(calendar.month != 2) | (calendar.day != 29)])
        missing = rows.iloc[:, :24].isna().to_numpy()
        if missing.mean() > 1 - _LEAST_SHARE_OF_A_YEAR or missing.all(axis=0).any():
            left_out += not missing.all()
            continue
        filled_hours += missing.sum()
        years.append(rows.ffill().bfill())
        labels.append((number, year))
    warnings = {
        f"Calendar years that lack over 5 % of their hours are left out: {left_out:,}.": left_out,
        f"Missing hours take the value of the day before: {filled_hours:,}.": filled_hours,
    }
    table = pd.DataFrame(labels, columns=["realisation", "year"], dtype=int)
    return Periods(
        values={name: np.reshape([year[name] for year in years], (-1, 8760)) for name in realisations[0]},
        labels=table,
        follows=((table["realisation"].diff() == 0) & (table["year"].diff() == 1)).to_numpy(),
        warnings=tuple(warning for warning, count in warnings.items() if count),
    )


def _days(realisations: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return hourly means, with rows by realisation (from 1) and date, and columns by quantity and hour."""
    tables, zone = {}, fixed_zone(realisations[0].index[0])
    for number, realisation in enumerate(realisations, start=1):
        steps = realisation.tz_convert(zone).tz_localize(None)
        hourly = steps.resample(HOUR, origin=_first_hour(steps.index)).mean()
        tables[number] = pd.concat({name: day_table(hourly[name]) for name in hourly}, axis=1)
    return pd.concat(tables)


def _first_hour(times: pd.DatetimeIndex) -> pd.Timestamp:
    """Hourly stamps keep their minutes, as they must in a zone such as India's."""
    return times[0] if (times[1:] - times[:-1]).min() >= HOUR else times[0].floor("h")
