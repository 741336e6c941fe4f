"""The table of the link to a public grid."""

import math
import re
import sys
from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from planner.case.table import CaseTable, NonNegative, check_magnitude, stated
from planner.case.weather import ColumnTable

Hours = Annotated[int, Field(ge=1, le=8760)]


def _check_price(value: Any) -> Any:
    """Tell the three forms apart here, so that a mistake gets one message and not three."""
    if isinstance(value, dict | ColumnTable):
        return ColumnTable.model_validate(value).holding("price")
    prices = value if isinstance(value, tuple) else (value,)
    if not all(type(price) in (int, float) and abs(price) <= sys.float_info.max for price in prices):
        raise ValueError('must be a number, 24 numbers, or { file = "...", column = "..." }')
    if isinstance(value, tuple) and len(value) != 24:
        raise ValueError(f"needs 24 values, one for each hour from midnight, and has {len(value)}")
    check_magnitude(max(map(abs, prices)))
    return value


Price = Annotated[float | tuple[float, ...] | ColumnTable, BeforeValidator(_check_price)]


def _read_start(text: str) -> tuple[int | None, int | None, int]:
    found = re.fullmatch(r"(?:(\d\d)-(\d\d)[ T])?(\d\d?):00", text)
    if not found:
        raise ValueError('must be a whole hour: "07-15 14:00" for each 15 July, or "14:00" for every day')
    try:
        start = datetime(2001, int(found[1] or 1), int(found[2] or 1), int(found[3]))
    except ValueError:
        raise ValueError('is not a time that every year has. Write month, day, hour: "07-15 14:00"') from None
    return (start.month, start.day, start.hour) if found[1] else (None, None, start.hour)


def _check_start(text: str) -> str:
    _read_start(text)
    return text


class OutageTable(CaseTable):
    """A time at which the grid is down, on the local clock."""

    start: Annotated[str, AfterValidator(_check_start)]
    """Month, day and hour for every year, as `"07-15 14:00"`; or an hour for every day, as `"18:00"`."""
    hours: Hours
    """How long it lasts."""

    @property
    def month_day_hour(self) -> tuple[int | None, int | None, int]:
        """The start, with no month and day if the outage is daily."""
        return _read_start(self.start)

    @model_validator(mode="after")
    def _ends_before_it_repeats(self) -> Self:
        if self.month_day_hour[0] is None and self.hours >= 24:
            raise ValueError("has a daily start, so hours must be less than 24")
        return self


class GridTable(CaseTable):
    """A link to a public grid."""

    import_limit_kw: NonNegative
    """The most that can be bought."""
    export_limit_kw: NonNegative = 0
    """The most that can be sold."""
    import_price: Price
    """The price of a kWh bought: a number, 24 numbers by local hour, or `{ file, column }`."""
    export_price: Price = 0
    """The price of a kWh sold, in the same forms. Nothing is sold while it is negative."""
    co2_kg_per_kwh: NonNegative = 0
    """The emissions of a kWh bought."""
    fixed_per_year: NonNegative = 0
    """The standing charge."""
    outages: tuple[OutageTable, ...] = ()
    """A schedule of outages, such as `[{ start = "07-15 14:00", hours = 6 }]`."""
    outages_per_year: NonNegative | None = None
    """How many outages to draw at random times in each year, beside any schedule."""
    outage_hours: Hours | None = None
    """How long each drawn outage lasts."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if stated(self, "export_price") and not self.export_limit_kw:
            raise ValueError("has export_price, but export_limit_kw is 0. Raise it, or remove the price")
        if (self.outages_per_year is None) != (self.outage_hours is None):
            raise ValueError("needs both outages_per_year and outage_hours, or neither")
        if math.ceil(self.outages_per_year or 0) * (self.outage_hours or 0) > 8760:
            raise ValueError("has outages_per_year × outage_hours above the 8,760 hours of a year")
        return self
