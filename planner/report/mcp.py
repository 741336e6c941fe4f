"""The page and the tables of `mcp`."""

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from planner.formatting import energy, fixed, percent
from planner.report import mcp_charts as charts
from planner.report.page import Block, Column, Headline, Headlines, Page, Paragraph, Section, Table, Warnings
from planner.report.sources import data_section
from planner.report.wind import scatter_chart
from scenarios.mcp.verdict import GOOD_R, USELESS_R

if TYPE_CHECKING:
    from planner.results.mcp import McpSummary, TurbineEnergy

_TWO, _THREE = partial(fixed, decimals=2), partial(fixed, decimals=3)
_SIGNED = partial(percent, decimals=1, signed=True)
_DYNAMICS = [
    Column("reference", "Reference"),
    Column("site_peaks_hours", "Site's cycles (h)", lambda text: text or "none"),
    Column("reference_peaks_hours", "Reference's cycles (h)", lambda text: text or "none"),
    Column("delay_hours", "Delay (h)", "{:g}".format),
    Column("dimension", "Dimension", fixed),
    Column("l_m", "L_m", _THREE),
]
_ERRORS = [
    Column("label", "Method"),
    Column("mse", "MSE", _TWO),
    Column("rmse_m_s", "RMSE (m/s)", _THREE),
    Column("r", "r", _THREE),
    Column("mape", "MAPE", partial(percent, decimals=1)),
    Column("mre", "MRE", _SIGNED),
    Column("mreep", "MREEP", _SIGNED),
    Column("mean_speed_ratio", "Speed ratio", _THREE),
    Column("power_density_ratio", "Power ratio", _THREE),
    Column("restored_power_density_ratio", "Restored", _THREE),
    Column("l_m", "L_m", _THREE),
]


def reference_table(results: "McpSummary") -> Table:
    table = results.references
    columns = [
        Column("reference", "Reference"),
        Column("grade", "Verdict"),
        Column("r", "r", _TWO),
        Column("best_shift_hours", "Best shift (h)", lambda hours: f"{hours:+g}" if hours else "0"),
        Column("best_r", "r if shifted", _TWO),
        Column("start", "Overlap from"),
        Column("end", "to"),
        Column("coverage", "Coverage", percent),
        Column("reference_years", "Years", partial(fixed, decimals=1)),
    ]
    caption = (
        f"A reference is good from r = {GOOD_R} and useless under {USELESS_R}. "
        "A positive shift moves it later. Coverage is the share of the overlap with wind in both records."
    )
    return Table(table, columns, caption=caption, highlight=table["reference"] == results.verdict.name)


def dynamics_table(results: "McpSummary") -> Table:
    caption = (
        "Cycles are peaks of the spectrum. Delay (by mutual information) and dimension (by false nearest "
        "neighbours) define the states that L_m compares: 0 if the two records move alike."
    )
    return Table(results.references, _DYNAMICS, caption=caption)


def method_table(results: "McpSummary") -> Table:
    table = results.to_frame()
    table["label"] = table["method"].where(table["level"] == "", table["method"] + ", " + table["level"])
    caption = (
        "MRE and MREEP are the errors of mean speed and of energy. The ratios are estimated over measured "
        "mean speed and power density; Restored is the power ratio once the variance is put back."
    )
    best = (table["method"] == results.method) & ~table["method"].duplicated()
    return Table(table, _ERRORS, caption=caption, highlight=best)


def validation_title(results: "McpSummary") -> str:
    return f"Cross-validation on {results.folds} {'random folds' if results.random_folds else 'blocks'}"


def headlines(results: "McpSummary") -> list[Headline]:
    verdict, found = results.verdict, results.energy
    rmse_m_s = results.methods.loc[results.methods["method"] == results.method, "rmse_m_s"].iloc[0]
    shifted = f", shifted {results.shift_hours:+g} h" if results.shift_hours else ""
    figures = [
        Headline("Reference", verdict.grade, f"{verdict.name}{shifted}, r = {verdict.r:.2f}"),
        Headline("Best method", results.method, f"RMSE {_THREE(rmse_m_s)} m/s"),
        Headline(
            "Long-term mean wind",
            f"{results.mean_m_s:.2f} m/s",
            f"{results.first_year}–{results.last_year}; {results.measured_mean_m_s:.2f} as measured",
        ),
    ]
    if found is None:
        return figures
    over_the_project = energy(found.p90_project_kwh)
    return [
        *figures,
        Headline("P50 energy", energy(found.p50_kwh), "a year"),
        Headline(
            "P90 energy",
            energy(found.p90_one_year_kwh),
            f"in any one year; {over_the_project} a year over {found.project_years} years",
        ),
    ]


def filling_sentence(results: "McpSummary") -> str:
    counts = results.steps_by_source
    fates = {
        "filled": "filled from the reference",
        "interpolated": "interpolated",
        "missing": "still missing",
    }
    told = [f"{counts[source]:,} {fate}" for source, fate in fates.items() if source in counts]
    return f"The site's record has {sum(counts.values()):,} steps: {', '.join(told) or 'all measured'}."


def mcp_page(results: "McpSummary") -> Page:
    """Return the report: the answer first, then the evidence for it."""
    data = data_section(results)
    sections = [
        Section("The answer", [Headlines(headlines(results)), Warnings(results.warnings)]),
        Section("Annual energy", _energy_blocks(results.energy) if results.energy else []),
        Section(
            "References",
            [
                reference_table(results),
                scatter_chart(results.views.scatter),
                charts.correlation_by_shift(results),
                charts.spectra(results),
                *charts.recurrence(results),
                dynamics_table(results),
            ],
        ),
        Section(
            validation_title(results),
            [
                Paragraph(
                    "Each part of the overlap is estimated by a fit that has not seen it. The least RMSE is "
                    f"that of {results.method}, which is then fitted to the whole overlap: "
                    f"{results.relation}."
                ),
                method_table(results),
                charts.errors(results),
                charts.power_ratios(results),
                charts.held_out_wind(results),
            ],
        ),
        Section(data.title, [Paragraph(filling_sentence(results)), *data.blocks]),
    ]
    subtitle = "The long-term wind, by measure, correlate and predict"
    return Page(results.name, subtitle, sections, footer=f"microplan {results.version}")


def _energy_blocks(found: "TurbineEnergy") -> list[Block]:
    horizons = pd.DataFrame(
        {
            "years": years,
            "fit": found.fit_error,
            "climate": found.climate_error,
            "ahead": found.year_to_year / years**0.5,
            "sigma": found.uncertainty(years=years),
            "p50": found.p50_kwh,
            "p90": found.p90_kwh(years=years),
        }
        for years in sorted({1, 10, found.project_years})
    )
    share = partial(percent, decimals=1)
    parts = {"fit": "Fit", "climate": "Climate", "ahead": "Years ahead", "sigma": "σ"}
    columns = [
        Column("years", "Mean over (years)"),
        *(Column(key, heading, share) for key, heading in parts.items()),
        Column("p50", "P50", energy),
        Column("p90", "P90", energy),
    ]
    return [
        Paragraph(f"Energy is that of {found.turbine}, in the reconstruction with its variance restored."),
        *([charts.annual_energy(found)] if found.by_year_kwh else []),
        Table(horizons, columns, caption=found.uncertainty_method),
    ]
