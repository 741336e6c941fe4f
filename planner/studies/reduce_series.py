"""The series that `reduce` works on: wind speed, a turbine's output, or wind, sun and load together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.case import Case
from planner.errors import InputError
from planner.inputs import Inputs, WindRecords, build_weather, read_inputs, read_wind, sited_turbine
from planner.studies.wind import fit_wind, naming_the_model
from scenarios import WindModel
from scenarios.metrics.lulls import OUTPUT_LULL_SHARE, SPEED_LULL_SHARE

SPEED = "wind_speed"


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
    warnings: tuple[str, ...]
    turbine: str | None = None
    """The turbine whose curve was read beside `inputs`."""


def wind_speed(case: Case, label: str, model: WindModel) -> SeriesToReduce:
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


def turbine_output(case: Case, label: str, model: WindModel, *, turbine: str | None) -> SeriesToReduce:
    """Return the kW of one turbine in that wind."""
    name = turbine or case.first_turbine
    if name is None:
        raise InputError('To reduce on "output", the case needs a [turbines.NAME] table with a power curve.')
    wind = wind_speed(case, label, model)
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


def wind_sun_and_load(case: Case, label: str, model: WindModel) -> SeriesToReduce:
    """Return the kW of one of each turbine and array, and the load. Wind, sun and load weigh the same."""
    inputs = read_inputs(case)
    fitted = fit_wind(label, model, inputs.wind, seed=case.seed) if inputs.wind else None
    with naming_the_model(label):
        weather = build_weather(case, inputs, fitted.sample(case.study.years) if fitted else None)
    columns = {_output_column(name): output_kw for name, output_kw in weather.timeline.output_kw.items()}
    table = pd.DataFrame(columns | {"load_kw": weather.timeline.load_kw}, weather.time)
    kinds = [list(map(_output_column, case.turbines)), list(map(_output_column, case.pv)), ["load_kw"]]
    deviations = table.std(ddof=0).where(table.max() > table.min(), 1)
    warnings = (*(fitted.warnings if fitted else ()), *weather.warnings)
    if fitted is None and label != "measured":
        warnings += (f'No turbine\'s output depends on wind speed, so "{label}" changes nothing.',)
    return SeriesToReduce(
        realisations=[rows for _, rows in table.groupby(weather.realisation)],
        scales={column: deviations[column] * np.sqrt(len(kind)) for kind in kinds for column in kind},
        unit="standard deviations",
        lull_threshold=OUTPUT_LULL_SHARE * table.iloc[:, 0].max() if case.turbines else None,
        inputs=inputs,
        warnings=warnings,
    )


def _output_column(name: str) -> str:
    return f"{name}_output_kw"
