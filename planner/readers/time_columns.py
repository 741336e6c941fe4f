"""Find the columns that hold the time."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from planner.case.quantities import fold
from planner.readers.cells import Kind
from planner.readers.columns import named_column
from planner.readers.dates import C_TIME, looks_like_clock, looks_like_date, stamp_pattern
from planner.readers.layout import Sheet
from planner.readers.names import is_time_name, letters, time_part
from planner.readers.request import Notes, Request

_CLOCK_PARTS = {"hour", "minute", "second"}
_NUMBER_WITH_CLOCK = re.compile(r"\d{9,}([.,]\d*)?|\d{5}[.,]\d*[1-9]\d*|\S+[eE]\+?\d+")
_END = re.compile(
    r"(?<![a-z])(end|ending|ende|bis|to|fin|hasta|he|stop)(?![a-z])|(hour|time|interval|period)end|^end"
    r"|end(time|date)"
)
_ENDS_IN_PROSE = re.compile(r"(interval|hour)[ -]ending|stamps?\b.{0,30}\bend of (the|each|its)\b")


@dataclass(frozen=True)
class TimeColumns:
    """The column of dates or whole stamps, the columns of the time of day, and those of single parts."""

    date: int | None = None
    clock: tuple[int, ...] = ()
    parts: dict[str, int] = field(default_factory=dict)

    @property
    def all(self) -> list[int]:
        return [*([] if self.date is None else [self.date]), *self.clock, *self.parts.values()]


def names_an_end(heading: str, remarks: str = "") -> bool:
    """Say whether a heading, as `Hour ending`, or the `remarks` around it call stamps ends of intervals."""
    ends = _END.search(fold(heading)) or _ENDS_IN_PROSE.search(remarks.lower())
    return bool(ends) and not re.search("start|begin|from|von", fold(heading))


def find_time_columns(sheet: Sheet, request: Request, notes: Notes) -> TimeColumns | None:
    """Return where the time is, or None if the table has no dates."""
    columns = range(len(sheet.labels))
    # A source blanks the label of a column that must not be used.
    usable = [column for column in columns if sheet.labels[column] or not sheet.names[column]]
    samples = {column: sheet.sample(column) for column in usable}
    parts = _part_columns(sheet, usable)
    if name := request.series.columns.get("time"):
        dates = [named_column(sheet, name, "time", request, notes)]
        samples[dates[0]] = sheet.sample(dates[0])
    else:
        dates = [column for column in usable if _holds_dates(sheet, column, samples[column])]
    if dates:
        date = max(dates, key=lambda column: _merit(sheet.labels[column], samples[column]))
        if _has_clock(samples[date]):
            return TimeColumns(date, _suffixes(samples, date))
        parts = {part: column for part, column in parts.items() if part in _CLOCK_PARTS}
    elif {"month", "day"} <= parts.keys() or {"year", "day_of_year"} <= parts.keys():
        date = None
    else:
        return None
    others = [column for column in usable if column != date and column not in dates and samples[column]]
    clocks = [column for column in others if _mostly(samples[column], looks_like_clock)]
    if clocks:
        clock = max(clocks, key=lambda column: not names_an_end(sheet.labels[column]))
        parts = {part: column for part, column in parts.items() if part not in _CLOCK_PARTS}
        return TimeColumns(date, (clock, *_suffixes(samples, clock)), parts)
    numeric = [c for c in others if is_time_name(sheet.labels[c]) and sheet.kind(c) is Kind.NUMBER]
    if numeric and "hour" not in parts:
        parts["hour"] = numeric[0]
    return TimeColumns(date, (), parts)


def _mostly(cells: list[str], test: Callable[[str], object]) -> bool:
    return sum(bool(test(cell)) for cell in cells) > len(cells) / 2


def _part_columns(sheet: Sheet, usable: list[int]) -> dict[str, int]:
    parts: dict[str, int] = {}
    for column in usable:
        part = time_part(sheet.labels[column])
        if part == "month" and "month" in parts:  # MM is the month, and mm after it the minute.
            part = "minute"
        if part == "day" and sheet.kind(column) is not Kind.NUMBER:  # Names of weekdays.
            continue
        # "Min" beside "Max" is no minute, and a minute stands next to its hour.
        beside = {"minute": "hour", "second": "minute"}.get(part or "")
        near = [sheet.labels[c] for c in (column - 1, column + 1) if 0 <= c < len(sheet.labels)]
        short = len(sheet.names[column]) <= 3
        if part and not (beside and short and not any(time_part(label) for label in near)):
            parts.setdefault(part, column)
    return parts


def _holds_dates(sheet: Sheet, column: int, sample: list[str]) -> bool:
    if sheet.kind(column) is Kind.STAMP:
        return _mostly(sample, looks_like_date)
    label = sheet.labels[column]
    unnamed = column == 0 and len(sheet.labels) > 1 and letters(label) in {"", "unnamed", "t"}
    # Serial dates from 1954 on, Unix times and YYYYMMDD. Counters of hours or minutes start lower.
    return (
        (is_time_name(label) or unnamed)
        and sheet.kind(column) is Kind.NUMBER
        and _mostly(
            sample, lambda cell: re.fullmatch(r"([2-7]\d{4}|\d{8,19})([.,]\d*)?|\d[.,]\d+[eE]\+?\d+", cell)
        )
        and not re.fullmatch(r"\d{1,4}([.,]\d*)?", sample[0])
        and len(set(sample)) > (not is_time_name(label))
    )


def _has_clock(sample: list[str]) -> bool:
    """Say whether the stamps differ in their time of day."""
    clocks = set()
    for cell in sample:
        if _NUMBER_WITH_CLOCK.fullmatch(cell) or re.match(C_TIME, cell):
            return True
        if (pattern := stamp_pattern(cell)) and (match := re.match(pattern, cell, re.ASCII)):
            clocks.add(re.sub(r"[^1-9]", "", match["clock"]))
    return bool(clocks - {""})


def _merit(label: str, sample: list[str]) -> tuple[bool, bool, bool, bool]:
    """Rank columns of stamps: a time of day, a stated zone, starts rather than ends, a plain name."""
    name = fold(label)
    zoned = re.search("utc|gmt", name) or _mostly(sample, re.compile(r":\d\d(Z|[-+][\d:]+)$").search)
    varied = len(set(sample)) > len(sample) / 2 and not re.search("tm[xn]|max|min|gust|creat|updat", name)
    return varied and _has_clock(sample), bool(zoned), not names_an_end(label), is_time_name(label)


def _suffixes(samples: dict[int, list[str]], column: int) -> tuple[int, ...]:
    """Return the next column if it holds AM and PM, or the zone of each stamp."""
    suffix = re.compile(r"[AaPp][Mm]|UTC|[ECMP][SD]T|CES?T|MES?Z|[-+]\d\d:\d\d")
    return (column + 1,) if _mostly(samples.get(column + 1, []), suffix.fullmatch) else ()
