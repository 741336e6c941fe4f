"""The table of the stochastic program."""

from planner.case.table import Table


class Stochastic(Table):
    """The methods `stochastic` and `stochastic-days`."""
