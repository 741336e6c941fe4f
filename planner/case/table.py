"""What every table of the case file shares."""

import re
import sys
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

# Beyond any float. Python refuses even to read an integer that is much longer.
ENDLESS_NUMBER = re.compile(r"(?<![.\d_])[1-9](?:_?\d){308}")


def check_magnitude(value: float) -> float:
    """Refuse a number whose products would overflow, or vanish in the rounding of others."""
    if value and not 1e-9 <= value <= 1e15:
        raise ValueError(f"is {value:g}, which is too {'large' if value > 1 else 'small'} to compute with")
    return value


Positive = Annotated[float, Field(gt=0), AfterValidator(check_magnitude)]
NonNegative = Annotated[float, Field(ge=0), AfterValidator(check_magnitude)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(gt=0, le=1), AfterValidator(check_magnitude)]


class CaseTable(BaseModel):
    """A table of the case file. The string under each field is its entry in the reference.

    Values are taken strictly, so `true` and `"5"` are not numbers. TOML arrays arrive as tuples.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _has_no_endless_number(cls, table: Any) -> Any:
        """TOML's integers have no limit, and any check that made a float of one would overflow."""
        if key := next(_keys_beyond_floats(table, ""), None):
            raise ValueError(f"{key}: is too large to compute with")
        return table


def _keys_beyond_floats(node: Any, key: str) -> Iterator[str]:
    if isinstance(node, dict):
        for name, value in node.items():
            yield from _keys_beyond_floats(value, f"{key}.{name}".lstrip("."))
    elif isinstance(node, tuple):
        for item in node:
            yield from _keys_beyond_floats(item, key)
    elif isinstance(node, int) and abs(node) > sys.float_info.max:
        yield key


def stated(table: CaseTable, *keys: str) -> list[str]:
    """Return those of `keys` that differ from their defaults."""
    fields = type(table).model_fields
    return [key for key in keys if getattr(table, key) != fields[key].get_default(call_default_factory=True)]


def refuse_beside(table: CaseTable, key: str, *others: str, why: str) -> None:
    """Raise if `key` is stated together with any of `others`."""
    if stated(table, key) and (clashing := stated(table, *others)):
        raise ValueError(f"has both {key} and {', '.join(clashing)}, but {why}. Remove one or the other")
