"""The small case in the forms that a report must cope with."""

import numpy as np
import pandas as pd

import planner
from tests.planner.village import write_village

QUICK = {"trust.interval": False, "trust.wind_model": "measured", "study.wind_models": ["measured"]}
DIESEL = {
    "rated_kw": 20,
    "count": [0, 1],
    "capital": 10_000,
    "life_hours": 20_000,
    "fuel_price": 1.5,
    "fuel_l_per_kwh": 0.3,
}
ARRAY = {
    "rated_kw": 5,
    "output_per_kw": {"file": "sun.csv", "column": "output"},
    "count": [0, 40],
    "capital": 5_000,
    "life_years": 25,
}


def village(folder, changes=None, *, days=365):
    """Return the case. `sun.csv` has a ready output, and `airport.csv` a reference with directions."""
    file = write_village(folder, days=days)
    wind = pd.read_csv(folder / "wind.csv")
    sun = np.sin(2 * np.pi * (np.arange(len(wind)) % 24 - 6) / 24).clip(0)
    wind[["time"]].assign(output=0.6 * sun.round(3)).to_csv(folder / "sun.csv", index=False)
    rng = np.random.default_rng(1)
    airport = wind.assign(
        wind_speed=(0.5 * wind["wind_speed"] + rng.uniform(0, 1, len(wind))).round(1),
        wind_direction=rng.normal(270, 12, len(wind)).round(),
    )
    airport.to_csv(folder / "airport.csv", index=False)
    return planner.load_case(file, QUICK | (changes or {}))
