"""Tables as fields of saved results."""

import json
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, Field, InstanceOf, PlainSerializer

from planner.output import json_text


def _from_rows(value: Any) -> Any:
    return pd.DataFrame(value) if isinstance(value, list) else value


def _to_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(json_text(table, compact=True))


ShortTable = Annotated[InstanceOf[pd.DataFrame], BeforeValidator(_from_rows), PlainSerializer(_to_rows)]
"""A table that the JSON file holds as a list of rows."""

LongTable = Annotated[InstanceOf[pd.DataFrame], Field(exclude=True)]
"""A table that only its CSV file holds."""
