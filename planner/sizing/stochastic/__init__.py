"""The two-stage stochastic program: whole numbers of units first, then each scenario's hours.

`years` and `days` make the scenarios, `formulation` makes a `Program` of them, and `extensive` states it
in Pyomo. `l_shaped` solves it by a `master` and `cuts`, which come from `greedy` passes or an `hourly_lp`.
"""

from planner.sizing.stochastic.method import size_on_days, size_on_years

__all__ = ["size_on_days", "size_on_years"]
