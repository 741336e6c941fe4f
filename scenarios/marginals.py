"""From wind speeds to standard normal scores, and back through a distribution of speeds."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from scenarios.resolution import as_observed, resolution_m_s

_REACH = 5.0  # one hour in 400 years has a larger score
_SCORES = np.linspace(-_REACH, _REACH, 2001)
_KERNEL_BINS = 2048


def normal_scores(values: np.ndarray) -> np.ndarray:
    """Return the standard normal score of each value of a flat array; NaN stays NaN.

    Equal values (calms, whole m/s) share the slice a < z < b of the normal distribution, and all get
    its mean, (φ(a) - φ(b)) / (Φ(b) - Φ(a)). Breaking ties at random would add noise to the series.
    """
    from scipy.special import ndtri

    known = ~np.isnan(values)
    _, rank, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    shares = np.r_[0, counts.cumsum()] / counts.sum()
    density = np.exp(-(ndtri(shares) ** 2) / 2) / np.sqrt(2 * np.pi)
    scores = np.full(len(values), np.nan)
    scores[known] = (-np.diff(density) / np.diff(shares))[rank]
    return scores


def spread_ties(speeds: np.ndarray) -> np.ndarray:
    """Return the speeds sorted, with rounded ones spread evenly over the interval that they stand for.

    Calms stay calm, and gaps are left out.
    """
    ordered = np.sort(as_observed(speeds[~np.isnan(speeds)]))
    _, first, group, counts = np.unique(ordered, return_index=True, return_inverse=True, return_counts=True)
    place = (np.arange(len(ordered)) - first[group] + 0.5) / counts[group] - 0.5
    return np.sort(ordered + place * np.minimum(resolution_m_s(ordered), ordered))


@dataclass(frozen=True, eq=False)
class Marginal:
    """A distribution of wind speed, held as the speed (m/s) at each of a grid of normal scores."""

    speeds: np.ndarray

    @classmethod
    def empirical(cls, speeds: np.ndarray) -> Self:
        """Return the distribution of the speeds as measured, with rounding undone."""
        from scipy.special import ndtr

        ordered = spread_ties(speeds)
        return cls(np.interp(ndtr(_SCORES), (np.arange(len(ordered)) + 0.5) / len(ordered), ordered))

    @classmethod
    def smoothed(cls, speeds: np.ndarray, *, smoothing: float = 1.0) -> Self:
        """Return a Gaussian kernel estimate, reflected at zero. Calms keep their share, unsmoothed.

        The bandwidth is `smoothing` times Silverman's, 0.9 min(σ, IQR / 1.34) n^(-1/5).
        """
        from scipy.ndimage import gaussian_filter1d
        from scipy.special import ndtr

        ordered = spread_ties(speeds)
        moving = ordered[ordered > 0]
        bandwidth = smoothing * _silverman_bandwidth(moving) if len(moving) > 1 else 0.0
        if bandwidth < 1e-6:
            return cls.empirical(speeds)
        counts, edges = np.histogram(moving, _KERNEL_BINS, range=(0, moving[-1] + 4 * bandwidth))
        mass = gaussian_filter1d(counts / len(ordered), bandwidth / edges[1], mode="reflect")
        calm_share = 1 - len(moving) / len(ordered)
        return cls(np.interp(ndtr(_SCORES), calm_share + np.r_[0, mass.cumsum()], edges))

    def speed_at(self, scores: np.ndarray) -> np.ndarray:
        """Return the speeds (m/s) that have these standard normal scores."""
        # The grid is even, so the cell is found by division: several times faster than np.interp.
        position = (np.clip(scores, -_REACH, _REACH) + _REACH) * ((len(_SCORES) - 1) / (2 * _REACH))
        cell = position.astype(np.intp)
        slopes = np.diff(self.speeds, append=self.speeds[-1])
        return self.speeds[cell] + (position - cell) * slopes[cell]


def _silverman_bandwidth(values: np.ndarray) -> float:
    lower, upper = np.percentile(values, [25, 75])
    return float(0.9 * min(values.std(), (upper - lower) / 1.34) * len(values) ** -0.2)
