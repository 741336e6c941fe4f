"""Fit a case's wind models on its records, and sample them from the case's seed.

A study whose years would fill a computer's memory is refused here, before any of them is drawn.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd

from models.timeline import HOURS_PER_YEAR
from planner.case import Case
from planner.errors import InputError
from planner.inputs import WindRecords
from planner.inputs.realisations import check_realisations
from planner.inputs.wind_years import with_even_seasons
from planner.notices import Notice, wind_model_notice
from planner.progress import current_progress
from scenarios import WindDataError, WindFit, WindModel
from scenarios.registry import model_class
from scenarios.seeding import stream

WindModels = Sequence[str] | Mapping[str, WindModel | str]

_COPY_R = 0.9999  # two cups on one mast agree less well

_MOST_BYTES = 4e9
_VALUE_BYTES = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedWind:
    """A fitted wind model whose draws depend on the seed and its label, and on no other model."""

    label: str
    fit: WindFit
    seed: int
    warnings: tuple[Notice, ...]
    measured: bool
    """Whether it is the record itself."""

    def sample(self, years: int) -> list[pd.Series]:
        """Return realisations of wind speed. The same call gives the same wind."""
        with naming_the_model(self.label):
            realisations = self.fit.sample(years=years, rng=stream(self.seed, "sample", self.label))
            check_realisations(realisations)
        return list(realisations)


def wind_models_of(case: Case, chosen: WindModels | None = None) -> dict[str, WindModel]:
    """Return wind models by label: the study's, or those named, or a mapping of labels to models or names."""
    chosen = case.wind_model_labels if chosen is None else [chosen] if isinstance(chosen, str) else chosen
    if not chosen:
        raise InputError("wind_models must name at least one.")
    pairs = chosen.items() if isinstance(chosen, Mapping) else zip(chosen, chosen, strict=True)
    models = {label: case.wind_model(model) if isinstance(model, str) else model for label, model in pairs}
    for label, model in models.items():
        if not isinstance(model, WindModel):
            raise InputError(f'Wind model "{label}" has no fit method. See scenarios.WindModel.')
    return models


def one_model(case: Case, chosen: str | WindModel | None) -> tuple[str, WindModel]:
    """Return a label and a model, from a name, a user's own model, or by default the study's first."""
    chosen = chosen or case.wind_model_labels[0]
    if isinstance(chosen, str):
        return chosen, case.wind_model(chosen)
    if not isinstance(chosen, WindModel):
        raise InputError(f"{chosen!r} is neither the name of a wind model nor an object with a fit method.")
    return type(chosen).__name__, chosen


@contextmanager
def naming_the_model(label: str) -> Iterator[None]:
    """Turn a wind model's refusal of its data into bad input that says which model it was."""
    try:
        yield
    except WindDataError as error:
        raise InputError(f'Wind model "{label}": {error}') from error


def left_out_notice(label: str, refusal: InputError | str) -> Notice:
    """Return the warning that a wind model, which refused its data, takes no part in a study."""
    return wind_model_notice(label, f"{refusal} It is left out.")


def require_records(label: str, model: WindModel, records: WindRecords) -> None:
    """Refuse a model whose data the case does not have."""
    if records.site.empty and getattr(model, "needs_site", True):
        raise InputError(
            f'Wind model "{label}" needs measured wind. Give wind.file, or set study.wind_models to '
            '["weibull"] and give it wind_models.weibull.monthly_means.'
        )
    if not records.references and getattr(model, "needs_reference", False):
        raise InputError(
            f'Wind model "{label}" needs a long record from nearby. Add a [reference] table with its file.'
        )


def best_reference(records: WindRecords) -> str | None:
    """Return the name of the reference that wind models get: the best, if the case has several."""
    if len(records.references) < 2:
        return next(iter(records.references), None)
    from scenarios.mcp import rank_references

    try:
        return rank_references(records.site, records.references)[0].name
    except WindDataError:  # none overlaps, which a model that needs one will say
        return next(iter(records.references))


def fit_wind(
    label: str, model: WindModel, records: WindRecords, *, seed: int, sun: pd.Series | None = None
) -> FittedWind:
    """Fit `model` on the site's record and the best reference, and if it can use it, on the daily `sun`."""
    require_records(label, model, records)
    current_progress().raise_if_cancelled()
    name = best_reference(records)
    reference = None if name is None else records.references[name].copy()
    site = with_even_seasons(records.site) if getattr(model, "pools_seasons", False) else records.site
    with naming_the_model(label):
        fit = model.fit(site.copy(), reference, rng=stream(seed, "fit", label))
        if sun is not None and hasattr(fit, "with_sun"):
            fit = fit.with_sun(sun)
    warnings = tuple(
        wind_model_notice(label, warning).under(label) for warning in getattr(fit, "warnings", ())
    )
    measured = isinstance(model, model_class("measured"))
    return FittedWind(label=label, fit=fit, seed=seed, warnings=warnings, measured=measured)


def without_period(case: Case) -> Case:
    """Return the case on the whole of its wind file."""
    return case.with_changes({"wind.period": None}) if case.wind and case.wind.period else case


def is_copy(reference: pd.DataFrame, speed: pd.Series) -> bool:
    """Whether a reference is the site's own wind, at whatever scale."""
    shared = pd.concat([speed, reference["wind_speed"]], axis=1, join="inner").dropna()
    return bool(shared.corr().iloc[0, 1] > _COPY_R)


def require_memory(case: Case, wind_models: Iterable[WindModel], *, more_columns: int = 0) -> None:
    """Refuse `study.years` of weather for these models, with `more_columns` of hourly results."""
    # The measured wind is as long as it is, and does not count.
    models = sum(not isinstance(model, model_class("measured")) for model in wind_models)
    if not (models and case.needs_wind_speed):
        return
    # Each series is held twice: in the timeline, and as the kernel takes it.
    series = 2 + len(case.turbines) + len(case.pv) + 4 * bool(case.grid)
    values = models * 2 * series + more_columns + _wind_values_per_hour(case)
    _require_memory(case.study.years, values_per_hour=values, key="study.years", several=models > 1)


def require_memory_for_wind(case: Case, *, years: int) -> None:
    """Refuse `years` of wind, as it is drawn and again as a table."""
    _require_memory(years, values_per_hour=2 * _wind_values_per_hour(case), key="years")


def _wind_values_per_hour(case: Case) -> int:
    """Return the stamps, speeds and working values that drawing an hour of wind takes."""
    return 3 * 60 // (case.wind.step_minutes if case.wind else 60)


def _require_memory(years: int, *, values_per_hour: int, key: str, several: bool = False) -> None:
    bytes_per_year = values_per_hour * _VALUE_BYTES * HOURS_PER_YEAR
    if years * bytes_per_year > _MOST_BYTES:
        other = ", or run fewer wind models at a time, which changes none of their plans" if several else ""
        raise InputError(
            f"{key} = {years:,} would take about {years * bytes_per_year / 1e9:.1f} GB of memory. "
            f"Lower it to {int(_MOST_BYTES // bytes_per_year):,} at most{other}."
        )
