"""The look of every chart, and a figure as the plain data that a page holds.

    colours = model_colours(all_wind_models_of_the_study)
    chart = figure(
        [go.Scatter(x=lags, y=acf, name=model, line_color=colours[model])],
        x_title="Lag (h)",
        y_title="Autocorrelation",
    )

The result is an ordinary plotly figure; the page adds the look when it draws it. Give it numpy arrays,
which the page packs tightly. Every label is plain text, shown as given: a newline breaks the line, and
tags are not read. Only a `hovertemplate` or `texttemplate` has a syntax (`%{...}`, <b>, <br>, <extra>),
so bring users' names into one as `%{fullData.name}`, `%{x}` or `%{text}`, not by an f-string.
"""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import TYPE_CHECKING, Any
from zlib import crc32

import numpy as np

if TYPE_CHECKING:
    import plotly.graph_objects as go


INK = "#1f2933"
MUTED = "#5f6b7a"
GRID = "#e8ebef"
ACCENT = "#0b5c8f"
FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, Arial, sans-serif'

# For series that are not wind models: Okabe and Ito's colours, with a grey for their yellow.
SERIES_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8a94a0", INK)
FLOW_COLOURS = {
    "wind": "#56b4e9",
    "pv": "#e69f00",
    "battery": "#009e73",
    "generator": "#6b5b53",
    "grid": "#cc79a7",
    "unserved": "#d55e00",
    "curtailed": "#c5ccd4",
    "load": INK,
}
SEQUENTIAL = [[0, "#f4f8f6"], [0.25, "#b5dcd0"], [0.5, "#5aafbb"], [0.75, "#2272a3"], [1, "#17335f"]]
DIVERGING = [[0, "#17548a"], [0.25, "#7fb2d6"], [0.5, "#f6f6f4"], [0.75, "#eeab6e"], [1, "#a84300"]]

# Those after fuzzy-days were picked to lie far from all the others in CAM02-UCS, for normal sight and
# for each of the three kinds of colour blindness.
_MODEL_COLOURS = {
    "measured": INK,
    "recommended": "#0072b2",
    "weibull": "#e69f00",
    "arma": "#56b4e9",
    "markov": "#d55e00",
    "gaussian": "#cc79a7",
    "copula": "#009e73",
    "fuzzy-days": "#882255",
    "linear": "#aabb77",
    "sector-linear": "#446633",
    "variance-ratio": "#3333bb",
    "weibull-scale": "#995577",
    "ann": "#661166",
    "svr": "#99ccbb",
    "rbf": "#9977ff",
    "granular": "#444400",
}
_LABEL_COLOURS = ("#669944", "#774477", "#7788cc", "#bb3355", "#005533", "#ddaacc")

_PACKED_FROM = 200  # values; shorter arrays keep every digit
_FLOAT32_WHOLE = 2**24  # beyond this, float32 cannot hold even the units
_NOT_LABELS = ("format", "operation", "source", "family")
_TEMPLATE_SYNTAX = re.compile(r"(%\{[^{}<>]*\}|<br>|</?(?:b|i|sub|sup|extra)>)")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "\n": "<br>"})


def model_colours(names: Iterable[str]) -> dict[str, str]:
    """Return the colour of each wind model. Give all of a study's models, whichever of them a chart shows.

    A built-in model always has the same colour. A user's label takes one that no other model here has,
    while there are any.
    """
    colours = {name: _MODEL_COLOURS.get(name, "") for name in names}
    for label in sorted(colours.keys() - _MODEL_COLOURS.keys()):
        start = crc32(label.encode("utf-8", errors="replace")) % len(_LABEL_COLOURS)
        choices = [*_LABEL_COLOURS[start:], *_LABEL_COLOURS[:start], *list(_MODEL_COLOURS.values())[:1:-1]]
        colours[label] = min(choices, key=list(colours.values()).count)
    return colours


def colour_of(name: str, colours: Mapping[str, str]) -> str:
    """Return the colour that `colours` has for a flow or a cost, or else one that follows from its name."""
    return colours.get(name) or _LABEL_COLOURS[crc32(name.encode()) % len(_LABEL_COLOURS)]


def translucent(colour: str, opacity: float) -> str:
    """Return a #rrggbb colour thinned for a band or a fill."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def figure(traces: Iterable[Any] = (), *, x_title: str = "", y_title: str = "", **layout: Any) -> "go.Figure":
    """Return a figure of `traces`, with these axis titles (give the units) and any other plotly layout."""
    import plotly.graph_objects as go

    # An empty template spares plotly from loading and copying its default one, which is slow.
    chart = go.Figure(list(traces), {"template": {}, **layout})
    if x_title:
        chart.layout.xaxis.title.text = x_title
    if y_title:
        chart.layout.yaxis.title.text = y_title
    return chart


def level(value: float, *, axis: str = "y") -> dict[str, Any]:
    """Return a shape for the layout: a dashed line across the chart at `value` of the x or the y axis."""
    across = "x" if axis == "y" else "y"
    ends = {f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1, f"{axis}0": value, f"{axis}1": value}
    return {"type": "line", "line": {"color": INK, "dash": "dash", "width": 1}, **ends}


def template() -> dict[str, Any]:
    """Return the look as a plotly template."""
    lines = {"gridcolor": GRID, "linecolor": "#b8c0ca", "tickfont": {"color": MUTED, "size": 12}}
    title_font = {"size": 13, "color": MUTED}
    axis = lines | {
        "automargin": True,
        "exponentformat": "none",
        "title": {"font": title_font, "standoff": 10},
        "zerolinecolor": "#b8c0ca",
    }
    colour_bar = {
        "thickness": 12,
        "outlinewidth": 0,
        "title": {"side": "right", "font": title_font},
        "tickfont": lines["tickfont"],
        "exponentformat": "none",
    }
    return {
        "layout": {
            "font": {"family": FONT, "size": 13, "color": INK},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "colorway": list(SERIES_COLOURS),
            "colorscale": {"sequential": SEQUENTIAL, "diverging": DIVERGING},
            "autotypenumbers": "strict",  # a label such as "2020" is a name
            "margin": {"l": 56, "r": 16, "t": 32, "b": 40},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            "hovermode": "closest",
            "hoverlabel": {"namelength": -1, "font": {"family": FONT}},
            "bargap": 0.3,
            "xaxis": axis | {"showgrid": False, "showline": True, "ticks": "outside", "tickcolor": "#b8c0ca"},
            "yaxis": axis | {"ticklabelstandoff": 6},
            "polar": {
                "domain": {"y": [0, 0.94]},  # leaves room for north under the legend
                "radialaxis": lines
                | {"angle": 67.5, "tickangle": 67.5, "nticks": 4, "showline": False, "ticks": ""},
                "angularaxis": lines | {"direction": "clockwise", "rotation": 90},
            },
        },
        "data": {
            "scatter": [{"line": {"width": 1.8}}],
            "heatmap": [{"colorscale": SEQUENTIAL, "colorbar": colour_bar}],
            "contour": [{"colorscale": SEQUENTIAL, "colorbar": colour_bar}],
        },
    }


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
