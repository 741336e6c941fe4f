"""The Weibull distribution of wind speed, with a share of calms."""

from dataclasses import dataclass
from math import gamma
from typing import Self

import numpy as np

from scenarios.marginals import spread_ties
from scenarios.protocol import WindDataError

SHAPE_RANGE = (0.1, 100.0)


@dataclass(frozen=True, kw_only=True)
class WeibullDistribution:
    """F(v) = calm_share + (1 - calm_share) (1 - exp(-(v / scale)^shape))."""

    shape: float
    scale_m_s: float
    calm_share: float = 0.0

    @classmethod
    def with_mean(cls, mean_m_s: float, *, shape: float) -> Self:
        """Return the distribution of this mean and shape: c = mean / Γ(1 + 1/k)."""
        return cls(shape=shape, scale_m_s=mean_m_s / gamma(1 + 1 / shape))

    def speed_at(self, scores: np.ndarray) -> np.ndarray:
        """Return the speeds (m/s) that have these standard normal scores."""
        from scipy.special import log_ndtr

        hazard = np.log1p(-self.calm_share) - log_ndtr(-scores)
        return self.scale_m_s * np.maximum(hazard, 0) ** (1 / self.shape)


def fit_weibull(speeds: np.ndarray) -> WeibullDistribution:
    """Return the maximum likelihood fit to the speeds above zero, with the zeros as the calm share.

    k solves Σ v^k ln v / Σ v^k - 1/k = mean(ln v), and c = mean(v^k)^(1/k). Rounding is undone first.
    """
    from scipy.optimize import brentq

    known = spread_ties(speeds)
    moving = known[known > 0]
    logs = np.log(moving / moving.max(initial=0))  # at most 0, so that no power overflows

    def score(shape: float) -> float:
        return float(np.average(logs, weights=np.exp(shape * logs)) - 1 / shape - logs.mean())

    if len(moving) < 2 or score(SHAPE_RANGE[0]) * score(SHAPE_RANGE[1]) > 0:
        raise WindDataError(
            "A Weibull fit needs speeds above zero that vary. Check the column and the sensor."
        )
    shape = brentq(score, *SHAPE_RANGE)
    scale = moving.max() * np.mean(np.exp(shape * logs)) ** (1 / shape)
    return WeibullDistribution(shape=shape, scale_m_s=float(scale), calm_share=1 - len(moving) / len(known))
