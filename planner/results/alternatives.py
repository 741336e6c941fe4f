"""Designs other than the cheapest that a planner may prefer."""

from planner.results.plan import Plan
from planner.results.stored import Stored


class Architecture(Stored):
    """The best design with some of each kind of equipment in `name`, or None if none is feasible."""

    name: str
    plan: Plan | None

    def summary(self) -> dict[str, object]:
        """Return the architecture as one row of a table."""
        return {"architecture": self.name, **(self.plan.summary() if self.plan else {"feasible": False})}


class FrontPoint(Stored):
    """A design on the front of cost against unserved energy or CO₂."""

    design: dict[str, int]
    strategy: str
    npc: float
    unserved_fraction: float
    co2_kg: float

    def summary(self) -> dict[str, object]:
        """Return the point as one row of a table."""
        figures = self.model_dump(include={"strategy", "npc", "unserved_fraction"})
        return {**self.design, **figures, "operation.co2_kg": self.co2_kg}
