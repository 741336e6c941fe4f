"""The keys that every component has: how many, at what price, for how long."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from planner.case.table import NonNegative, Table

MAX_COUNT = 10_000_000

Life = Annotated[float, Field(ge=0.1)]


def _check_count(value: Any) -> int | tuple[int, int]:
    ends = value if isinstance(value, tuple) and len(value) == 2 else (value, value)
    if any(type(end) is not int for end in ends):
        raise ValueError("must be a whole number, or a range of them such as [0, 10]")
    if min(ends) < 0 or max(ends) > MAX_COUNT:
        raise ValueError(f"must lie between 0 and {MAX_COUNT:,}")
    if ends[0] > ends[1]:
        raise ValueError(f"runs backwards: write [{ends[1]}, {ends[0]}]")
    return value


Count = Annotated[int | tuple[int, int], BeforeValidator(_check_count)]


class Counted(Table):
    """A component that is bought by the unit."""

    count: Count
    """The number of units, or the range `[fewest, most]` to search."""
    existing: Annotated[int, Field(ge=0)] = 0
    """How many of the units stand already. They cost no capital, and are otherwise taken as new."""
    capital: NonNegative
    """The price of one unit, installed."""
    replacement: NonNegative | None = None
    """The price of replacing one unit. Default: `capital`."""
    om_per_year: NonNegative = 0
    """Operation and maintenance of one unit."""

    @property
    def count_range(self) -> tuple[int, int]:
        return self.count if isinstance(self.count, tuple) else (self.count, self.count)

    @model_validator(mode="after")
    def _keeps_what_exists(self) -> Self:
        if self.existing > self.count_range[0]:
            raise ValueError(
                f"existing = {self.existing} is more than count, which starts at {self.count_range[0]}. "
                f"count includes the existing units: start it at {self.existing}"
            )
        return self


class Priced(Counted):
    """A component with a life in years."""

    life_years: Life
    """The years after which a unit is replaced."""
