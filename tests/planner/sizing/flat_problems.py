"""Problems whose money can be worked out by hand: ten undiscounted years of a flat 10 kW, or 87,600 kWh."""

from planner.sizing.assessment import assess
from tests.planner.sizing.small_problems import READY
from tests.planner.sizing.stochastic.small_programs import by_hand

FUEL = 21_900  # a year, if generators serve all the load
# A unit gives 1 kW at all hours, which spares 2,190 of fuel a year.
ARRAY = READY | {"count": [0, 10], "capital": 8760, "life_years": 10}
GENERATOR = {"rated_kw": 4, "fuel_l_per_kwh": 0.25, "fuel_price": 1, "capital": 1000, "life_years": 10}
GRID = {"import_limit_kw": 99, "import_price": 0}


def flat(*, load_kw=(10, 10), sun=(1, 1), price=0.2, available=(1, 1), **tables):
    """`price` and `available` are the grid's, if there is one."""
    tables = {"economics": {"years": 10, "discount_rate": 0}, "pv": {"sun": ARRAY}} | tables
    hours = {"available": available, "import_price": [price] * 2, "export_price": [0, 0]}
    return by_hand(tables, load_kw, grid=hours, **dict.fromkeys(tables["pv"], sun))


def plan_of(problem, **counts):
    """A count that is left out is the lowest of its range."""
    counts = problem.system.named(problem.space.low) | counts
    return assess(problem, problem.design_of(counts, problem.case.dispatch.strategies[0]), "given")
