"""A case that takes a few milliseconds to size, in a folder of its own."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from planner.case import load_case

CASE = """
name = "Hamlet"
seed = 3

[wind]
file = "mast.csv"
height_m = 20

[load]
typical_day_kw = [4, 4, 4, 4, 4, 5, 7, 9, 8, 7, 7, 7, 8, 7, 7, 7, 9, 12, 14, 13, 11, 8, 6, 5]

[economics]
years = 20
discount_rate = 0.06

[turbines.mill]
rated_kw = 10
cut_in = 3
rated_speed = 11
cut_out = 25
hub_height_m = 20
count = [0, 8]
capital = 45_000
life_years = 20

[batteries.cell]
capacity_kwh = 20
charge_efficiency = 0.95
discharge_efficiency = 0.95
count = [0, 15]
capital = 5_000
life_years = 10

[generators.diesel]
rated_kw = 15
count = [0, 1]
capital = 10_000
life_hours = 20_000
fuel_price = 1.5
fuel_l_per_kwh = 0.3

[reliability]
max_unserved_fraction = 0.02

[study]
wind_models = ["markov"]
methods = ["exact"]
years = 2

[ga]
population = 8
patience = 2
"""


def write_wind(folder, *, seed=0):
    shocks = np.random.default_rng(seed).normal(size=(2, 8760))
    speed = 1.7 * np.hypot(*lfilter([1], [1, -0.95], shocks))
    time = pd.date_range("2021-01-01", periods=8760, freq="h", tz="UTC")
    pd.DataFrame({"time": time, "wind_speed": speed.round(2)}).to_csv(folder / "mast.csv", index=False)


def hamlet(folder, more=""):
    folder.mkdir(exist_ok=True)
    write_wind(folder)
    (folder / "case.toml").write_text(CASE + more, encoding="utf-8")
    return load_case(folder)
