"""All the wind that the site's file holds, beyond `wind.period`. It is for judging, never for fitting."""

from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from models.timeline import WHOLE_YEAR_HOURS
from planner.case import Case
from planner.errors import InputError
from planner.inputs import build_weather, read_wind
from planner.results.trust import MeasuredYear
from planner.sizing.problem import Problem
from planner.studies.workbench import Workbench
from planner.trust.years import year_label
from scenarios import WindDataError

_COPY_R = 0.9999  # two cups on one mast agree less well


@dataclass(frozen=True, eq=False)
class MeasuredWind:
    """The problem on every measured hour, and the years of its timeline."""

    problem: Problem
    years: tuple[MeasuredYear, ...]


def without_period(case: Case) -> Case:
    """Return the case on the whole of its wind file."""
    return case.with_changes({"wind.period": None}) if case.wind and case.wind.period else case


def is_copy(reference: pd.DataFrame, speed: pd.Series) -> bool:
    """Whether a reference is the site's own wind, at whatever scale."""
    shared = pd.concat([speed, reference["wind_speed"]], axis=1, join="inner").dropna()
    return bool(shared.corr().iloc[0, 1] > _COPY_R)


def all_measured(bench: Workbench) -> MeasuredWind | None:
    """Return the whole record, or None if there is none or it is too short to plan on."""
    records = bench.inputs.wind
    if records is None or records.site.empty:
        return None
    fitted = records.site["wind_speed"].dropna()
    speed = _whole_speed(bench, fitted)
    for reference in records.references.values():
        if is_copy(reference, speed):  # then the fits have seen its years too
            fitted = fitted.combine_first(reference["wind_speed"].dropna())
    try:
        weather = build_weather(bench.case, bench.inputs, [speed])
    except WindDataError:
        return None
    edges, typical = weather.timeline.year_edges, records.records["wind"].typical_year
    years = []
    for start, stop in pairwise(edges):
        first, last = weather.time[start], weather.time[stop - 1]
        # A day's slack, as the period and the years may go by different clocks.
        seen = fitted.loc[first + pd.Timedelta(days=1) : last - pd.Timedelta(days=1)]
        years.append(
            MeasuredYear(
                label="typical year" if typical else year_label(first, last),
                hours=stop - start,
                whole=stop - start >= WHOLE_YEAR_HOURS,
                held_out=seen.empty,
            )
        )
    return MeasuredWind(Problem(bench.case, weather.timeline), _distinct(years))


def _whole_speed(bench: Workbench, fitted: pd.Series) -> pd.Series:
    case = bench.case
    if not (case.wind and case.wind.period):
        return fitted
    try:
        whole = read_wind(without_period(case).model_copy(update={"reference": None}))
    except InputError as error:  # the period may be there to keep a faulty part out
        bench.warnings.append(f"Designs are not checked on the wind outside wind.period. {error}")
        return fitted
    return whole.site["wind_speed"].dropna()


def _distinct(years: list[MeasuredYear]) -> tuple[MeasuredYear, ...]:
    """Tell apart two parts of years that fall in one calendar year."""
    found: dict[str, MeasuredYear] = {}
    for year in years:
        label = f"{year.label} (later)" if year.label in found else year.label
        found[label] = year.model_copy(update={"label": label})
    return tuple(found.values())
