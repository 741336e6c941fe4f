"""How near an estimate of the site's wind comes to what was measured."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scenarios.mcp.correlation import correlation
from scenarios.mcp.embedding import Embedding, mean_recurrence, recurrence_diagonal

PowerCurve = Callable[[np.ndarray], np.ndarray]  # speed at the measurement height (m/s) to output (kW)
CALM_M_S = 1.0


@dataclass(frozen=True, kw_only=True)
class Scores:
    """Errors of estimates E against measurements O. Relative ones are fractions, not per cent.

    `mre` is ΣE / ΣO − 1, and `mreep` the same for a turbine's output (Liu et al. 2017, Eqs. 8 and 11).
    The ratios are of the means of E and O, and of their cubes (Velázquez et al., Eq. 1).
    `mreep` is None if the measured wind yields no energy, and `l_m` if gaps leave no whole state.
    """

    mse: float
    rmse_m_s: float
    r: float
    mape: float
    mre: float
    mreep: float | None
    mean_speed_ratio: float
    power_density_ratio: float
    l_m: float | None


def percentage_error(estimate: np.ndarray, measured: np.ndarray) -> float:
    """Return MAPE, the mean of |E − O| / O as a fraction. Under 1 m/s it divides by 1 m/s instead."""
    return float(np.mean(abs(estimate - measured) / np.maximum(measured, CALM_M_S)))


def score(*, estimate: np.ndarray, measured: np.ndarray, power: PowerCurve, embedding: Embedding) -> Scores:
    """Score two evenly spaced series of speeds (m/s) in the rows where neither is NaN."""
    l_m = mean_recurrence(recurrence_diagonal(measured, estimate, embedding))
    both = np.isfinite(estimate) & np.isfinite(measured)
    estimate, measured = estimate[both], measured[both]
    mse = float(np.mean((estimate - measured) ** 2))
    speed_ratio, energy = float(estimate.sum() / measured.sum()), power(measured).sum()
    return Scores(
        mse=mse,
        rmse_m_s=mse**0.5,
        r=correlation(estimate, measured),
        mape=percentage_error(estimate, measured),
        mre=speed_ratio - 1,
        mreep=float(power(estimate).sum() / energy - 1) if energy > 0 else None,
        mean_speed_ratio=speed_ratio,
        power_density_ratio=float(np.sum(estimate**3) / np.sum(measured**3)),
        l_m=l_m,
    )
