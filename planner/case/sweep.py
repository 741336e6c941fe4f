"""The table of a sensitivity sweep."""

from planner.case.table import Table


class Sweep(Table):
    """What `sweep` varies."""
