"""Days drawn from a multivariate normal distribution, a baseline of Salehi Borujeni et al. 2021."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from scenarios.generators.seasons import season_warnings
from scenarios.protocol import ModelOptions
from scenarios.record import Clock, checked_speed, whole_days

_MIN_DAYS = 30
_NOTABLE_MEAN_RISE = 0.05


@dataclass(frozen=True, eq=False)
class GaussianFit:
    """`mean` (m/s) and `covariance` run over the steps of a day."""

    clock: Clock
    mean: np.ndarray
    covariance: np.ndarray
    warnings: tuple[str, ...]

    @property
    def diagnostics(self) -> dict[str, float]:
        from scipy.special import ndtr

        deviation = np.sqrt(self.covariance.diagonal()).clip(1e-12)
        return {"Share of draws raised to zero": float(ndtr(-self.mean / deviation).mean())}

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        """Return independent days. Negative draws become calms, which raises the mean a little."""
        values, vectors = np.linalg.eigh(self.covariance)
        # The symmetric root is unique, and exists when there are fewer days than steps.
        root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
        days = self.mean + rng.standard_normal((len(self.clock.dates(years)), len(self.mean))) @ root
        return [self.clock.series(days.clip(0))]


class Gaussian(ModelOptions):
    """Normal days with the mean and covariance of the measured ones."""

    pools_seasons: ClassVar[bool] = True

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> GaussianFit:
        speed = checked_speed(site, model="gaussian", min_days=_MIN_DAYS)
        days = whole_days(speed, model="gaussian", min_days=_MIN_DAYS)
        warnings = season_warnings(days.index, model="gaussian") + _mean_warnings(days)
        return GaussianFit(Clock.of(speed), days.mean().to_numpy(), days.cov().to_numpy(), warnings)


def _mean_warnings(days: pd.DataFrame) -> tuple[str, ...]:
    """Warn if calms in place of negative draws raise the mean much: E[max(v, 0)] = μ Φ(μ/σ) + σ φ(μ/σ)."""
    from scipy.special import ndtr

    mean, deviation = days.mean(), days.std().clip(lower=1e-12)
    ratio = mean / deviation
    raised = mean * ndtr(ratio) + deviation * np.exp(-(ratio**2) / 2) / np.sqrt(2 * np.pi)
    rise = raised.sum() / mean.sum() - 1
    if rise <= _NOTABLE_MEAN_RISE:
        return ()
    return (
        f'"gaussian" raises the mean speed by {100 * rise:.0f} %: this wind is too skewed. Use "copula".',
    )
