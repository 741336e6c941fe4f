"""Settle whether dates put the day or the month first."""

import re
from collections.abc import Callable

import numpy as np

from planner.case.quantities import fold
from planner.readers.dates import Fields, date_fields, day_number
from planner.readers.request import Notes, Request, quote


def read_days(texts: list[str | None], heading: str, request: Request, notes: Notes) -> np.ndarray:
    """Return the days since 1970 of a column's distinct dates, given in the order of the file."""
    dates = [date_fields(text) if text else None for text in texts]

    def days(read: Callable[[Fields], float]) -> np.ndarray:
        return np.array([np.nan if d is None else (_day_first if d.settled else read)(d) for d in dates])

    by_day = days(_day_first)
    open_dates = [text for text, date in zip(texts, dates, strict=True) if text and date and not date.settled]
    if not open_dates:
        return by_day
    by_month = days(_month_first)
    day_first = request.series.day_first
    if day_first is None:
        day_first = _order_in_heading(heading)
    if day_first is None:
        by_year = days(_year_first)
        if _flows_better(by_year, by_day) and _flows_better(by_year, by_month):
            notes.choose("dates put the year first, in two digits: only then do the days follow each other.")
            return by_year
        day_first = _order_by_validity(by_day, by_month, open_dates, request, notes)
        chosen, other = (by_day, by_month) if day_first else (by_month, by_day)
        # A spreadsheet set to the other order swaps the dates that it can, and leaves the rest.
        for mended in (np.where(np.isnan(other), chosen, other), np.where(np.isnan(chosen), other, chosen)):
            if _flows_better(mended, chosen):
                notes.warn(
                    "some dates put the day first and some the month, as after saving from a spreadsheet. "
                    "Each is read so that the days follow each other."
                )
                return mended
    notes.choose(f"dates put the {'day' if day_first else 'month'} first.")
    return by_day if day_first else by_month


def _day_first(date: Fields) -> float:
    return day_number(year=date.year, month=date.month, day=date.day)


def _month_first(date: Fields) -> float:
    return day_number(year=date.year, month=date.day, day=date.month)


def _year_first(date: Fields) -> float:
    return day_number(year=date.day, month=date.month, day=date.year or 0)


def _order_in_heading(heading: str) -> bool | None:
    match = re.search(r"\b(?:(dd|tt|jj)\W?mm|mm\W?dd)\W?(yy|jj|aa)", fold(heading))
    return bool(match[1]) if match else None


def _order_by_validity(
    by_day: np.ndarray, by_month: np.ndarray, texts: list[str], request: Request, notes: Notes
) -> bool:
    invalid_by_day, invalid_by_month = np.isnan(by_day).sum(), np.isnan(by_month).sum()
    if invalid_by_day != invalid_by_month:
        return bool(invalid_by_day < invalid_by_month)
    # Nobody writes the month first with points.
    if np.array_equal(by_day, by_month, equal_nan=True) or all("." in text for text in texts):
        return True
    example = next(
        (text for text in texts if len({int(n) for n in re.findall(r"\d+", text)[:2]}) > 1), texts[0]
    )
    raise notes.error(
        f"dates such as {quote(example)} could put the day or the month first, and nothing in the file says "
        f"which. Set {request.setting('day_first', True)} or {request.setting('day_first', False)}."
    )


def _flows_better(days: np.ndarray, than: np.ndarray) -> bool:
    """Say whether `days` has far fewer invalid dates and jumps from one date to the next."""
    if np.isnan(days).sum() > np.isnan(than).sum():
        return False
    jumps = [np.count_nonzero(~(np.abs(np.diff(reading)) <= 1)) for reading in (days, than)]
    return bool(3 * jumps[0] < jumps[1])
