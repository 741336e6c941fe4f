"""What all MCP methods share: pairing, the time shift, and the reconstruction that a fit gives."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import field_validator

from scenarios.mcp.pairing import YEAR, Pair, best_shift_hours, pair_records, require_variation
from scenarios.mcp.relations import Relation
from scenarios.mcp.residuals import Residuals, learn_residuals
from scenarios.mcp.verdict import assess_reference
from scenarios.protocol import ModelOptions, WindDataError
from scenarios.record import HOUR


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A fitted MCP method. The reference in `pair` has been moved `shift_hours` later."""

    pair: Pair
    relation: Relation
    shift_hours: float
    residuals: Residuals | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return assess_reference(self.pair).warnings

    def predict(self, rows: np.ndarray) -> np.ndarray:
        """Return the estimate of the site's speed (m/s) in rows where the reference is known."""
        return np.maximum(self.relation.predict(self.pair, rows), 0)

    def learn_residuals(self, rng: np.random.Generator) -> Residuals:
        """Return how the site's wind scatters around this fit in the overlap."""
        return learn_residuals(self.pair, self.predict(self.pair.overlap), rng)

    @cached_property
    def estimate(self) -> np.ndarray:
        """The estimate (m/s) in every row where the reference is known."""
        return self.predict(self.pair.known)

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        """Return the site's wind on the reference's dates; with residuals, until `years` are reached."""
        rows = self.pair.known
        speeds = [self.estimate]
        if self.residuals:
            # The slack keeps a reference that lacks a few hours from costing a whole further realisation.
            count = max(ceil(years / (len(rows) * self.pair.step / YEAR) - 0.002), 1)
            speeds = [self.residuals.added_to(self.estimate, rows, rng) for _ in range(count)]
        return [
            pd.Series(speed, index=self.pair.times[rows], name="wind_speed", copy=True) for speed in speeds
        ]


class Method(ModelOptions):
    """Base of the MCP methods, each of which adds its own options and `learn`."""

    needs_reference: ClassVar[bool] = True

    shift_hours: float | Literal["best"] = 0.0
    restore_variance: bool = False

    @field_validator("shift_hours", mode="before")
    @classmethod
    def _within_a_day(cls, value: Any) -> Any:
        if value != "best" and not (type(value) in (int, float) and abs(value) <= 24):
            raise ValueError('must be "best" or a number of hours from -24 to 24')
        return value

    @abstractmethod
    def learn(self, pair: Pair, rng: np.random.Generator) -> Relation:
        """Learn from the rows in which site and reference overlap."""

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> Reconstruction:
        """Learn how the site follows the reference in the time that they share."""
        if reference is None:
            raise WindDataError("This wind model needs a long reference record. Add a [reference] table.")
        return self.fit_pair(pair_records(site, reference), rng=rng)

    def fit_pair(self, pair: Pair, *, rng: np.random.Generator) -> Reconstruction:
        """Fit on records that are already paired."""
        shift = best_shift_hours(pair) if self.shift_hours == "best" else self.shift_hours
        pair = pair.shifted(shift)
        require_variation(pair)
        fit = Reconstruction(pair, self.learn(pair, rng), pair.steps(shift) * pair.step / HOUR)
        return replace(fit, residuals=fit.learn_residuals(rng)) if self.restore_variance else fit
