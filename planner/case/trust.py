"""The table that says how `run` judges its own answer."""

from planner.case.table import Table


class Trust(Table):
    """The cross-check of designs, and the interval on storage and cost."""
