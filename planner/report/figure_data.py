"""A plotly figure as plain data, in which labels stay text and long arrays are packed."""

import re
from base64 import b64encode
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

import numpy as np

_PACKED_FROM = 200  # values; shorter arrays keep every digit
_FLOAT32_WHOLE = 2**24  # beyond this, float32 cannot hold even the units
_NOT_LABELS = ("format", "operation", "source", "family")
_TEMPLATE_SYNTAX = re.compile(r"(%\{[^{}<>]*\}|<br>|</?(?:b|i|sub|sup|extra)>)")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "\n": "<br>"})


def figure_data(figure: Any, *, packed: bool) -> dict[str, Any]:
    """Return the traces and layout of `figure`, without its template. `packed` makes it fit for JSON."""
    layout = figure.layout.to_plotly_json()
    layout.pop("template", None)
    traces = [trace.to_plotly_json() for trace in figure.data]
    return _converted({"data": traces, "layout": layout}, "", packed)


def _as_text(label: str) -> str:
    return label.translate(_ENTITIES).replace("%{", "&#37;{")


def _string(text: str, key: str) -> str:
    if key.endswith(_NOT_LABELS):
        return text
    if key.endswith("template"):
        parts = _TEMPLATE_SYNTAX.split(text)
        return "".join(part if i % 2 else _as_text(part) for i, part in enumerate(parts))
    return _as_text(text)


def _converted(value: Any, key: str, packed: bool) -> Any:
    if isinstance(value, str):
        return _string(value, key)
    if isinstance(value, Mapping):
        return {name: _converted(item, name, packed) for name, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind in "iufM":
        return _packed(value) if packed else value
    if isinstance(value, list | tuple | np.ndarray):
        return [_converted(item, key, packed) for item in value]
    if isinstance(value, datetime):  # plotly knows no time zones: show each stamp by its own clock
        return value.replace(tzinfo=None).isoformat() if value == value else None
    return value.isoformat() if isinstance(value, date) else value


def _packed(values: np.ndarray) -> Any:
    if values.dtype.kind == "M":
        return np.where(np.isnat(values), np.array(None), np.datetime_as_string(values, unit="s")).tolist()
    if values.size < _PACKED_FROM:
        return values.tolist()
    kind = "f4" if np.abs(values[np.isfinite(values)]).max(initial=0) < _FLOAT32_WHOLE else "f8"
    return {
        "dtype": kind,
        "bdata": b64encode(values.astype(f"<{kind}").tobytes()).decode("ascii"),
        "shape": ",".join(map(str, values.shape)),
    }
