"""The result of `validate`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.results.wind_study import WindStudy
from scenarios.metrics import Comparison

if TYPE_CHECKING:
    from planner.report.page import Page


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Validation(WindStudy):
    """Each wind model against the record, by label, with `measured` first.

    `speed` is in m/s at the height of measurement, and `output` is a share of the rating of `turbine`,
    which is None for the generic one. `diagnostics` holds what each fit says of itself.
    """

    stem = "validation"
    speed: dict[str, Comparison]
    output: dict[str, Comparison]
    turbine: str | None
    diagnostics: dict[str, dict[str, float]]

    def to_frame(self) -> pd.DataFrame:
        """Return a row of statistics for each quantity and wind model."""
        return self._stacked(lambda found: found.statistics.to_frame().T)

    def tables(self) -> dict[str, pd.DataFrame]:
        fits = [(label, *figure) for label, figures in self.diagnostics.items() for figure in figures.items()]
        return {
            "statistics": self.to_frame(),
            "by_hour": self._stacked(_by_hour),
            "autocorrelation": self._stacked(_autocorrelation),
            "density": self._stacked(_density),
            "lulls": self._stacked(lambda found: found.lulls.exceedance().reset_index()),
            "fits": pd.DataFrame(fits, columns=["wind_model", "figure", "value"]),
        }

    def summary(self) -> dict[str, Any]:
        return {"turbine": self.turbine, "statistics": self.to_frame(), "fits": self.diagnostics}

    def report(self) -> "Page":
        from planner.report.validate import validation_page

        return validation_page(self)

    def _stacked(self, table_of: Callable[[Comparison], pd.DataFrame]) -> pd.DataFrame:
        tables = {
            (quantity, label): table_of(found)
            for quantity, models in (("speed", self.speed), ("output", self.output))
            for label, found in models.items()
        }
        return pd.concat(tables, names=["quantity", "wind_model"]).droplevel(-1).reset_index()


def _by_hour(found: Comparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "hour": range(24),
            "mean": found.daily_profile,
            "rank_correlation_next_hour": found.next_hour_rank_correlation,
            "kruskal_wallis_p": found.kruskal_wallis_p,
        }
    )


def _autocorrelation(found: Comparison) -> pd.DataFrame:
    return pd.Series(found.autocorrelation, name="autocorrelation").rename_axis("lag_hours").reset_index()


def _density(found: Comparison) -> pd.DataFrame:
    return found.density.rename("density").rename_axis("value").reset_index()
