"""Cut a wind record into years, and tell the whole ones from those with large gaps."""

from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from models.timeline import HOURS_PER_YEAR, WHOLE_YEAR_HOURS

LEAST_COVERAGE = WHOLE_YEAR_HOURS / HOURS_PER_YEAR
_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Year:
    """Twelve months of a record. `coverage` is the share of them that has wind."""

    label: str
    record: pd.DataFrame
    coverage: float

    @property
    def whole(self) -> bool:
        return self.coverage >= LEAST_COVERAGE


def year_label(first: pd.Timestamp, last: pd.Timestamp) -> str:
    """Return "2016" or "2016/17". A day in another year, as a change of clock leaves, does not count."""
    start, end = (first + _DAY).year, (last - _DAY).year
    return f"{start}/{end % 100:02}" if end > start else str(start)


def split_years(record: pd.DataFrame) -> list[Year]:
    """Return calendar years, or years from the record's first day if more of those are whole."""
    times = record["wind_speed"].dropna().index
    if len(times) < 2:
        return []
    first_day = times[0].normalize()
    choices = (_years_from(record, start) for start in (first_day.replace(month=1, day=1), first_day))
    return max(choices, key=lambda years: sum(year.whole for year in years))


def _years_from(record: pd.DataFrame, start: pd.Timestamp) -> list[Year]:
    index = record.index
    step = index[1] - index[0]
    edges = [start + pd.DateOffset(years=number) for number in range(index[-1].year - start.year + 2)]
    years = []
    for first, end in pairwise(edges):
        part = record.iloc[index.searchsorted(first) : index.searchsorted(end)]
        if len(part) * step >= _DAY:
            coverage = part["wind_speed"].count() * step / (end - first)
            years.append(Year(label=year_label(first, end - step), record=part, coverage=coverage))
    return years
