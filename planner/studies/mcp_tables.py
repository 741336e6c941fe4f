"""The findings of `mcp` as the tables and figures of its results."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from planner.results.mcp import TurbineEnergy
from scenarios.mcp import Verdict
from scenarios.mcp.dynamics import Dynamics
from scenarios.mcp.long_term import USUAL_SPEED_VARIABILITY, Energy
from scenarios.mcp.validation import HeldOut, Scores


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial:
    """A method's cross-validation: the scores of its estimate, and of its `levels` if it has any."""

    method: str
    held_out: HeldOut
    scores: Scores
    levels: Mapping[str, Scores]


def method_table(trials: Sequence[Trial]) -> pd.DataFrame:
    """Return a row for each method, and for each level of a granular one."""
    rows = []
    for trial in trials:
        own = {"method": trial.method, "level": "synthesis" if trial.levels else "", **asdict(trial.scores)}
        rows.append(own | {"restored_power_density_ratio": trial.held_out.restored_power_density_ratio})
        for level, scores in trial.levels.items():
            rows.append({"method": trial.method, "level": level, **asdict(scores)})
    return pd.DataFrame(rows)


def reference_table(verdicts: Sequence[Verdict], dynamics: Mapping[str, Dynamics]) -> pd.DataFrame:
    """Return a row for each reference as it is stamped. One that cannot be paired has no dynamics."""
    table = pd.DataFrame(_reference_row(verdict, dynamics.get(verdict.name)) for verdict in verdicts)
    return table.astype({"dimension": "Int64"})


def turbine_energy(energy: Energy, *, turbine: str, project_years: int) -> TurbineEnergy:
    """Return the energy with its two P90s, and with how they were found and what they leave out."""
    years = "the reconstructed years"
    if energy.variability_assumed:
        years = f"an assumed {100 * USUAL_SPEED_VARIABILITY:g} % deviation of annual mean speed"
    return TurbineEnergy(
        **dict(energy),
        turbine=turbine,
        project_years=project_years,
        p90_one_year_kwh=energy.p90_kwh(years=1),
        p90_project_kwh=energy.p90_kwh(years=project_years),
        uncertainty_method=(
            "P90 = P50 × (1 − 1.28 σ), for normal errors. σ adds three parts in quadrature: the fit "
            "(the standard error of the monthly energy errors in cross-validation), the climate (the "
            "standard error of the reference's mean year) and the variability of the years ahead. "
            f"The last two come from {years}. "
            "Errors of the anemometer, shear and power curve, and drift in the reference or the climate, "
            "are not included."
        ),
    )


def _reference_row(verdict: Verdict, dynamics: Dynamics | None) -> dict[str, Any]:
    if dynamics is None:
        return {"reference": verdict.name, "grade": verdict.grade}
    return {
        "reference": verdict.name,
        **{key: value for key, value in asdict(verdict).items() if key not in ("name", "warnings")},
        "missing_seasons": ", ".join(verdict.missing_seasons),
        "site_peaks_hours": _periods(dynamics.site_spectrum.peak_periods_hours),
        "reference_peaks_hours": _periods(dynamics.reference_spectrum.peak_periods_hours),
        "delay_hours": dynamics.delay_hours,
        "dimension": dynamics.embedding.dimension,
        "l_m": dynamics.l_m,
    }


def _periods(hours: tuple[float, ...]) -> str:
    return ", ".join(f"{period:.0f}" if period >= 100 else f"{period:.3g}" for period in hours)
