"""How results show themselves in a notebook."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planner.report.page import Page


class Displayed(ABC):
    """A result that a notebook shows as the headlines and the first table of its report."""

    @abstractmethod
    def report(self) -> "Page":
        """Return the report. Its `figure(name)` gives any one chart."""

    def _repr_html_(self) -> str:
        from planner.report.notebook import page_summary_html

        return page_summary_html(self.report())
