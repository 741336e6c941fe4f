"""A case's tables as a flat list of keys."""

from collections.abc import Mapping
from typing import Any


def dotted_keys(tables: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return each value by its key as messages spell it: `wind.shear`, or `reference[2].file`."""
    flat: dict[str, Any] = {}
    for name, value in tables.items():
        if isinstance(value, Mapping):
            flat |= dotted_keys(value, f"{prefix}{name}.")
        elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
            for number, table in enumerate(value, start=1):
                flat |= dotted_keys(table, f"{prefix}{name}[{number}].")
        else:
            flat[f"{prefix}{name}"] = value
    return flat
