"""Reduce a wind model's days or years to a few scenarios with probabilities."""

from pathlib import Path

import numpy as np
import pandas as pd

from planner.case import Case
from planner.case.loading import as_case
from planner.errors import InputError, did_you_mean
from planner.notices import Notice
from planner.results.reduction import ReductionSettings, ScenarioSet
from planner.results.result import provenance
from planner.studies.common.arguments import public_study
from planner.studies.common.wind_models import one_model
from planner.studies.reduce.periods import (
    SPEED,
    Periods,
    SeriesToReduce,
    combined_series,
    cut_into_days,
    cut_into_years,
    output_series,
    speed_series,
)
from scenarios import WindModel
from scenarios.metrics import paper_distance, transport_distance
from scenarios.reduction import METHODS, Reduction, reduce_scenarios
from scenarios.reduction.reduce import with_mean_of, worst_lull_period

Profiles = dict[str, np.ndarray]  # by quantity, a row for each scenario or period

_CUTTERS = {"days": cut_into_days, "years": cut_into_years}
_QUANTITIES = ("speed", "output", "all")
_MOST_PERIODS = 100_000  # the work grows with the square of the count
_NOTABLE_ENERGY_ERROR = 0.05


@public_study
def reduce(
    case: Case | str | Path,
    count: int = 10,
    *,
    wind_model: str | WindModel | None = None,
    method: str = "forward",
    over: str = "days",
    on: str = "speed",
    turbine: str | None = None,
    keep_worst_lull: bool = False,
    preserve_energy: bool = False,
    fuzziness: float | None = None,
) -> ScenarioSet:
    """Reduce `study.years` of a wind model, by default the study's first, to `count` days or years.

    `method` is "forward", "backward", "k-medoids" or "fuzzy-c-means", which has a `fuzziness` (2).
    `on` is "speed", the "output" of `turbine`, or "all" of wind, sun and load. `keep_worst_lull` makes a
    scenario of the period that holds most of the longest lull. `preserve_energy` scales the others, so
    that mean kW, or mean cubed speed, is that of the originals.
    """
    case = as_case(case)
    label, model = one_model(case, wind_model)
    _check(count, method=method, over=over, on=on, turbine=turbine, fuzziness=fuzziness)
    settings = ReductionSettings(
        wind_model=label,
        method=method,
        over=over,
        on=on,
        keep_worst_lull=keep_worst_lull,
        preserve_energy=preserve_energy,
        fuzziness=2.0 if fuzziness is None and method == "fuzzy-c-means" else fuzziness,
    )
    series = _series(case, label, model, on=on, turbine=turbine)
    periods = _CUTTERS[over](series.realisations)
    _check_size(settings, count, len(periods.labels))

    points = _points(periods.values, series)
    keep = [_worst_lull(periods, series)] if keep_worst_lull else []
    found = reduce_scenarios(points, count, method=method, keep=keep, fuzziness=settings.fuzziness or 2.0)
    profiles, is_lull = _profiles(found, periods, series), np.isin(found.picks, keep)
    distance = found.transport_distance
    if preserve_energy:
        profiles = _with_energy(profiles, periods, found.probabilities, fixed=is_lull)
        distance = transport_distance(_points(profiles, series), found.probabilities, points)
    means = _means(profiles, periods, found.probabilities)
    warnings = [*series.warnings, *periods.warnings, *_warnings(found, count, means)]
    return ScenarioSet(
        **provenance(case, series.inputs, *warnings, turbine=series.turbine),
        zone=series.realisations[0].index[0].tzname(),
        settings=settings,
        scenarios=_hours_table(profiles),
        probabilities=_scenario_table(found, profiles, periods, is_lull),
        assignment=periods.labels.assign(scenario=found.assignment + 1),
        means=means,
        transport_distance=distance,
        paper_distance=paper_distance(_points(profiles, series), found.probabilities, points),
        distance_unit=series.unit,
    )


def _check(
    count: int, *, method: str, over: str, on: str, turbine: str | None, fuzziness: float | None
) -> None:
    for key, value, choices in (
        ("method", method, METHODS),
        ("over", over, _CUTTERS),
        ("on", on, _QUANTITIES),
    ):
        if value not in choices:
            raise InputError(f'{key} cannot be "{value}". {did_you_mean(value, choices)}')
    if not isinstance(count, int | np.integer) or count < 1:
        raise InputError(f"count must be a whole number of at least 1, and is {count}.")
    if turbine and on != "output":
        raise InputError('turbine has no effect unless the reduction is on "output". Add --on output.')
    if fuzziness is not None and method != "fuzzy-c-means":
        raise InputError('fuzziness has no effect unless the method is "fuzzy-c-means".')
    if fuzziness is not None and not 1 < fuzziness <= 5:
        raise InputError(f"fuzziness must be above 1 and at most 5, and is {fuzziness:g}.")


def _check_size(settings: ReductionSettings, count: int, size: int) -> None:
    has = f'"{settings.wind_model}" gives {size:,} whole {settings.over.removesuffix("s" * (size == 1))}'
    if size < count:
        raise InputError(
            f"{has}, and a count of {count:,} needs at least as many. Lower --count, or take more wind from "
            "a generator, such as --model markov --set study.years=50."
        )
    if size > _MOST_PERIODS:
        raise InputError(f"{has}, and at most {_MOST_PERIODS:,} can be reduced. Lower study.years.")


def _series(case: Case, label: str, model: WindModel, *, on: str, turbine: str | None) -> SeriesToReduce:
    if on == "output":
        return output_series(case, label, model, turbine=turbine)
    if on == "all":
        return combined_series(case, label, model)
    return speed_series(case, label, model)


def _points(profiles: Profiles, series: SeriesToReduce) -> np.ndarray:
    return np.hstack([rows / series.scales[name] for name, rows in profiles.items()])


def _profiles(found: Reduction, periods: Periods, series: SeriesToReduce) -> Profiles:
    """Return the scenarios in their own units. A picked period is copied, so it stays exact."""
    parts = zip(periods.values.items(), np.hsplit(found.scenarios, len(periods.values)), strict=True)
    picked = found.picks[:, None] >= 0
    return {
        name: np.where(picked, rows[found.picks], part * series.scales[name]) for (name, rows), part in parts
    }


def _worst_lull(periods: Periods, series: SeriesToReduce) -> int:
    if series.lull_threshold is None:
        raise InputError("The case has no turbine, and so no lull to keep. Leave out --keep-worst-lull.")
    wind = next(iter(periods.values.values()))
    return worst_lull_period(wind, threshold=series.lull_threshold, follows=periods.follows)


def _with_energy(
    profiles: Profiles, periods: Periods, probabilities: np.ndarray, *, fixed: np.ndarray
) -> Profiles:
    scaled = {}
    for name, rows in profiles.items():
        power = 3 if name == SPEED else 1
        try:
            scaled[name] = with_mean_of(periods.values[name], rows, probabilities, power=power, fixed=fixed)
        except ValueError:
            raise InputError(
                f"These scenarios cannot be scaled to the energy of {name}. Raise --count."
            ) from None
    return scaled


def _means(profiles: Profiles, periods: Periods, probabilities: np.ndarray) -> pd.DataFrame:
    quantities = [(name, name, 1) for name in profiles]
    if SPEED in profiles:
        quantities.append((f"{SPEED}_cubed", SPEED, 3))
    table = pd.DataFrame(
        {
            "quantity": quantity,
            "original": np.mean(periods.values[name] ** power),
            "reduced": probabilities @ np.mean(profiles[name] ** power, axis=1),
        }
        for quantity, name, power in quantities
    )
    return table.assign(change=table["reduced"] / table["original"].replace(0, np.nan) - 1)


def _warnings(found: Reduction, count: int, means: pd.DataFrame) -> list[Notice]:
    warnings = [
        Notice(
            f"The scenarios change the mean of {row.quantity} by {100 * row.change:+.0f} %. "
            "--preserve-energy scales them to keep it.",
            kind="setting",
            about="preserve_energy",
        )
        for row in means[means["quantity"] != SPEED].itertuples()
        if abs(row.change) > _NOTABLE_ENERGY_ERROR
    ]
    if len(found.scenarios) < count:
        cause = (
            "fuzzy centres merged: lower --fuzziness" if found.picks.min() < 0 else "no more periods differ"
        )
        sentence = f"The count is {len(found.scenarios)} and not {count}, because {cause}."
        warnings.append(Notice(sentence, kind="setting", about="count"))
    return warnings


def _hours_table(profiles: Profiles) -> pd.DataFrame:
    count, hours = next(iter(profiles.values())).shape
    index = pd.MultiIndex.from_product([range(1, count + 1), range(hours)], names=["scenario", "hour"])
    return pd.DataFrame({name: rows.ravel() for name, rows in profiles.items()}, index).reset_index()


def _scenario_table(
    found: Reduction, profiles: Profiles, periods: Periods, is_lull: np.ndarray
) -> pd.DataFrame:
    sources = periods.labels.convert_dtypes().reindex(found.picks).reset_index(drop=True)  # none for a centre
    return pd.DataFrame(
        {
            "scenario": np.arange(len(found.picks)) + 1,
            "probability": found.probabilities,
            "stands_for": np.bincount(found.assignment),
            **sources,
            "worst_lull": is_lull,
            **{f"mean_{name}": rows.mean(axis=1) for name, rows in profiles.items()},
        }
    )
