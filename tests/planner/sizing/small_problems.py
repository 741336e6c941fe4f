"""Sizing problems small enough to enumerate."""

from itertools import product

import numpy as np

from planner.case import Case
from planner.sizing.problem import Problem
from tests.models.random_systems import random_timeline

READY = {"rated_kw": 1, "output_per_kw": {"file": "unused.csv"}}


def tables(**more):
    """Return the tables of a plain wind, PV and battery case."""
    return {
        "load": {"typical_day_kw": [1] * 24},
        "economics": {"years": 10, "discount_rate": 0.05},
        "turbines": {"wind": {**READY, "count": [0, 8], "capital": 9000, "life_years": 20}},
        "pv": {"sun": {**READY, "count": [0, 12], "capital": 7000, "life_years": 25}},
        "batteries": {"store": battery(count=[0, 20])},
        "reliability": {"max_unserved_fraction": 0.05},
    } | more


def battery(**keys):
    efficiencies = {"charge_efficiency": 0.9, "discharge_efficiency": 0.95}
    return {"capacity_kwh": 8, **efficiencies, "capital": 2500, "life_years": 8} | keys


def diesel(**keys):
    fuel = {"fuel_l_per_kwh": 0.3, "fuel_price": 1.5}
    return {"rated_kw": 5, **fuel, "count": [0, 3], "capital": 4000, "life_hours": 20_000} | keys


def problem_of(tables, *, seed=0, years=2, standby=False):
    case = Case.from_tables(tables)
    rng = np.random.default_rng(seed)
    return Problem(
        case, random_timeline(rng, [*case.turbines, *case.pv], hours=240, years=years, standby=standby)
    )


def random_problem(seed):
    """Return a problem with a random mix of every feature that bears on cost or feasibility."""
    rng = np.random.default_rng(seed)

    def maybe(chance, **keys):
        return keys if rng.random() < chance else {}

    def priced(low, high):
        prices = {"capital": rng.uniform(low, high), "replacement": rng.uniform(0, high)}
        return prices | {"life_years": rng.uniform(2, 15), "om_per_year": rng.uniform(0, low / 5)}

    def store():
        keys = maybe(0.5, life_cycles=rng.uniform(100, 3000)) | maybe(0.2, self_discharge_per_day=0.2)
        keys |= maybe(0.3, initial_soc=0.9) | maybe(0.2, fade_per_year=0.08) | maybe(0.5, min_soc=0.2)
        sizes = {"capacity_kwh": rng.uniform(4, 40), "max_discharge_kw": rng.uniform(1, 6)}
        return battery(count=[0, 6], **sizes, **priced(500, 4000), **keys)

    def generator():
        keys = maybe(0.5, min_load_fraction=0.5) | maybe(0.5, idle_fuel_l_per_hour=0.4, om_per_hour=0.2)
        return diesel(rated_kw=rng.uniform(2, 7), count=[0, 2], fuel_price=rng.uniform(0.1, 2), **keys)

    found = tables(
        economics={"years": 4, "discount_rate": rng.choice([0, 0.1]), "salvage": rng.random() < 0.7},
        turbines={
            "wind": {**READY, **priced(1000, 9000), "count": [0, 6]} | maybe(0.2, count=[2, 7], existing=2)
        },
        pv={"sun": {**READY, **priced(1000, 9000), "count": [0, 5], **maybe(0.2, degradation_per_year=0.05)}},
        batteries={"store": store(), **maybe(0.25, other=store())},
        generators=maybe(0.6, diesel=generator(), **maybe(0.25, spare=generator())),
        inverter={"efficiency": 0.9, **maybe(0.2, rated_kw=6, count=[1, 3], capital=500)},
        reliability={"max_unserved_fraction": rng.choice([0, 0.02, 0.1, 0.3, 1])}
        | maybe(0.5, unserved_price=rng.uniform(0, 2))
        | maybe(0.25, years_meeting_target=rng.choice([0.7, 1]))
        | maybe(0.15, max_lost_load_hours=1500),
        limits=maybe(0.15, max_capital=30_000)
        | maybe(0.15, min_renewable_fraction=0.7)
        | maybe(0.15, max_co2_kg_per_year=12_000),
    )
    found["load"] |= maybe(0.25, growth_per_year=0.1)
    found["economics"] |= maybe(0.25, fuel_escalation_per_year=0.2)
    link = {"import_limit_kw": 6, "import_price": 0, "co2_kg_per_kwh": 0.3, **maybe(0.5, export_limit_kw=4)}
    found |= maybe(0.25, grid=link)
    found["dispatch"] = maybe(0.5 * ("grid" in found), backup_soc=0.6)
    if found["generators"]:
        found["dispatch"] |= maybe(0.5, strategy=["battery-first", "load-following", "cycle-charging"])
        found |= maybe(0.25, reserve={"load_fraction": 0.2, "wind_fraction": 0.3})
        found["reliability"] |= maybe(0.2, max_capacity_shortage_fraction=0.1)
    return problem_of(found, seed=seed, years=4, standby=rng.random() < 0.5)


def every_design(problem):
    found = set()
    for part in problem.space.by_types():
        for counts in product(*(range(low, high + 1) for low, high in zip(part.low, part.high, strict=True))):
            found.update(problem.space.designs(list(counts)))
    return sorted(found)
