"""The keys that say where a series is and how to read it."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field, Strict

from planner.case.table import Table

Day = Annotated[date, Strict(False)]
Zone = str


class Series(Table):
    """A time series in a file."""

    file: str | tuple[str, ...] | None = None
    """The file, or several that make one series, relative to the case file."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The column of each quantity, where the file's own names do not say."""
    units: dict[str, str] = Field(default_factory=dict)
    """The unit of each quantity, where the file does not say."""
    timezone: Zone | None = None
    """The zone of stamps that carry none: a name such as `Europe/Paris`, or an offset such as `+01:00`."""
    stamps: Literal["start", "middle", "end"] | None = None
    """Where in its interval a stamp stands. Default: as the file's format has it, else the start."""
    period: tuple[Day, Day] | None = None
    """The first and last date to use, both included, on the file's own clock."""
