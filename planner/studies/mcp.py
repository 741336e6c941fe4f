"""Judge the references, compare the MCP methods, and reconstruct the long-term wind with the best."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import ValidationError

from models.resources.turbine import GENERIC_TURBINE
from planner.case import Case
from planner.case.loading import as_case
from planner.errors import InputError, did_you_mean
from planner.execution import open_executor
from planner.inputs import WindRecords, read_wind, sited_turbine
from planner.notices import Notice
from planner.progress import ProgressCallback, tracking
from planner.results.mcp import McpResults, McpViews, ReferenceCurves, TurbineEnergy
from planner.results.result import provenance
from planner.results.views import curve, series_view
from planner.studies.common.arguments import public_study
from planner.studies.common.wind_models import left_out_notice, naming_the_model
from planner.studies.common.wind_views import view_scatter
from scenarios import MODEL_NAMES, WindDataError
from scenarios.mcp import Verdict, rank_references
from scenarios.mcp.dynamics import Dynamics, Embedding, compare_dynamics, shared_embedding
from scenarios.mcp.long_term import USUAL_SPEED_VARIABILITY, Energy, annual_energy, fill_record
from scenarios.mcp.method import Method, Reconstruction
from scenarios.mcp.pairing import Pair, pair_records
from scenarios.mcp.residuals import ResidualDistribution
from scenarios.mcp.validation import (
    FOLDS,
    HeldOut,
    PowerFunction,
    Scores,
    block_split,
    cross_validate,
    random_split,
    score,
)
from scenarios.mcp.verdict import LONG_TERM_YEARS, assess_reference
from scenarios.seeding import stream

STAND_IN_NAME = "a 1 kW stand-in at the height of measurement (cubic from 3 to 12 m/s, cut-out at 25)"
MOST_FOLDS = 50
PROJECT_YEARS = 20

_CHARTED_SPAN = pd.Timedelta(days=14)


@public_study
def mcp(
    case: Case | str | Path,
    *,
    methods: Sequence[str] | None = None,
    reference: str | None = None,
    turbine: str | None = None,
    shift_hours: float | Literal["best"] | None = None,
    folds: int = FOLDS,
    random_folds: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
) -> McpResults:
    """Cross-validate MCP methods on the best reference, and reconstruct with the one of least RMSE.

    `methods` defaults to all eight and the case's own variants of them, `reference` to the best, and
    `turbine` to the case's first. `shift_hours` moves the reference later, for every method. A method that
    refuses the data is left out with a warning, unless `methods` names it.
    """
    case = as_case(case)
    if not 2 <= folds <= MOST_FOLDS:
        raise InputError(f"folds must be from 2 to {MOST_FOLDS}, and is {folds}.")
    chosen = _methods(case, methods, shift_hours)
    records = read_wind(case)
    verdicts = _verdicts(records)
    name = _reference(verdicts, reference)
    pair = pair_records(records.site, records.references[name])
    turbine = turbine or case.first_turbine
    turbine_name, power = _turbine(case, records, turbine)

    hours = len(pair.overlap)
    split = (
        random_split(hours, folds, stream(case.seed, "folds")) if random_folds else block_split(hours, folds)
    )
    validation = _CrossValidation(pair, shared_embedding(pair), power, split, case.seed)
    with tracking(progress) as progress, open_executor(jobs=jobs, scheduler=scheduler) as executor:
        progress.total = len(chosen)
        outcomes = executor.map(_try_method, chosen.items(), shared=validation, progress=progress)
    trials, left_out = _accepted(dict(zip(chosen, outcomes, strict=True)), all_needed=bool(methods))
    best = min(trials, key=lambda trial: trial.scores.rmse_m_s)

    with naming_the_model(best.method):
        fit = chosen[best.method].fit_pair(pair, rng=stream(case.seed, "fit", best.method))
    long_term, scatter = _long_term(fit, stream(case.seed, "sample", best.method))
    energy = annual_energy(
        long_term["best_estimate"], scatter=scatter, pair=pair, held_out=best.held_out.estimate, power=power
    )
    progress.raise_if_cancelled()
    verdict = assess_reference(fit.pair, name=name)
    warnings = _warnings(verdict, verdicts, energy, random_folds=random_folds)
    dynamics = _dynamics(verdicts, records)
    filled = _mark_interpolated(fill_record(records.site, fit), case, records)
    project_years = case.economics.years if case.economics else PROJECT_YEARS
    held_out = pd.Series(best.held_out.estimate, pair.times)
    return McpResults(
        **provenance(case, records, *warnings, *left_out, turbine=turbine),
        references=_reference_table(verdicts, dynamics),
        verdict=verdict,
        shift_hours=fit.shift_hours,
        folds=folds,
        random_folds=random_folds,
        methods=_method_table(trials),
        method=best.method,
        relation=str(fit.relation),
        first_year=long_term.index[0].year,
        last_year=long_term.index[-1].year,
        mean_m_s=long_term["best_estimate"].mean(),
        measured_mean_m_s=np.nanmean(pair.site_speed),
        steps_by_source=filled["source"].value_counts().to_dict(),
        energy=_turbine_energy(energy, turbine=turbine_name, project_years=project_years) if energy else None,
        views=_views(dynamics, reference=name, pair=pair, held_out=held_out),
        long_term=long_term,
        filled=filled,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class MethodTrial:
    """A method's cross-validation: the scores of its estimate, and of its `levels` if it has any."""

    method: str
    held_out: HeldOut
    scores: Scores
    levels: Mapping[str, Scores]


@dataclass(frozen=True, eq=False)
class _CrossValidation:
    pair: Pair
    embedding: Embedding
    power: PowerFunction
    folds: list[np.ndarray]
    seed: int


def _try_method(validation: _CrossValidation, task: tuple[str, Method]) -> MethodTrial | str:
    """Return a method's trial, or why it refuses the data."""
    (label, method), pair = task, validation.pair
    rng = stream(validation.seed, "validate", label)
    try:
        with naming_the_model(label):
            held_out = cross_validate(method, pair, validation.folds, rng=rng)
    except InputError as refusal:
        return str(refusal)

    def scored(estimate: np.ndarray) -> Scores:
        span = pair.span
        return score(
            estimate=estimate[span],
            measured=pair.site_speed[span],
            power=validation.power,
            embedding=validation.embedding,
        )

    return MethodTrial(
        method=label,
        held_out=held_out,
        scores=scored(held_out.estimate),
        levels={level: scored(estimate) for level, estimate in held_out.parts.items()},
    )


def _accepted(
    outcomes: Mapping[str, MethodTrial | str], *, all_needed: bool
) -> tuple[list[MethodTrial], list[Notice]]:
    """Return the trials, and a warning of each method that refused the data."""
    trials = [outcome for outcome in outcomes.values() if isinstance(outcome, MethodTrial)]
    refusals = {label: outcome for label, outcome in outcomes.items() if isinstance(outcome, str)}
    if refusals and (all_needed or not trials):
        raise InputError("\n".join(refusals.values()))
    return trials, [left_out_notice(label, refusal) for label, refusal in refusals.items()]


def _methods(
    case: Case, labels: Sequence[str] | None, shift_hours: float | str | None
) -> Mapping[str, Method]:
    models = {label: case.wind_model(label) for label in (*MODEL_NAMES, *case.wind_models)}
    known = {label: model for label, model in models.items() if isinstance(model, Method)}
    labels = [labels] if isinstance(labels, str) else labels or list(known)
    for label in labels:
        if label not in known:
            raise InputError(f'There is no MCP method "{label}". {did_you_mean(label, known)}')
    shift = {} if shift_hours is None else {"shift_hours": shift_hours}
    try:
        return {label: known[label].model_validate(dict(known[label]) | shift) for label in labels}
    except ValidationError:
        raise InputError(f'The shift must be "best" or from -24 to 24 hours, and is {shift_hours}.') from None


def _verdicts(records: WindRecords) -> list[Verdict]:
    if not records.references:
        raise InputError("MCP needs a long record from nearby. Add a [reference] table with its file.")
    try:
        return rank_references(records.site, records.references)
    except WindDataError as error:
        raise InputError(f"No reference can be correlated with [wind].\n{error}") from error


def _reference(verdicts: list[Verdict], name: str | None) -> str:
    by_name = {verdict.name: verdict for verdict in verdicts}
    name = verdicts[0].name if name is None else name
    if name not in by_name:
        raise InputError(f'The case has no reference "{name}". {did_you_mean(name, by_name)}')
    if not by_name[name].paired:
        raise InputError(f'Reference "{name}": {by_name[name].warnings[0]}')
    return name


def _dynamics(verdicts: list[Verdict], records: WindRecords) -> dict[str, Dynamics]:
    names = [verdict.name for verdict in verdicts if verdict.paired]
    return {name: compare_dynamics(pair_records(records.site, records.references[name])) for name in names}


def _turbine(case: Case, records: WindRecords, name: str | None) -> tuple[str, PowerFunction]:
    """Return what to call the turbine, and its output at speeds of the measurement height."""
    if name is None:
        assert case.wind
        return STAND_IN_NAME, replace(GENERIC_TURBINE, speed_ratio=case.wind.scale).output_kw
    return f"one {name}", sited_turbine(case, records, name).output_kw


def _long_term(fit: Reconstruction, rng: np.random.Generator) -> tuple[pd.DataFrame, ResidualDistribution]:
    """Return the wind with its variance restored beside the best estimate, and the scatter between them."""
    residuals, rows = fit.residuals or fit.learn_residuals(rng), fit.pair.known
    speeds = {"wind_speed": residuals.added_to(fit.estimate, rows, rng), "best_estimate": fit.estimate}
    return pd.DataFrame(speeds, index=fit.pair.times[rows]), residuals.scatter


def _mark_interpolated(filled: pd.DataFrame, case: Case, records: WindRecords) -> pd.DataFrame:
    """The reader has already drawn lines across short gaps, and those must not pass for measurements."""
    if not records.records["wind"].quality.filled["wind_speed"]:
        return filled
    unfilled = read_wind(case.with_changes({"wind.max_gap_hours": 0, "reference": None})).site
    drawn = unfilled["wind_speed"].isna() & (filled["source"] == "measured")
    return filled.assign(source=filled["source"].mask(drawn, "interpolated"))


def _warnings(
    used: Verdict, verdicts: list[Verdict], energy: Energy | None, *, random_folds: bool
) -> Iterator[Notice]:
    for verdict in (used, *(verdict for verdict in verdicts if not verdict.paired)):
        yield from (
            Notice(f"{verdict.name}: {each}", kind="data", about="reference") for each in verdict.warnings
        )
    if energy is None:
        sentence = "The turbine yields no energy in this wind, so there is no P50. Check wind.units."
        yield Notice(sentence, kind="data", about="wind.file")
    elif energy.variability_assumed:
        sentence = (
            f"{used.name} has fewer than {LONG_TERM_YEARS} whole years, which says little of the long term. "
            "P90 rests on an assumed variability; use a reference of ten years or more if you can."
        )
        yield Notice(sentence, kind="data", about="reference")
    if random_folds:
        sentence = (
            "Random folds train on a test hour's neighbours, so errors and P90 look better than they are."
        )
        yield Notice(sentence, kind="setting", about="random_folds")


def _method_table(trials: Sequence[MethodTrial]) -> pd.DataFrame:
    """Return a row for each method, and for each level of a granular one."""
    rows = []
    for trial in trials:
        own = {"method": trial.method, "level": "synthesis" if trial.levels else "", **asdict(trial.scores)}
        rows.append(own | {"restored_power_density_ratio": trial.held_out.restored_power_density_ratio})
        for level, scores in trial.levels.items():
            rows.append({"method": trial.method, "level": level, **asdict(scores)})
    return pd.DataFrame(rows)


def _reference_table(verdicts: Sequence[Verdict], dynamics: Mapping[str, Dynamics]) -> pd.DataFrame:
    """Return a row for each reference as it is stamped. One that cannot be paired has no dynamics."""
    table = pd.DataFrame(_reference_row(verdict, dynamics.get(verdict.name)) for verdict in verdicts)
    return table.astype({"dimension": "Int64"})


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


def _turbine_energy(energy: Energy, *, turbine: str, project_years: int) -> TurbineEnergy:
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


def _views(dynamics: Mapping[str, Dynamics], *, reference: str, pair: Pair, held_out: pd.Series) -> McpViews:
    """Return the curves of each reference, and the best method's `held_out` estimate from the one used."""
    known = held_out.dropna().index
    start = min(known[len(known) // 2], known[-1] - _CHARTED_SPAN)
    shown = slice(start, start + _CHARTED_SPAN)
    return McpViews(
        references={name: _reference_curves(found) for name, found in dynamics.items()},
        site_spectrum=curve(dynamics[reference].site_spectrum.density),
        scatter=view_scatter(pair, reference),
        measured=series_view(pd.Series(pair.site_speed, pair.times)[shown]),
        held_out=series_view(held_out[shown]),
    )


def _reference_curves(found: Dynamics) -> ReferenceCurves:
    return ReferenceCurves(
        r_by_shift=curve(found.r_by_shift),
        spectrum=curve(found.reference_spectrum.density),
        recurrence=None if found.l_m is None else series_view(found.recurrence.resample("D").mean()),
    )
