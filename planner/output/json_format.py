"""Strict JSON: the same value gives the same bytes."""

import dataclasses
import json
import math
from collections.abc import Mapping
from datetime import date, time
from enum import Enum
from pathlib import PurePath
from typing import Any


def json_text(value: object, *, compact: bool = False) -> str:
    """Return JSON, indented unless `compact`, with keys in the order given.

    NaN, infinities and missing values become null, dates ISO 8601, dataclasses and pydantic models
    objects, arrays and Series lists, and a DataFrame a list of its rows.
    """
    indent, separators = (None, (",", ":")) if compact else (2, None)
    return (
        json.dumps(_plain(value), indent=indent, separators=separators, ensure_ascii=False, allow_nan=False)
        + "\n"
    )


def _plain(value: Any) -> Any:
    if isinstance(value, Enum):
        return _plain(value.value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return [_plain(item) for item in sorted(value)]
    if isinstance(value, PurePath):
        return value.as_posix()
    if dataclasses.is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if hasattr(type(value), "model_dump"):
        return _plain(value.model_dump(by_alias=True))
    return _plain_data(value)


def _plain_data(value: Any) -> Any:
    import numpy as np
    import pandas as pd

    from planner.output.tables import flat_table

    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, np.datetime64):
        return _plain(pd.Timestamp(value))
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return _plain(value[()])
    if isinstance(value, np.ndarray | pd.Series | pd.Index):
        return [_plain(item) for item in value]
    if isinstance(value, pd.DataFrame):
        return _plain(flat_table(value).to_dict("records"))
    raise TypeError(f"A {type(value).__name__} cannot be written as JSON.")
