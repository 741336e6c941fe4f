"""What a sweep keeps of each sizing. These classes are part of the format of `sweep.json`."""

from typing import Literal, Self

from planner.results.plan import Plan
from planner.results.stored import Stored


class Figures(Stored):
    """The chief figures of a plan. `capital` is the first outlay; fuel and CO₂ are per year."""

    design: dict[str, int]
    strategy: str
    architecture: str
    storage_kwh: float
    npc: float
    lcoe: float | None
    unserved_fraction: float
    capital: float
    renewable_fraction: float
    fuel_l: float
    co2_kg: float
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, plan: Plan, *, architecture: str) -> Self:
        return cls(
            **plan.model_dump(include=set(cls.model_fields)),
            architecture=architecture,
            capital=plan.costs.capital,
            fuel_l=plan.operation.fuel_l,
            co2_kg=plan.operation.co2_kg,
        )


class Row(Stored):
    """One point, by its place in the sweep's `points`, under one wind model and method.

    `missed` has a plan, which falls short of a requirement when it is simulated hour by hour. The other
    statuses but `ok` have none.
    """

    point: int
    wind_model: str
    method: str
    status: Literal["ok", "missed", "infeasible", "gave-up", "failed"] = "ok"
    reason: str = ""
    plan: Figures | None = None
    weather_warnings: tuple[str, ...] = ()
