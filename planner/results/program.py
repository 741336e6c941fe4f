"""What the stochastic program says of its own design."""

from planner.results.stored import Stored


class Program(Stored):
    """The stochastic program's own objective and bound."""

    npc: float
    lower_bound: float
