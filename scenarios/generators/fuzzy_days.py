"""Typical days from fuzzy c-means, the clustering baseline of Salehi Borujeni et al. 2021."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from scenarios.generators.seasons import season_warnings
from scenarios.protocol import ModelOptions
from scenarios.record import Clock, checked_speed, whole_days
from scenarios.reduction import reduce_scenarios

_MIN_DAYS = 14
_DAYS_PER_CLUSTER = 3


@dataclass(frozen=True, eq=False)
class FuzzyDaysFit:
    """`days` (m/s) has a row for each typical day; its probability is the share of days nearest to it."""

    clock: Clock
    days: np.ndarray
    probabilities: np.ndarray
    warnings: tuple[str, ...]

    @property
    def diagnostics(self) -> dict[str, float]:
        return {"Typical days": len(self.days)}

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        drawn = rng.choice(len(self.days), len(self.clock.dates(years)), p=self.probabilities)
        return [self.clock.series(self.days[drawn])]


class FuzzyDays(ModelOptions):
    """Independent draws from the centres of fuzzy clusters of the measured days."""

    pools_seasons: ClassVar[bool] = True

    clusters: int = Field(10, ge=1, le=365)
    fuzziness: float = Field(2.0, gt=1, le=5, description="The exponent m. Near 1 this is k-means.")
    days: Literal["centres", "nearest"] = Field(
        "centres", description="The smooth centres, or the measured day nearest to each."
    )

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> FuzzyDaysFit:
        min_days = max(_MIN_DAYS, _DAYS_PER_CLUSTER * self.clusters)
        speed = checked_speed(site, model="fuzzy-days", min_days=min_days)
        table = whole_days(speed, model="fuzzy-days", min_days=min_days)
        measured = table.to_numpy()
        found = reduce_scenarios(measured, self.clusters, method="fuzzy-c-means", fuzziness=self.fuzziness)
        typical = found.scenarios
        if self.days == "nearest":
            typical = measured[[np.linalg.norm(measured - centre, axis=1).argmin() for centre in typical]]
        warnings = season_warnings(table.index, model="fuzzy-days")
        return FuzzyDaysFit(Clock.of(speed), typical, found.probabilities, warnings)
