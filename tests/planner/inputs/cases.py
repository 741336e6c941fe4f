"""Small cases for the tests of the inputs."""

import numpy as np
import pandas as pd

from planner.case.schema import Case
from planner.inputs import build_scenario, read_inputs

PRICED = {"count": 1, "capital": 1, "life_years": 20}
CUBIC = {"rated_kw": 1000, "cut_in": 0, "rated_speed": 10, "cut_out": 25, "hub_height_m": 10, **PRICED}
ARRAY = {"rated_kw": 1, **PRICED}
FLAT = {"typical_day_kw": [1] * 24}
WIND = {"height_m": 10}


def hours(start="2021", count=8760, *, tz="UTC", freq="h"):
    return pd.date_range(start, periods=count, freq=freq, tz=tz, unit="s", name="time")


def steady(speed, *args, **kwargs):
    return pd.Series(float(speed), hours(*args, **kwargs))


def noisy(index, low, high):
    """Values that no check of quality takes for a stuck sensor."""
    return np.random.default_rng(0).uniform(low, high, len(index)).round(2)


def write(folder, name, index, **columns):
    pd.DataFrame(columns, index=index).to_csv(folder / name)
    return name


def make_case(folder=".", **tables):
    return Case.from_tables({key: t for key, t in ({"load": FLAT} | tables).items() if t}, folder=folder)


def windy_case(folder=".", **tables):
    return make_case(folder, **{"wind": WIND, "turbines": {"t": CUBIC}} | tables)


def weather_of(case, *realisations):
    return build_scenario(case, read_inputs(case), list(realisations) or None)
