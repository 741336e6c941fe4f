"""The charts of a sweep: tornado, lines, and the map of architectures."""

import math
from typing import TYPE_CHECKING, Any

from planner.case.keys import as_text
from planner.formatting import money, rating, typed
from planner.report.charts import DIVERGING, INK, MUTED, SERIES_COLOURS, figure, model_colours
from planner.results.plan import describe_design
from planner.results.sweep import SweepRow
from planner.studies.sweep.sensitivity import Axis, AxisLevel, SweepSeries, Swing, is_number

if TYPE_CHECKING:
    import plotly.graph_objects as go

_NO_DESIGN = "no design"
_NO_DESIGN_COLOUR = "#dde2e8"
_DASHES = {"ga": "dot", "stochastic": "dash", "stochastic-days": "dashdot"}
_SYMBOLS = {"ga": "circle-open", "stochastic": "diamond", "stochastic-days": "x"}
_MOST_MARKERS = 40
_TEXT_ONLY = "%{text}<extra>%{fullData.name}</extra>"


def value_text(value: Any, *, digits: int = 4) -> str:
    """Return a key's value for a label: as it was typed, or to `digits` figures if it was drawn."""
    if isinstance(value, float):
        short = float(f"{value:.12g}")
        is_typed = math.isclose(short, value, rel_tol=1e-15)  # the steps of a range carry some noise
        return typed(short if is_typed else float(f"{value:.{digits}g}"))
    return f"{value:,}" if is_number(value) else "not set" if value is None else as_text(value)


def level_text(level: AxisLevel) -> str:
    """Return the value, or the range of samples, at which a figure was found."""
    if level.first == level.last:
        return value_text(level.first)
    return f"{value_text(level.first)} to {value_text(level.last)}"


def axis_name(axis: Axis, separator: str = "\nwith ") -> str:
    """Return a key, with those that are linked to it."""
    return separator.join(axis)


def tornado(series: SweepSeries, name: str, *, title: str) -> "go.Figure":
    """Return a bar for each axis, from the least to the most of the figure `name`, the widest on top."""
    swings, middle = series.swings(name), series.middle(name)
    labels = [_bar_label(series, swing) for swing in swings]
    # Where the case itself has no design, there is no line for the bars to start from.
    starts = [(s.least.figure + s.most.figure) / 2 if middle is None else middle for s in swings]
    sides = {
        "Least": ([swing.least for swing in swings], DIVERGING[1][1]),
        "Most": ([swing.most for swing in swings], DIVERGING[3][1]),
    }
    bars = []
    for side, (levels, colour) in sides.items():
        lengths = [level.figure - start for level, start in zip(levels, starts, strict=True)]
        bars.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": side,
                "y": labels,
                "base": starts,
                "x": lengths,
                "text": [level_text(lv) if x else "" for lv, x in zip(levels, lengths, strict=True)],
                "textposition": "outside",
                "cliponaxis": False,
                "hovertext": [(rating if name == "storage_kwh" else money)(level.figure) for level in levels],
                "hovertemplate": "%{hovertext}<extra>%{text}</extra>",
                "marker": {"color": colour},
            }
        )
    ends = [level.figure for levels, _ in sides.values() for level in levels] or [0]
    room = 0.22 * (max(ends) - min(ends)) or 1  # for the labels
    line = {"type": "line", "x0": middle, "x1": middle, "yref": "paper", "y0": 0, "y1": 1}
    return figure(
        bars,
        x_title=title,
        barmode="overlay",
        showlegend=False,
        height=110 + 52 * len(swings),
        xaxis={"range": [min(ends) - room, max(ends) + room], "showgrid": True, "zeroline": False},
        yaxis={"autorange": "reversed", "showgrid": False},
        shapes=[] if middle is None else [line | {"line": {"color": INK, "width": 1}}],
    )


def _bar_label(series: SweepSeries, swing: Swing) -> str:
    if swing.without_design and not series.sampled:
        return f"{axis_name(swing.axis)}\n({swing.without_design:,} with no design)"
    return axis_name(swing.axis)


def lines(series: list[SweepSeries], axis: Axis, name: str, *, title: str) -> "go.Figure":
    """Return the figure `name` against an axis, for each wind model and method. No design leaves a gap."""
    colours = model_colours(one.wind_model for one in series)
    centre = series[0].centre()
    several_methods = len({one.method for one in series}) > 1
    traces = []
    for one in series:
        rows = one.along(axis, centre=centre)
        places, numeric = _places(one, rows, axis)
        if numeric:
            places, rows = map(list, zip(*sorted(zip(places, rows, strict=True), key=_first), strict=True))
        style = one.method if several_methods else ""
        joined = "lines+markers" if len(rows) <= _MOST_MARKERS else "lines"
        traces.append(
            {
                "type": "scatter",
                "name": one.name,
                "x": places,
                "y": [getattr(row.plan, name) if row.plan else None for row in rows],
                "text": [_describe(one, row) for row in rows],
                "hovertemplate": _TEXT_ONLY,
                "mode": joined if numeric and not one.sampled else "markers",
                "line": {"color": colours[one.wind_model], "dash": _DASHES.get(style, "solid")},
                "marker": {"symbol": _SYMBOLS.get(style, "circle"), "size": 6 if numeric else 10},
            }
        )
    return figure(traces, x_title=axis_name(axis), y_title=title, showlegend=len(series) > 1)


def architecture_map(series: SweepSeries, axes: list[Axis], *, centre: int) -> "go.Figure":
    """Return the winning architecture over two axes, or along one: cells for a grid, else dots."""
    rows = series.along(*axes, centre=centre)
    cells = series.results.sampling == "grid" or (len(axes) == 1 and not series.sampled)
    draw = _cells if cells else _dots
    traces, layout = draw(series, rows, axes, _architecture_colours(series))
    titles = [*map(axis_name, axes), ""]
    height = 420 if len(axes) == 2 else 190
    return figure(traces, x_title=titles[0], y_title=titles[1], showlegend=True, height=height, **layout)


Drawn = tuple[list[dict[str, Any]], dict[str, Any]]


def _cells(series: SweepSeries, rows: list[SweepRow], axes: list[Axis], colours: dict[str, str]) -> Drawn:
    """Draw a heatmap for each architecture, so that each has its entry in the legend."""
    labels = [[_label(series, row, axis) for row in rows] for axis in axes] + [[" "] * len(rows)]
    xs, ys = [*(_in_order(series, rows, axis) for axis in axes), [" "]][:2]
    at = {(x, y): row for x, y, row in zip(labels[0], labels[1], rows, strict=True)}
    traces = []
    for name, colour in colours.items():
        own = {place: row for place, row in at.items() if _architecture(row) == name}
        if own:
            traces.append(
                {
                    "type": "heatmap",
                    "name": name,
                    "x": xs,
                    "y": ys,
                    "z": [[1 if (x, y) in own else None for x in xs] for y in ys],
                    "text": [[_describe(series, own[x, y]) if (x, y) in own else "" for x in xs] for y in ys],
                    "hovertemplate": _TEXT_ONLY,
                    "hoverongaps": False,
                    "colorscale": [[0, colour], [1, colour]],
                    "showscale": False,
                    "showlegend": True,
                    "xgap": int(len(xs) <= 60),
                    "ygap": int(len(ys) <= 60),
                }
            )
    plain = {"type": "category", "showgrid": False}
    return traces, {"xaxis": plain, "yaxis": plain}


def _dots(series: SweepSeries, rows: list[SweepRow], axes: list[Axis], colours: dict[str, str]) -> Drawn:
    xs, ys = [*(_places(series, rows, axis)[0] for axis in axes), [" "] * len(rows)][:2]
    traces = []
    for name, colour in colours.items():
        if own := [i for i, row in enumerate(rows) if _architecture(row) == name]:
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": name,
                    "x": [xs[i] for i in own],
                    "y": [ys[i] for i in own],
                    "text": [_describe(series, rows[i]) for i in own],
                    "hovertemplate": _TEXT_ONLY,
                    "marker": {
                        "color": colour,
                        "size": 11 if len(rows) < 300 else 6,
                        "line": {"color": MUTED, "width": int(name == _NO_DESIGN)},
                    },
                }
            )
    return traces, {}


def _architecture_colours(series: SweepSeries) -> dict[str, str]:
    """Return a colour for each architecture of the whole sweep, so that its maps agree."""
    from plotly.colors import qualitative

    names = sorted({_architecture(row) for row in series.results.rows} - {_NO_DESIGN})
    palette = (*SERIES_COLOURS[:6], *qualitative.Dark24, *qualitative.Pastel)  # 32 architectures can occur
    return dict(zip(names, palette, strict=False)) | {_NO_DESIGN: _NO_DESIGN_COLOUR}


def _architecture(row: SweepRow) -> str:
    return row.plan.architecture if row.plan else _NO_DESIGN


def _places(series: SweepSeries, rows: list[SweepRow], axis: Axis) -> tuple[list[Any], bool]:
    """Return where rows stand along an axis, and whether those are numbers rather than names."""
    if rows and all(is_number(point[axis[0]]) for point in series.results.points):
        return [series.value(row, axis[0]) for row in rows], True
    return [_label(series, row, axis) for row in rows], False


def _label(series: SweepSeries, row: SweepRow, axis: Axis) -> str:
    return "\n".join(value_text(series.value(row, key), digits=12) for key in axis)


def _in_order(series: SweepSeries, rows: list[SweepRow], axis: Axis) -> list[str]:
    places, numeric = _places(series, rows, axis)
    placed = list(zip(places, rows, strict=True))
    return list(
        {_label(series, row, axis): 0 for _, row in (sorted(placed, key=_first) if numeric else placed)}
    )


def _first(pair: tuple[Any, SweepRow]) -> Any:
    return pair[0]


def _describe(series: SweepSeries, row: SweepRow) -> str:
    point = [f"{key} = {value_text(value)}" for key, value in series.results.points[row.point].items()]
    if row.plan is None:
        return "\n".join([*point, row.status])
    npc = money(row.plan.npc, series.results.currency)
    violated = ["violates a requirement"] * (row.status == "missed")
    return "\n".join([*point, describe_design(row.plan.design), f"NPC {npc}", *violated])
