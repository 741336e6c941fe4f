"""A flat load of 10 kW for 20 years at 6 %, whose costs can be worked out by hand."""

from planner import Case

ANNUITY = (1 - 1.06**-20) / 0.06
DIESEL = {
    "rated_kw": 20,
    "idle_fuel_l_per_hour": 1,
    "fuel_l_per_kwh": 0.25,
    "fuel_price": 1,
    "capital": 10_000,
    "life_years": 20,
    "count": [0, 2],
}
BATTERY = {
    "capacity_kwh": 10,
    "charge_efficiency": 0.95,
    "discharge_efficiency": 0.95,
    "capital": 5000,
    "life_years": 10,
    "count": [0, 9],
}
GRID = {"import_limit_kw": 100, "import_price": 0.1}
NIGHTLY_OUTAGE = GRID | {"outages": [{"start": "04:00", "hours": 2}]}


def flat(**tables):
    economics = {"years": 20, "discount_rate": 0.06, "currency": "€"}
    plain = {"economics": economics, "load": {"typical_day_kw": [10] * 24}, "trust": {"interval": False}}
    return Case.from_tables(plain | tables)


def expensive_grid(price=0.6, **tables):
    """Return a case whose generator costs 3.50 an hour, and which the default strategy never starts."""
    return flat(generators={"diesel": DIESEL}, grid=GRID | {"import_price": price}, **tables)
