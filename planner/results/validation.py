"""The results of `validate`. These classes are also the format of `validation.json`."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import pandas as pd

from planner.results.result import RESULT_KINDS, Result
from planner.results.stored import ShortTable, Stored
from planner.results.views import Curve, Gappy

if TYPE_CHECKING:
    from planner.report.page import Page


class Curves(Stored):
    """What lies behind one model's statistics. `autocorrelation` is by lag from 0 h.

    `lulls` has how many a year last at least so many hours. The rest go by the hour of the day.
    """

    density: Curve
    autocorrelation: Gappy
    lulls: Curve
    daily_profile: Gappy
    next_hour_rank_correlation: Gappy
    kruskal_wallis_p: Gappy


class Validation(Result):
    """Each wind model against the record, with `measured` first. Hours are those of the clock `zone`.

    A quantity is "speed", in m/s at the height of measurement, or "output", as a share of the rating of
    `turbine`, which is None for the generic one. `curves` goes by quantity and then by model, and
    `rank_correlations` has each model's 24 by 24 matrix for speed. `fits` has what each fit says of itself.
    """

    kind = RESULT_KINDS["validation"]
    zone: str
    turbine: str | None
    statistics: ShortTable
    fits: ShortTable
    curves: dict[str, dict[str, Curves]]
    rank_correlations: dict[str, tuple[Gappy, ...]]

    def to_frame(self) -> pd.DataFrame:
        """Return a row of statistics for each quantity and wind model."""
        return self.statistics.copy()

    def report(self) -> "Page":
        """Return the report. Its `figure(name)` gives any one chart."""
        from planner.report.validate import validation_page

        return validation_page(self)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            "statistics": self.to_frame(),
            "by_hour": self._stacked(_by_hour),
            "autocorrelation": self._stacked(_autocorrelation),
            "density": self._stacked(lambda found: _points(found.density, "value", "density")),
            "lulls": self._stacked(lambda found: _points(found.lulls, "at_least_hours", "per_year")),
            "fits": self.fits,
        }

    def _stacked(self, table_of: Callable[[Curves], pd.DataFrame]) -> pd.DataFrame:
        tables = {
            (quantity, label): table_of(found)
            for quantity, models in self.curves.items()
            for label, found in models.items()
        }
        return pd.concat(tables, names=["quantity", "wind_model"]).droplevel(-1).reset_index()

    def __repr__(self) -> str:
        return f"Validation({self.name!r}, wind_models={list(self.rank_correlations)})"


def _by_hour(found: Curves) -> pd.DataFrame:
    columns = {
        "mean": found.daily_profile,
        "rank_correlation_next_hour": found.next_hour_rank_correlation,
        "kruskal_wallis_p": found.kruskal_wallis_p,
    }
    return pd.DataFrame(columns, dtype=float).reset_index(names="hour")


def _autocorrelation(found: Curves) -> pd.DataFrame:
    return pd.DataFrame({"autocorrelation": found.autocorrelation}, dtype=float).reset_index(
        names="lag_hours"
    )


def _points(curve: Curve, x: str, y: str) -> pd.DataFrame:
    return pd.DataFrame({x: curve.x, y: curve.y}, dtype=float)
