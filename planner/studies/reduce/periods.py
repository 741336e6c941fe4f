"""What `reduce` chooses among: wind speed, a turbine's output or all series, cut into days or years."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.case import Case
from planner.errors import InputError
from planner.inputs import Inputs, WindRecords, build_scenario, read_inputs, read_wind, sited_turbine
from planner.inputs.sun_years import daily_sun
from planner.notices import Notice, wind_model_notice
from planner.studies.common.wind_models import fit_wind, naming_the_model
from scenarios import WindModel
from scenarios.metrics.lulls import OUTPUT_LULL_SHARE, SPEED_LULL_SHARE
from scenarios.record import DAY, HOUR, day_table, fixed_zone

SPEED = "wind_speed"

# A year becomes a scenario with its gaps filled in, so it may have fewer than a whole year may.
_LEAST_MEASURED_SHARE = 0.95


@dataclass(frozen=True, eq=False, kw_only=True)
class SeriesToReduce:
    """Realisations with a column for each quantity, which counts in distances after division by its `scale`.

    A lull is where the first column is under `lull_threshold`; that is None if there is no wind.
    """

    realisations: list[pd.DataFrame]
    scales: dict[str, float]
    unit: str
    lull_threshold: float | None
    inputs: Inputs | WindRecords
    warnings: tuple[Notice, ...]
    turbine: str | None = None
    """The turbine whose curve was read beside `inputs`."""


def speed_series(case: Case, label: str, model: WindModel) -> SeriesToReduce:
    """Return the wind that `generate` gives."""
    records = read_wind(case)
    fitted = fit_wind(label, model, records, seed=case.seed)
    speeds = fitted.sample(case.study.years)
    return SeriesToReduce(
        realisations=[speed.to_frame(SPEED) for speed in speeds],
        scales={SPEED: 1},
        unit="m/s",
        lull_threshold=SPEED_LULL_SHARE * pd.concat(speeds).mean(),
        inputs=records,
        warnings=fitted.warnings,
    )


def output_series(case: Case, label: str, model: WindModel, *, turbine: str | None) -> SeriesToReduce:
    """Return the kW of one turbine in that wind."""
    name = turbine or case.first_turbine
    if name is None:
        raise InputError('To reduce on "output", the case needs a [turbines.NAME] table with a power curve.')
    wind = speed_series(case, label, model)
    machine, column = sited_turbine(case, wind.inputs, name), _output_column(name)
    return SeriesToReduce(
        realisations=[
            pd.DataFrame({column: machine.output_kw(speed[SPEED])}, speed.index)
            for speed in wind.realisations
        ],
        scales={column: 1},
        unit="kW",
        lull_threshold=OUTPUT_LULL_SHARE * machine.curve.peak_kw,
        inputs=wind.inputs,
        warnings=wind.warnings,
        turbine=name,
    )


def combined_series(case: Case, label: str, model: WindModel) -> SeriesToReduce:
    """Return the kW of one of each turbine and array, and the load. Wind, sun and load weigh the same."""
    inputs = read_inputs(case)
    sun = daily_sun(case, inputs)
    fitted = fit_wind(label, model, inputs.wind, seed=case.seed, sun=sun) if inputs.wind else None
    with naming_the_model(label):
        scenario = build_scenario(case, inputs, fitted.sample(case.study.years) if fitted else None)
    columns = {_output_column(name): output_kw for name, output_kw in scenario.timeline.output_kw.items()}
    realisations = list(scenario.by_realisation(columns | {"load_kw": scenario.timeline.load_kw}))
    table = pd.concat(realisations)
    kinds = [list(map(_output_column, case.turbines)), list(map(_output_column, case.pv)), ["load_kw"]]
    deviations = table.std(ddof=0).where(table.max() > table.min(), 1)
    warnings = (*(fitted.warnings if fitted else ()), *scenario.warnings)
    if fitted is None and label != "measured":
        warnings += (
            wind_model_notice(
                label, f'No turbine\'s output depends on wind speed, so "{label}" changes nothing.'
            ),
        )
    return SeriesToReduce(
        realisations=realisations,
        scales={column: deviations[column] * np.sqrt(len(kind)) for kind in kinds for column in kind},
        unit="standard deviations",
        lull_threshold=OUTPUT_LULL_SHARE * table.iloc[:, 0].max() if case.turbines else None,
        inputs=inputs,
        warnings=warnings,
    )


def _output_column(name: str) -> str:
    return f"{name}_output_kw"


@dataclass(frozen=True, eq=False, kw_only=True)
class Periods:
    """`values[quantity]` has a row for each period and a column for each of its hours.

    `labels` has each period's `realisation` and its `date` or `year`. `follows` is true of a period that
    begins where the one above it ends.
    """

    values: dict[str, np.ndarray]
    labels: pd.DataFrame
    follows: np.ndarray
    warnings: tuple[Notice, ...]


def cut_into_days(realisations: Sequence[pd.DataFrame]) -> Periods:
    """Return the days that have all 24 hours. Each realisation has a column for each quantity."""
    days = _days(realisations)
    whole = days.dropna()
    numbers, dates = (whole.index.get_level_values(level) for level in (0, 1))
    partial = len(days.dropna(how="all")) - len(whole)
    return Periods(
        values={name: whole[name].to_numpy() for name in realisations[0]},
        labels=pd.DataFrame({"realisation": numbers, "date": dates.to_numpy().astype("M8[D]").astype(str)}),
        follows=(numbers.diff() == 0) & (dates.diff() == DAY),
        warnings=_gap_notices({"Days that lack some of their hours are left out": partial}),
    )


def cut_into_years(realisations: Sequence[pd.DataFrame]) -> Periods:
    """Return the calendar years that are 95 % there, without 29 February. A gap takes the day before."""
    days = _days(realisations)
    numbers, dates = (days.index.get_level_values(level) for level in (0, 1))
    years, labels, left_out, filled_hours = [], [], 0, 0
    for (number, year), rows in days.groupby([numbers, dates.year]):
        calendar = pd.date_range(pd.Timestamp(year, 1, 1), pd.Timestamp(year, 12, 31))
        rows = rows.droplevel(0).reindex(calendar[(calendar.month != 2) | (calendar.day != 29)])
        missing = rows.iloc[:, :24].isna().to_numpy()
        if missing.mean() > 1 - _LEAST_MEASURED_SHARE or missing.all(axis=0).any():
            left_out += not missing.all()
            continue
        filled_hours += missing.sum()
        years.append(rows.ffill().bfill())
        labels.append((number, year))
    warnings = {
        "Calendar years that lack over 5 % of their hours are left out": left_out,
        "Missing hours take the value of the day before": filled_hours,
    }
    table = pd.DataFrame(labels, columns=["realisation", "year"], dtype=int)
    return Periods(
        values={name: np.reshape([year[name] for year in years], (-1, 8760)) for name in realisations[0]},
        labels=table,
        follows=((table["realisation"].diff() == 0) & (table["year"].diff() == 1)).to_numpy(),
        warnings=_gap_notices(warnings),
    )


def _gap_notices(counts: dict[str, int]) -> tuple[Notice, ...]:
    return tuple(
        Notice(f"{what}: {count:,}.", kind="data", about="wind.file")
        for what, count in counts.items()
        if count
    )


def _days(realisations: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return hourly means, with rows by realisation (from 1) and date, and columns by quantity and hour."""
    tables, zone = {}, fixed_zone(realisations[0].index[0])
    for number, realisation in enumerate(realisations, start=1):
        steps = realisation.tz_convert(zone).tz_localize(None)
        hourly = steps.resample(HOUR, origin=_first_hour(steps.index)).mean()
        tables[number] = pd.concat({name: day_table(hourly[name]) for name in hourly}, axis=1)
    return pd.concat(tables)


def _first_hour(times: pd.DatetimeIndex) -> pd.Timestamp:
    """Hourly stamps keep their minutes, as they must in a zone such as India's."""
    return times[0] if (times[1:] - times[:-1]).min() >= HOUR else times[0].floor("h")
