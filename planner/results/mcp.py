"""The results of `mcp`, in memory and on disk."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.output import output_folder
from planner.results.display import Displayed
from planner.results.provenance import Provenance
from scenarios.mcp import Verdict
from scenarios.mcp.dynamics import Dynamics
from scenarios.mcp.energy import Energy
from scenarios.mcp.metrics import Scores
from scenarios.mcp.validation import HeldOut

if TYPE_CHECKING:
    from planner.report.page import Page

_TABLES = ("references", "methods", "long_term", "filled", "annual_energy")
FILES = ("mcp.json", "mcp.html", "mcp.xlsx", *(f"{table}.csv" for table in _TABLES))


@dataclass(frozen=True, eq=False)
class Candidate:
    """A reference as it is stamped. It has no `dynamics` if it cannot be paired with the site."""

    verdict: Verdict
    dynamics: Dynamics | None

    def summary(self) -> dict[str, Any]:
        verdict, dynamics = asdict(self.verdict), self.dynamics
        if dynamics is None:
            return {"reference": verdict["name"], "grade": verdict["grade"], "overlap_days": None}
        return {
            "reference": verdict["name"],
            **{key: value for key, value in verdict.items() if key not in ("name", "warnings")},
            "missing_seasons": ", ".join(self.verdict.missing_seasons),
            "site_peaks_hours": _periods(dynamics.site_spectrum.peak_periods_hours),
            "reference_peaks_hours": _periods(dynamics.reference_spectrum.peak_periods_hours),
            "delay_hours": dynamics.delay_hours,
            "dimension": dynamics.embedding.dimension,
            "l_m": dynamics.l_m,
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial:
    """A method's cross-validation: the scores of its estimate, and of its `levels` if it has any."""

    method: str
    held_out: HeldOut
    scores: Scores
    levels: Mapping[str, Scores]

    def summaries(self) -> list[dict[str, Any]]:
        restored = {"restored_power_density_ratio": self.held_out.restored_power_density_ratio}
        return [
            {
                "method": self.method,
                "level": "synthesis" if self.levels else "",
                **asdict(self.scores),
                **restored,
            },
            *(
                {"method": self.method, "level": level, **asdict(scores)}
                for level, scores in self.levels.items()
            ),
        ]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class McpResults(Displayed):
    """The references, best first; each method's trial; and what the `best` method makes of the site.

    `verdict` is on the reference that was used, after its `shift_hours`. `long_term` has `wind_speed`, with
    its variance restored, and `best_estimate`. `filled` is the site's record, with each speed's `source`.
    """

    provenance: Provenance
    candidates: tuple[Candidate, ...]
    verdict: Verdict
    shift_hours: float
    folds: int
    random_folds: bool
    trials: tuple[Trial, ...]
    best: Trial
    relation: str
    measured: pd.Series
    long_term: pd.DataFrame
    filled: pd.DataFrame
    turbine: str
    project_years: int
    energy: Energy | None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.provenance.warnings

    @property
    def mean_m_s(self) -> float:
        """The long-term mean speed at the height of measurement."""
        return float(self.long_term["best_estimate"].mean())

    @property
    def uncertainty_method(self) -> str:
        """How P90 was found, and what it leaves out."""
        assumed = self.energy and self.energy.variability_assumed
        years = "an assumed 6 % deviation of annual mean speed" if assumed else "the reconstructed years"
        return (
            "P90 = P50 × (1 − 1.28 σ), for normal errors. σ adds three parts in quadrature: the fit "
            "(the standard error of the monthly energy errors in cross-validation), the climate (the "
            "standard error of the reference's mean year) and the variability of the years ahead. "
            f"The last two come from {years}. "
            "Errors of the anemometer, shear and power curve, and drift in the reference or the climate, "
            "are not included."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row of cross-validated scores for each method, and for each level of a granular one."""
        return pd.DataFrame(row for trial in self.trials for row in trial.summaries())

    def references(self) -> pd.DataFrame:
        """Return a row for each reference, the best first."""
        table = pd.DataFrame(candidate.summary() for candidate in self.candidates)
        return table.astype({"dimension": "Int64"})

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return every table that has rows, by the name of its CSV file."""
        tables = {
            "references": self.references(),
            "methods": self.to_frame(),
            "long_term": self.long_term,
            "filled": self.filled,
        }
        if self.energy and len(self.energy.by_year_kwh):
            tables["annual_energy"] = self.energy.by_year_kwh.rename("energy_kwh").reset_index()
        return tables

    def report(self) -> "Page":
        """Return the report. Its `figure(name)` gives any one chart."""
        from planner.report.mcp import mcp_page

        return mcp_page(self)

    def save(self, folder: str | Path, *, xlsx: bool = False) -> None:
        """Write `mcp.json`, the tables as CSV and `mcp.html`, and on request a workbook."""
        from planner.report.page import render

        tables = self.tables()
        with output_folder(folder, replaces=FILES) as out:
            out.json("mcp.json", self._summary())
            for name, table in tables.items():
                out.csv(f"{name}.csv", table)
            out.text("mcp.html", render(self.report()))
            if xlsx:
                out.workbook("mcp.xlsx", tables)

    def _summary(self) -> dict[str, Any]:
        return self.provenance.model_dump(mode="json") | {
            "references": self.references(),
            "reference": self.verdict.name,
            "grade": self.verdict.grade,
            "shift_hours": self.shift_hours,
            "folds": self.folds,
            "random_folds": self.random_folds,
            "methods": self.to_frame(),
            "method": self.best.method,
            "relation": self.relation,
            "mean_m_s": self.mean_m_s,
            "energy": self.energy and self._energy_summary(self.energy),
        }

    def _energy_summary(self, energy: Energy) -> dict[str, Any]:
        return {
            "turbine": self.turbine,
            "p50_kwh": energy.p50_kwh,
            "p90_one_year_kwh": energy.p90_kwh(years=1),
            "p90_project_kwh": energy.p90_kwh(years=self.project_years),
            "project_years": self.project_years,
            "fit_error": energy.fit_error,
            "climate_error": energy.climate_error,
            "year_to_year": energy.year_to_year,
            "uncertainty_method": self.uncertainty_method,
        }

    def __repr__(self) -> str:
        return f"McpResults(reference={self.verdict.name!r}, best={self.best.method!r})"


def _periods(hours: tuple[float, ...]) -> str:
    return ", ".join(f"{period:.0f}" if period >= 100 else f"{period:.3g}" for period in hours)
