"""Compare each wind model's statistics with those of the measured wind."""

from pathlib import Path

import numpy as np
import pandas as pd

from models.resources.turbine import GENERIC_TURBINE, SitedTurbine
from planner.case import Case
from planner.case.loading import as_case
from planner.errors import InputError
from planner.inputs import read_wind, sited_turbine
from planner.notices import Notice
from planner.progress import ProgressCallback, current_progress, tracking
from planner.results.result import provenance
from planner.results.validation import Curves, Validation
from planner.results.views import curve, gappy
from planner.studies.common.arguments import public_study
from planner.studies.common.wind_models import (
    WindModels,
    fit_wind,
    left_out_notice,
    naming_the_model,
    wind_models_of,
)
from scenarios import WindDataError
from scenarios.metrics import Comparison, compare
from scenarios.record import checked_speed

GENERATORS = ("weibull", "arma", "markov", "gaussian", "copula", "fuzzy-days", "recommended")
_MIN_DAYS = 7
_DIGITS = 6  # the curves are saved as tables too


@public_study
def validate(
    case: Case | str | Path,
    *,
    wind_models: WindModels | None = None,
    turbine: str | None = None,
    progress: ProgressCallback | None = None,
) -> Validation:
    """Fit each wind model, sample `study.years` of it, and compare its speed and output with the record's.

    The models are `wind_models`, as for `run`; else the study's; else every generator that the record
    supports. `turbine` defaults to the case's first with a power curve, else to a generic one.
    """
    case = as_case(case)
    records = read_wind(case)
    try:
        measured = checked_speed(records.site, model="validate", min_days=_MIN_DAYS)
    except WindDataError as error:
        raise InputError(f"wind.file: {error}") from error
    chosen = wind_models if wind_models is not None else case.study.wind_models
    models = wind_models_of(
        case, list(dict.fromkeys([*GENERATORS, *case.wind_models])) if chosen is None else chosen
    )
    models.pop("measured", None)
    turbine = turbine or case.first_turbine
    machine = sited_turbine(case, records, turbine) if turbine else GENERIC_TURBINE

    found, warnings, fits = {"measured": _compare(measured, [measured], machine)}, [], []
    with tracking(progress) as progress:
        progress.total = len(models)
        for done, (label, model) in enumerate(models.items(), start=1):
            try:
                fitted = fit_wind(label, model, records, seed=case.seed)
                with naming_the_model(label):
                    found[label] = _compare(measured, fitted.sample(case.study.years), machine)
            except InputError as error:
                if chosen is not None:
                    raise
                warnings.append(left_out_notice(label, error))
            else:
                warnings += fitted.warnings
                fits += [(label, *figure) for figure in getattr(fitted.fit, "diagnostics", {}).items()]
            progress(done, len(models))
    if not models:
        sentence = "There is no model beside the record. Name some with --model, or in study.wind_models."
        warnings.append(Notice(sentence, kind="setting", about="study.wind_models"))
    by_quantity = {
        "speed": {label: speed for label, (speed, _) in found.items()},
        "output": {label: output for label, (_, output) in found.items()},
    }
    return Validation(
        **provenance(case, records, *warnings, turbine=turbine),
        zone=measured.index[0].tzname(),
        turbine=turbine,
        statistics=pd.DataFrame(
            {"quantity": quantity, "wind_model": label, **compared.statistics}
            for quantity, by_model in by_quantity.items()
            for label, compared in by_model.items()
        ),
        fits=pd.DataFrame(fits, columns=["wind_model", "figure", "value"]),
        curves={
            quantity: {label: _curves(compared) for label, compared in by_model.items()}
            for quantity, by_model in by_quantity.items()
        },
        rank_correlations={
            label: tuple(gappy(row, digits=3) for row in compared.rank_correlation)
            for label, compared in by_quantity["speed"].items()
        },
    )


def _curves(found: Comparison) -> Curves:
    return Curves(
        density=curve(found.density, digits=_DIGITS),
        autocorrelation=gappy(found.autocorrelation, digits=_DIGITS),
        lulls=curve(found.lulls.exceedance(), digits=_DIGITS),
        daily_profile=gappy(found.daily_profile, digits=_DIGITS),
        next_hour_rank_correlation=gappy(found.next_hour_rank_correlation, digits=_DIGITS),
        kruskal_wallis_p=gappy(found.kruskal_wallis_p, digits=_DIGITS),
    )


def _compare(
    measured: pd.Series, realisations: list[pd.Series], turbine: SitedTurbine
) -> tuple[Comparison, Comparison]:
    def share_of_rating(speed: np.ndarray) -> np.ndarray:
        return turbine.output_kw(speed) / turbine.curve.peak_kw

    current_progress().raise_if_cancelled()
    of_speed = compare(measured, realisations)
    current_progress().raise_if_cancelled()
    return of_speed, compare(measured, realisations, curve=share_of_rating)
