"""The case file: its tables, and how it is read, changed and checked."""

from planner.case.loading import load_case
from planner.case.schema import Case

__all__ = ["Case", "load_case"]
