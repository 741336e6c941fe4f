"""The village with a generator to choose, which takes a few milliseconds to size."""

from planner.case import load_case
from tests.planner.village import write_village

MORE = """
[generators.diesel]
rated_kw = 20
count = [0, 1]
capital = 10_000
life_hours = 20_000
fuel_price = 1.5
fuel_l_per_kwh = 0.3

[ga]
population = 8
patience = 2
"""
CHANGES = {"study.wind_models": ["markov"], "turbines.mill.count": [0, 8], "batteries.store.count": [0, 15]}


def hamlet(folder, more=""):
    folder.mkdir(exist_ok=True)
    file = write_village(folder)
    file.write_text(file.read_text(encoding="utf-8") + MORE + more, encoding="utf-8")
    return load_case(file, CHANGES)
