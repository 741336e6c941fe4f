"""Read dates and times of day as people and programs write them.

`read_clock` reads one time of day. `read_days` reads a whole column of dates, since it takes the column
to tell whether the day or the month comes first.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np

from planner.case.quantities import fold
from planner.readers.request import FileNotes, Request, quote

DAY_S = 86_400
YEAR_S = 365.25 * DAY_S
# The years that are given to a typical year, and to dates that have none.
NOMINAL_YEAR = 2001
NOMINAL_LEAP_YEAR = 2000
_EPOCH = date(1970, 1, 1)

_MONTH_NAMES = (
    "january januar janner janvier enero",
    "february februar fevrier febrero",
    "march marz maerz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre setiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 12)
    if name[:length] != "jui"
}
# Hours from UTC. IST, BST and AST each mean several zones, and are left out.
ZONE_HOURS = {
    **dict.fromkeys(("z", "utc", "gmt", "ut", "wet"), 0),
    **{"west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10},
    **{"aedt": 11, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8},
    **{"pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
}

# These patterns are run by Arrow's RE2 as well as by `re`, so they use only what both have.
_WORD = r"[A-Za-zÀ-ÿ]{3,10}\.?"
_DATES = (
    r"\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}\.?",
    r"\d{8}",
    rf"\d{{1,2}}(?:st|nd|rd|th|er|\.)?[-/ ]?(?:de )?{_WORD},?[-/ ]?(?:de )?(?:\d{{4}}|\d\d\b)",
    rf"{_WORD}[-/ ]\d{{1,2}}(?:st|nd|rd|th)?,?[-/ ]\d{{4}}",
    rf"\d{{4}}[-/ ]{_WORD}[-/ ]\d{{1,2}}",
)
_WEEKDAY = r"(?:(?i:mo|tu|we|th|fr|sa|su|di|mi|do|so|lu|ma|me|je|ve|ju|vi|sá)[A-Za-zÀ-ÿ]{0,8}\.?,? +)??"
DATE_FIRST = rf"^{_WEEKDAY}(?P<date>{'|'.join(_DATES)})(?P<clock>.*)$"
_CLOCK_FIRST = rf"^(?P<clock>\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?),? +(?P<date>{'|'.join(_DATES)})$"
NO_YEAR = rf"^(?P<date>\d\d?[-/.]\d\d?\.?|{_WORD}[- ]\d\d?|\d\d?\.?[- ]{_WORD}),? +(?P<clock>\d\d?:\d\d.*)$"
# As the C library's ctime writes it: `Wed Jan 31 13:00:00 2024`.
C_TIME = r"^\w{3} (\w{3}) +(\d\d?) (\d\d:\d\d:\d\d(?: \w+)?) (\d{4})$"
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:h.]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)? ?(?:h|uhr)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r" ?\(?(?P<zone>[a-z]{1,4})?\)? ?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?"
    r"(?: ?\[[a-z_/]+\]| utc| (?:-|–|to|bis) .*)?"
)


@dataclass(frozen=True)
class TimeOfDay:
    """A time of day in seconds from midnight, and its offset from UTC if it has one."""

    seconds: float
    offset_s: int | None = None


@dataclass(frozen=True)
class _DateFields:
    """A date's numbers. Unless `order_known`, `day` and `month` are merely the first and the second."""

    day: int
    month: int
    year: int | None
    order_known: bool = True


def looks_like_date(cell: str) -> bool:
    """Say whether a cell is a date, with at most a time of day and a word or two after it."""
    return stamp_pattern(cell) is not None and len(re.findall("[A-Za-z]{3,}", cell)) <= 4


def looks_like_clock(cell: str) -> bool:
    return bool(re.match(r"\d\d?([:h]\d\d| ?[AaPp][Mm]$)", cell))


def stamp_pattern(cell: str) -> str | None:
    """Return the pattern that cuts `cell` into a date and a time of day."""
    cell = re.sub(C_TIME, r"\1 \2 \4 \3", cell)
    for pattern in (NO_YEAR, DATE_FIRST, _CLOCK_FIRST):
        match = re.match(pattern, cell, re.ASCII)
        if match and _date_fields(match["date"]):
            return pattern
    return None


def month_number(word: str) -> int | None:
    """Return the number of a month named in English, German, French or Spanish."""
    return _MONTHS.get(fold(word).rstrip("."))


def read_clock(text: str) -> TimeOfDay | None:
    """Return the time of day in `text`, which may be 24:00. Nothing at all is midnight."""
    text = " ".join(fold(text).lstrip("t_:,-@ ").removeprefix("at ").split())
    match = _CLOCK.fullmatch(text or "0")
    if not match or (match["zone"] and match["zone"] not in ZONE_HOURS):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p") if hour <= 12 else 99
    if hour > 24 or minute > 59 or second >= 61 or (hour == 24 and minute + second):
        return None
    offset = ZONE_HOURS[match["zone"]] * 3600 if match["zone"] else None
    if match["sign"]:
        offset = int(f"{match['sign']}1") * (int(match["hours"]) * 3600 + int(match["minutes"] or 0) * 60)
    return TimeOfDay(hour * 3600 + minute * 60 + second, offset)


def read_days(texts: list[str | None], heading: str, request: Request, notes: FileNotes) -> np.ndarray:
    """Return the days since 1970 of a column's distinct dates, given in the order of the file."""
    dates = [_date_fields(text) if text else None for text in texts]

    def days(read: Callable[[_DateFields], float]) -> np.ndarray:
        return np.array([np.nan if d is None else (_day_first if d.order_known else read)(d) for d in dates])

    by_day = days(_day_first)
    ambiguous = [
        text for text, date in zip(texts, dates, strict=True) if text and date and not date.order_known
    ]
    if not ambiguous:
        return by_day
    by_month = days(_month_first)
    day_first = request.series.day_first
    if day_first is None:
        day_first = _order_in_heading(heading)
    if day_first is None:
        by_year = days(_year_first)
        if _is_more_consecutive(by_year, by_day) and _is_more_consecutive(by_year, by_month):
            notes.choose("dates put the year first, in two digits: only then do the days follow each other.")
            return by_year
        day_first = _order_by_validity(by_day, by_month, ambiguous, request, notes)
        chosen, other = (by_day, by_month) if day_first else (by_month, by_day)
        # A spreadsheet set to the other order swaps the dates that it can, and leaves the rest.
        for corrected in (
            np.where(np.isnan(other), chosen, other),
            np.where(np.isnan(chosen), other, chosen),
        ):
            if _is_more_consecutive(corrected, chosen):
                notes.warn(
                    "some dates put the day first and some the month, as after saving from a spreadsheet. "
                    "Each is read so that the days follow each other."
                )
                return corrected
    notes.choose(f"dates put the {'day' if day_first else 'month'} first.")
    return by_day if day_first else by_month


def _date_fields(text: str) -> _DateFields | None:
    """Return the numbers of a date that one of the stamp patterns has matched."""
    if re.fullmatch(r"\d{8}", text):
        return _DateFields(int(text[6:]), int(text[4:6]), int(text[:4]))
    digits = re.findall(r"[0-9]+", text)
    numbers = [int(number) for number in digits]
    if words := re.findall(r"[^\W\d]{3,}", text):
        month = month_number(words[0])
        day, *year = reversed(numbers) if len(digits[0]) == 4 else numbers
        return _DateFields(day, month, year[0] if year else None) if month else None
    if len(numbers) < 2:
        return None
    if len(digits[0]) == 4:
        return _DateFields(numbers[2], numbers[1], numbers[0])
    return _DateFields(numbers[0], numbers[1], numbers[2] if len(numbers) > 2 else None, order_known=False)


def _day_number(*, year: int | None, month: int, day: int) -> float:
    """Return the days since 1970 of a date, or NaN. Two-digit years run from 1950 to 2049."""
    year = NOMINAL_LEAP_YEAR if year is None else year + (2000 if year < 50 else 1900 if year < 100 else 0)
    try:
        return (date(year, month, day) - _EPOCH).days
    except (ValueError, OverflowError):
        return float("nan")


def _day_first(date: _DateFields) -> float:
    return _day_number(year=date.year, month=date.month, day=date.day)


def _month_first(date: _DateFields) -> float:
    return _day_number(year=date.year, month=date.day, day=date.month)


def _year_first(date: _DateFields) -> float:
    return _day_number(year=date.day, month=date.month, day=date.year or 0)


def _order_in_heading(heading: str) -> bool | None:
    match = re.search(r"\b(?:(dd|tt|jj)\W?mm|mm\W?dd)\W?(yy|jj|aa)", fold(heading))
    return bool(match[1]) if match else None


def _order_by_validity(
    by_day: np.ndarray, by_month: np.ndarray, texts: list[str], request: Request, notes: FileNotes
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


def _is_more_consecutive(days: np.ndarray, than: np.ndarray) -> bool:
    """Say whether `days` has far fewer invalid dates and jumps from one date to the next."""
    if np.isnan(days).sum() > np.isnan(than).sum():
        return False
    jumps = [np.count_nonzero(~(np.abs(np.diff(each)) <= 1)) for each in (days, than)]
    return bool(3 * jumps[0] < jumps[1])
