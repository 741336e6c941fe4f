"""The charts of `mcp`."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.report.charts import ACCENT, INK, MUTED, SERIES_COLOURS, figure, model_colours
from planner.report.page import Chart
from planner.report.wind import as_series

if TYPE_CHECKING:
    from planner.results.mcp import McpSummary, ReferenceCurves
    from scenarios.mcp.long_term import Energy

_PERIODS_HOURS = {"1 h": 1, "6 h": 6, "day": 24, "week": 168, "month": 730, "year": 8766}


def annual_energy(energy: "Energy") -> Chart:
    unit, size = ("MWh", 1000) if energy.p50_kwh >= 10_000 else ("kWh", 1)
    by_year = pd.Series(energy.by_year_kwh) / size
    ends = [by_year.index[0] - 0.5, by_year.index[-1] + 0.5]
    traces = [
        {"type": "bar", "name": "Reconstructed", "x": by_year.index, "y": by_year, "marker_color": "#9cc3de"},
        _line(pd.Series(energy.p50_kwh / size, ends), "P50", color=INK),
        _line(pd.Series(energy.p90_kwh(years=1) / size, ends), "P90, one year", color=INK, dash="dash"),
    ]
    chart = figure(traces, y_title=f"Energy ({unit} a year)", xaxis={"dtick": len(by_year) // 15 + 1})
    return Chart(
        "annual_energy", chart, "The energy of each whole year of the reference.", title="Year by year"
    )


def correlation_by_shift(results: "McpSummary") -> Chart:
    traces = [
        _line(as_series(found.r_by_shift), name, color=colour) for name, found, colour in _references(results)
    ]
    chart = figure(traces, x_title="Reference moved later by (h)", y_title="r", showlegend=True)
    return Chart(
        "correlation",
        chart,
        "A peak far from 0 points to a wrong time zone.",
        title="Correlation by shift",
        half=True,
    )


def spectra(results: "McpSummary") -> Chart:
    traces = [
        _line(as_series(found.spectrum), name, color=colour) for name, found, colour in _references(results)
    ]
    traces.append(_line(as_series(results.views.site_spectrum), "Site", color=INK))
    chart = figure(
        traces,
        x_title="Period",
        y_title="Spectral density ((m/s)² h)",
        xaxis={"type": "log", "tickvals": list(_PERIODS_HOURS.values()), "ticktext": list(_PERIODS_HOURS)},
        yaxis={"type": "log", "dtick": 1},
    )
    return Chart("spectra", chart, "A good reference has the site's cycles.", title="Spectra", half=True)


def recurrence(results: "McpSummary") -> list[Chart]:
    """Return the cross-recurrence diagonals, unless gaps leave none."""
    traces = [
        _line(as_series(found.recurrence), name, color=colour)
        for name, found, colour in _references(results)
        if found.recurrence
    ]
    chart = figure(traces, y_title="Distance between states", yaxis={"rangemode": "tozero"}, showlegend=True)
    caption = "The main diagonal of the cross-recurrence matrix, by day. Its mean is L_m."
    return [Chart("recurrence", chart, caption, title="Cross recurrence", half=True)] if traces else []


def errors(results: "McpSummary") -> Chart:
    methods = _best_first(results)
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": methods["method"],
        "x": methods["rmse_m_s"],
        "marker_color": list(model_colours(methods["method"]).values()),
        "texttemplate": "%{x:.2f}",
    }
    chart = figure([bars], x_title="RMSE (m/s)", yaxis={"autorange": "reversed"})
    return Chart("errors", chart, "The error on unseen hours.", title="Error", half=True)


def power_ratios(results: "McpSummary") -> Chart:
    methods = _best_first(results)
    kinds: dict[str, tuple[str, dict[str, Any]]] = {
        "Estimate": ("power_density_ratio", {"color": MUTED, "symbol": "circle-open", "line_width": 2}),
        "Variance restored": ("restored_power_density_ratio", {"color": ACCENT}),
    }
    traces = [
        {
            "mode": "markers",
            "name": name,
            "y": methods["method"],
            "x": methods[key],
            "marker": {"size": 10, **look},
        }
        for name, (key, look) in kinds.items()
    ]
    chart = figure(traces, x_title="Power density, estimated over measured", yaxis={"autorange": "reversed"})
    chart.add_vline(1, line={"color": MUTED, "width": 1})
    return Chart(
        "power_ratios",
        chart,
        "Regression loses power density, even where the mean is right.",
        title="Power density",
        half=True,
    )


def held_out_wind(results: "McpSummary") -> Chart:
    colour = model_colours(results.methods["method"])[results.method]
    traces = [
        _line(as_series(results.views.measured), "Measured", color=MUTED, dash="dot"),
        _line(as_series(results.views.held_out), results.method, color=colour),
    ]
    chart = figure(traces, y_title="Wind speed (m/s)", yaxis={"rangemode": "tozero"})
    return Chart(
        "held_out",
        chart,
        "Two weeks from the middle of the overlap, as estimated without them.",
        title="The best method at work",
    )


def _references(results: "McpSummary") -> list[tuple[str, "ReferenceCurves", str]]:
    """Return the name, curves and colour of each reference that overlaps the site."""
    colours = cycle(SERIES_COLOURS[:-1])
    return [(name, curves, next(colours)) for name, curves in results.views.references.items()]


def _best_first(results: "McpSummary") -> pd.DataFrame:
    return results.to_frame().drop_duplicates("method").sort_values("rmse_m_s")


def _line(values: pd.Series, name: str, **look: str) -> dict[str, Any]:
    return {"mode": "lines", "name": name, "x": values.index.to_numpy(), "y": values.to_numpy(), "line": look}
