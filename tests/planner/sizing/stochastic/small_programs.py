"""Programs of a few hours, in whole numbers so that ties abound."""

import numpy as np

from models.timeline import GridHours, Timeline
from planner.case import Case
from planner.sizing.problem import Problem
from planner.sizing.stochastic.program import Effort
from tests.planner.sizing.small_problems import READY, battery, diesel

PRECISE = Effort(gap=1e-8, threads=1)


def by_hand(tables, load_kw, *, years=1, grid=None, **output_kw):
    """Return the problem of these hours, over one undiscounted year unless `tables` say otherwise."""
    tables = {"load": {"typical_day_kw": [1] * 24}, "economics": {"years": 1, "discount_rate": 0}} | tables
    timeline = Timeline(
        load_kw=np.array(load_kw, float),
        output_kw={name: np.array(kw, float) for name, kw in output_kw.items()},
        year_edges=np.linspace(0, len(load_kw), years + 1).astype(int)
        if np.isscalar(years)
        else np.array(years),
        grid=grid and GridHours(**{name: np.array(hours, float) for name, hours in grid.items()}),
    )
    return Problem(Case.from_tables(tables), timeline, threads=1)


def unit(capital, **keys):
    """Return the keys of something that costs `capital` over the one year."""
    return {"capital": capital, "life_years": 1} | keys


def ideal_battery(capital, **keys):
    return battery(**unit(capital, capacity_kwh=1, charge_efficiency=1, discharge_efficiency=1) | keys)


def random_problem(seed, *, stochastic=None):
    """Return a problem with a random mix of everything that the program takes on."""
    rng = np.random.default_rng(seed)

    def maybe(chance, **keys):
        return keys if rng.random() < chance else {}

    def pick(*values):
        return values[rng.integers(len(values))]

    def priced(capital, most):
        return {
            "capital": capital * rng.uniform(0.3, 2),
            "life_years": pick(2, 5),
            "count": [0, pick(0, *[most] * 7)],
        }

    def store():
        keys = {
            "capacity_kwh": pick(1, 2, 6, 60),
            "max_charge_kw": pick(1, 2),
            "max_discharge_kw": pick(1, 2),
        }
        keys |= {"charge_efficiency": pick(1, 0.5, 0.9), "discharge_efficiency": pick(1, 0.8)}
        keys |= (
            maybe(0.25, self_discharge_per_day=0.5) | maybe(0.1, fade_per_year=0.2) | maybe(0.3, min_soc=0.5)
        )
        return priced(500, 5) | keys

    def generator():
        return diesel(rated_kw=pick(1, 2), fuel_price=pick(0, 0.5, 1, 2), **priced(1500, 3))

    years, hours = pick(1, 2, 3), pick(1, 6, 10, 10)
    tables = {
        "load": {"typical_day_kw": [1] * 24} | maybe(0.1, growth_per_year=0.25),
        "economics": {"years": 3, "discount_rate": pick(0, 0.1)} | maybe(0.3, fuel_escalation_per_year=0.3),
        "turbines": {"wind": READY | priced(3000, 6) | maybe(0.2, count=[2, 6], existing=1)},
        "pv": maybe(0.7, sun=READY | priced(2000, 4) | maybe(0.1, degradation_per_year=0.2)),
        "batteries": maybe(0.9, store=store(), **maybe(0.2, other=store())),
        "generators": maybe(0.6, diesel=generator(), **maybe(0.2, spare=generator())),
        "inverter": {"efficiency": pick(1, 1, 0.8)} | maybe(0.25, rated_kw=1, count=[0, 6], capital=300),
        "reliability": {
            "max_unserved_fraction": pick(0, 0.05, 0.25, 1),
            "unserved_price": pick(0, 0, 0.3, 0.4, 3),
        }
        | maybe(0.25, years_meeting_target=pick(0.5, 1)),
        "limits": maybe(0.15, max_capital=12_000)
        | maybe(0.2, min_renewable_fraction=0.8)
        | maybe(0.2, max_co2_kg_per_year=2000),
        "stochastic": {"gap": 1e-8}
        | maybe(
            0.35, cvar_weight=pick(0.5, 1), cvar_level=pick(0, 0.5, 0.9), **maybe(0.3, cvar_of="unserved")
        )
        | maybe(0.2, probabilities=rng.dirichlet(np.ones(years)).tolist())
        | (stochastic or {}),
    }
    link = {"import_limit_kw": pick(1, 3), "export_limit_kw": pick(0, 2), "import_price": 0}
    tables |= maybe(0.25, grid=link | {"co2_kg_per_kwh": 0.3, "fixed_per_year": 100})

    def whole(low, high):
        return rng.integers(low, high + 1, years * hours)

    grid = {
        "available": whole(0, 4) > 0,
        "import_price": whole(-1, 5) / 10,
        "export_price": whole(-1, 2) / 10,
    }
    wind_kw = np.maximum(whole(-2, 3), pick(0, 0, -0.25))
    return by_hand(tables, whole(0, 4), years=years, grid=grid, wind=wind_kw, sun=np.maximum(whole(-1, 2), 0))
