"""The result of `reduce`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from planner.results.wind_study import WindStudy

if TYPE_CHECKING:
    from planner.report.page import Page


@dataclass(frozen=True, kw_only=True)
class ReductionSettings:
    """What was reduced, and how. See `planner.reduce`."""

    wind_model: str
    method: str
    over: str
    on: str
    keep_worst_lull: bool
    preserve_energy: bool
    fuzziness: float | None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ScenarioSet(WindStudy):
    """A few days or years that stand for many. Scenarios are numbered from 1.

    `scenarios` has their hours, `probabilities` a row for each, and `assignment` the scenario of each
    original day or year. `means` compares them with the originals. Both distances are in `distance_unit`;
    `paper_distance` is Eq. 17 of Salehi Borujeni et al. (2021).
    """

    stem = "reduction"
    settings: ReductionSettings
    scenarios: pd.DataFrame
    probabilities: pd.DataFrame
    assignment: pd.DataFrame
    means: pd.DataFrame
    transport_distance: float
    paper_distance: float
    distance_unit: str

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each scenario."""
        return self.probabilities.copy()

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in ("scenarios", "probabilities", "assignment", "means")}

    def summary(self) -> dict[str, Any]:
        return asdict(self.settings) | {
            "periods": len(self.assignment),
            "transport_distance": self.transport_distance,
            "paper_distance": self.paper_distance,
            "distance_unit": self.distance_unit,
            "scenarios": self.probabilities,
            "means": self.means,
        }

    def report(self) -> "Page":
        from planner.report.reduce import reduction_page

        return reduction_page(self)
