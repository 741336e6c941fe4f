"""Regression that shrinks what a short record cannot tell, and knows how unsure it is."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

FREE = 10.0  # a prior deviation so wide that the data decide


@dataclass(frozen=True, eq=False)
class Estimate:
    """A normal posterior on some weights."""

    weights: np.ndarray
    covariance: np.ndarray

    @classmethod
    def fit(cls, x: np.ndarray, y: np.ndarray, *, noise: float, prior: np.ndarray) -> Self:
        """Regress `y` on `x`, for errors of variance `noise` and weights of deviation `prior` about 0.

        Covariance C = (XᵀX / noise + diag(prior⁻²))⁻¹, and weights C Xᵀy / noise.
        """
        covariance = np.linalg.inv(x.T @ x / noise + np.diag(prior**-2.0))
        return cls(covariance @ x.T @ y / noise, covariance)

    @classmethod
    def fit_widening(cls, x: np.ndarray, y: np.ndarray, *, noise: float, prior: np.ndarray) -> Self:
        """Fit, with a wider prior on any weight that stands more than three standard errors from 0.

        The priors suit ordinary climates, and must not flatten a monsoon. At two standard errors, one
        freak month would pass for a season.
        """
        loose = cls.fit(x, y, noise=noise, prior=np.maximum(prior, 0.5))
        proven = loose.weights**2 - 3**2 * np.diag(loose.covariance)
        return cls.fit(x, y, noise=noise, prior=np.sqrt(np.maximum(prior**2, proven)))

    def redrawn(self, rng: np.random.Generator) -> Self:
        """Return the estimate with other weights that the data allow."""
        step = np.linalg.cholesky(self.covariance) @ rng.standard_normal(len(self.weights))
        return replace(self, weights=self.weights + step)


def yearly_waves(dates: pd.DatetimeIndex, harmonics: int) -> np.ndarray:
    """Return a row for each date: 1, then the cosine and sine of each harmonic of the year."""
    angle = 2 * np.pi * (dates.day_of_year.to_numpy() - 0.5) / 365.25
    waves = [wave(k * angle) for k in range(1, harmonics + 1) for wave in (np.cos, np.sin)]
    return np.column_stack([np.ones(len(dates)), *waves])
