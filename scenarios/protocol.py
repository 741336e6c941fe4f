"""What every wind model is: options that `fit` a record, and a fit that can `sample` years.

A *record* is a DataFrame with `wind_speed` (m/s) and perhaps `wind_direction` (degrees from north).
Its index is evenly spaced, an hour or a whole fraction of one apart, and holds the start of each
interval in a zone without daylight saving, so that every day has the same length. Gaps are NaN.
"""

from typing import ClassVar, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict


class WindDataError(ValueError):
    """The record cannot support what was asked of it. The message says what would."""


class WindFit(Protocol):
    """A fitted wind model. It may also have `warnings`, a tuple of sentences for the user."""

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        """Return realisations of wind speed at the measurement height, on the record's clock.

        A generator gives one realisation of `years` calendar years, from 1 January of the year in
        which most of the record's first twelve months lie. A reconstruction covers the reference's
        dates, and repeats them until `years` is reached if it has any randomness. No speed is
        negative or NaN: a time for which there is no wind is left out.
        """
        ...


@runtime_checkable
class WindModel(Protocol):
    """A way to turn a short record into many years."""

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> WindFit:
        """Learn from the site's record, and from a long reference if the model uses one."""
        ...


class ModelOptions(BaseModel):
    """Base of the built-in models. Their fields are the keys of `[wind_models.NAME]`."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)

    needs_reference: ClassVar[bool] = False
    needs_site: ClassVar[bool] = True
    pools_seasons: ClassVar[bool] = False
    """Whether it counts every hour alike, and so must be shown each season as often as any other."""
