"""Years of wind from one wind model."""

import numpy as np
import pandas as pd

from planner.case import Case
from planner.case.study import MAX_YEARS
from planner.errors import InputError
from planner.inputs import read_wind
from planner.studies.memory import require_room_for_wind
from planner.studies.wind import fit_wind, one_model
from scenarios import WindModel


def generate(case: Case, wind_model: str | WindModel, *, years: int | None = None) -> pd.DataFrame:
    """Return `realisation` (from 1), `time` and `wind_speed` at the height of measurement.

    It is the wind that `run` sizes on, before `wind.scale`. `years` defaults to `study.years`. The table's
    `attrs["warnings"]` holds what the user should know of the data and the fit.
    """
    years = case.study.years if years is None else years
    if not 1 <= years <= MAX_YEARS:
        raise InputError(f"years must be from 1 to {MAX_YEARS:,}, and is {years:,}.")
    require_room_for_wind(case, years=years)
    label, model = one_model(case, wind_model)
    records = read_wind(case)
    fitted = fit_wind(label, model, records, seed=case.seed)
    realisations = fitted.sample(years)
    speed = pd.concat(realisations)
    numbers = np.repeat(np.arange(1, len(realisations) + 1), [len(part) for part in realisations])
    table = pd.DataFrame({"realisation": numbers, "time": speed.index, "wind_speed": speed.to_numpy()})
    table.attrs["warnings"] = (*records.warnings, *fitted.warnings)
    return table
