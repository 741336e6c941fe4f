"""A small case with made-up weather, written to a folder, and the command line called on it."""

import numpy as np
import pandas as pd
from click.testing import CliRunner
from scipy.signal import lfilter

from planner.cli import main

CASE = """\
name = "Village"
seed = 3

[site]
latitude = 52.0
longitude = 5.0
timezone = "+01:00"

[wind]
file = "wind.csv"
height_m = 30

[load]
typical_day_kw = [6, 6, 6, 6, 6, 8, 12, 14, 12, 10, 10, 10, 10, 10, 10, 10, 12, 16, 18, 16, 14, 10, 8, 6]

[economics]
years = 20
discount_rate = 0.06

[turbines.mill]
rated_kw = 20
cut_in = 3
rated_speed = 11
cut_out = 25
hub_height_m = 30
count = [0, 12]
capital = 60_000
life_years = 20

[batteries.store]
capacity_kwh = 20
charge_efficiency = 0.95
discharge_efficiency = 0.95
count = [0, 80]
capital = 8_000
life_years = 12

[reliability]
max_unserved_fraction = 0.03

[study]
wind_models = ["measured", "markov"]
methods = ["exact"]
years = 2
"""


def write_village(folder, *, days=365):
    """Write the case and its wind, and return the case file."""
    time = pd.date_range("2019-01-01", periods=24 * days, freq="h", tz="UTC")
    wind = lfilter([0.3], [1, -0.95], np.random.default_rng(0).normal(size=(2, len(time))))
    table = pd.DataFrame(
        {"time": time.strftime("%Y-%m-%dT%H:%MZ"), "wind_speed": (6 * np.hypot(*wind)).round(2)}
    )
    table.to_csv(folder / "wind.csv", index=False)
    (folder / "case.toml").write_text(CASE, encoding="utf-8")
    return folder / "case.toml"


def microplan(*words):
    """Call the command line. An error that would show a traceback is raised."""
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)
