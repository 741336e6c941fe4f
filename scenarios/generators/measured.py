"""The record itself, as a wind model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from scenarios.protocol import ModelOptions
from scenarios.record import checked_speed


@dataclass(frozen=True, eq=False)
class MeasuredFit:
    speed: pd.Series

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        """Return the record with its gaps left out, whatever `years` is."""
        return [self.speed.copy()]


class Measured(ModelOptions):
    """Use the measured wind as it is."""

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> MeasuredFit:
        return MeasuredFit(checked_speed(site, model="measured", min_days=0, varying=False).dropna())
