"""The results of `mcp`. These classes are also the format of `mcp.json`."""

from typing import TYPE_CHECKING

import pandas as pd

from planner.results.result import RESULT_KINDS, Result
from planner.results.stored import LongTable, ShortTable, Stored
from planner.results.views import Curve, ScatterView, SeriesView
from scenarios.mcp import Verdict
from scenarios.mcp.long_term import Energy

if TYPE_CHECKING:
    from planner.report.page import Page


class TurbineEnergy(Energy, frozen=True):
    """The annual energy of `turbine`, with P90 for one year and for the mean of the project's years."""

    turbine: str
    project_years: int
    p90_one_year_kwh: float
    p90_project_kwh: float
    uncertainty_method: str


class ReferenceCurves(Stored):
    """A reference's r by its shift (h), spectral density by period (h), and daily distance from the site."""

    r_by_shift: Curve
    spectrum: Curve
    recurrence: SeriesView | None


class McpViews(Stored):
    """What the charts draw, rounded. `measured` and `held_out` are two weeks of the overlap, in m/s."""

    references: dict[str, ReferenceCurves]
    site_spectrum: Curve
    scatter: ScatterView
    measured: SeriesView
    held_out: SeriesView


class McpSummary(Result):
    """The `references`, best first; the `methods` with their scores; and the site by the best `method`.

    `verdict` is on the reference that was used, after its `shift_hours`. `mean_m_s` is the long-term mean at
    the height of measurement, from `first_year` to `last_year`. `energy` is None if the turbine yields none.
    """

    kind = RESULT_KINDS["mcp"]
    references: ShortTable
    verdict: Verdict
    shift_hours: float
    folds: int
    random_folds: bool
    methods: ShortTable
    method: str
    relation: str
    first_year: int
    last_year: int
    mean_m_s: float
    measured_mean_m_s: float
    steps_by_source: dict[str, int]
    energy: TurbineEnergy | None
    views: McpViews

    def to_frame(self) -> pd.DataFrame:
        """Return a row of cross-validated scores for each method, and for each level of a granular one."""
        return self.methods.copy()

    def report(self) -> "Page":
        """Return the report. Its `figure(name)` gives any one chart."""
        from planner.report.mcp import mcp_page

        return mcp_page(self)

    def _tables(self) -> dict[str, pd.DataFrame]:
        by_year = self.energy.by_year_kwh if self.energy else {}
        return {
            "references": self.references,
            "methods": self.to_frame(),
            "annual_energy": pd.DataFrame(by_year.items(), columns=["year", "energy_kwh"]),
        }

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({self.name!r}, reference={self.verdict.name!r}, method={self.method!r})"
        )


class McpResults(McpSummary):
    """The summary, with the wind itself.

    `long_term` has `wind_speed`, with its variance restored, and `best_estimate`. `filled` is the site's
    record, with each speed's `source`.
    """

    long_term: LongTable
    filled: LongTable

    def _tables(self) -> dict[str, pd.DataFrame]:
        return super()._tables() | {"long_term": self.long_term, "filled": self.filled}
