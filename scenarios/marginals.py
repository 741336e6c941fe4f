"""Distributions of wind speed: from speeds to standard normal scores, and back.

Rounded speeds would give a distribution with steps. So the resolution of a record is found first, whatever
the unit in which it was rounded, and tied speeds are spread over it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

# The search for the step to which a record was rounded.
_FINEST_STEP_M_S = 0.2  # twice the 0.1 m/s in which files commonly hold converted speeds
_STEP_SEARCH_BIN_M_S = 0.005
_STEP_SEARCH_BINS = 2**18
_FEWEST_SPEEDS = 100
_LEAST_AGREEMENT = 0.4  # over five standard errors of the fewest speeds

# The grids on which a distribution is held and smoothed.
_LARGEST_SCORE = 5.0  # one hour in 400 years has a larger score
_SCORES = np.linspace(-_LARGEST_SCORE, _LARGEST_SCORE, 2001)
_KERNEL_BINS = 2048


def rounding_levels(values: np.ndarray) -> np.ndarray:
    """Return the common values above zero of a rounded series, and none if rounding is too fine to matter."""
    levels, counts = np.unique(values[values > 0], return_counts=True)
    common = counts >= max(3, 0.005 * counts.sum())
    is_rounded = common.sum() >= 3 and counts[common].sum() >= 0.8 * counts.sum()
    return levels[common & is_rounded]


def resolution_m_s(speeds: np.ndarray) -> float:
    """Return the step to which speeds were rounded (1 for whole m/s), or 0 if it is too fine to matter."""
    levels = rounding_levels(as_observed(speeds))
    return float(np.median(np.diff(levels))) if len(levels) else 0.0


def as_observed(speeds: np.ndarray) -> np.ndarray:
    """Return the speeds (m/s) at whole steps of the unit they were observed in, if conversion has hidden it.

    Whole knots that a file holds to 0.1 m/s lie unevenly, and finer values may lie between them. Any other
    record is returned as it is, and so are gaps and speeds under half a step.
    """
    step = None if _evenly_rounded(speeds) else _hidden_step_m_s(speeds[speeds > 0])
    return speeds if step is None else np.where(speeds > step / 2, step * np.round(speeds / step), speeds)


def _evenly_rounded(speeds: np.ndarray) -> bool:
    gaps = np.diff(rounding_levels(speeds))
    if not len(gaps) or gaps.min() < 0.99 * _FINEST_STEP_M_S:
        return False
    return np.allclose(gaps / gaps.min(), np.round(gaps / gaps.min()), rtol=0.01)


def _hidden_step_m_s(moving: np.ndarray) -> float | None:
    """Return the step q near whose multiples the speeds v crowd, if there is one.

    The mean of cos(2π v / q) is 1 if all are multiples of q, and 0 for a smooth distribution wider than q.
    The Fourier transform of a fine histogram gives it for every q at once.
    """
    if len(moving) < _FEWEST_SPEEDS:
        return None
    bins = np.round(moving / _STEP_SEARCH_BIN_M_S).clip(max=_STEP_SEARCH_BINS).astype(int)
    shares = np.bincount(bins) / len(moving)
    if shares.max() > _LEAST_AGREEMENT / 2:  # a stuck sensor's one value is a multiple of many steps
        return None
    per_m_s = np.fft.rfftfreq(_STEP_SEARCH_BINS, _STEP_SEARCH_BIN_M_S)
    plausible = (per_m_s * moving.std() >= 1) & (per_m_s * _FINEST_STEP_M_S <= 1)
    agreement = np.where(plausible, np.fft.rfft(shares, _STEP_SEARCH_BINS).real, 0)
    if agreement.max() < _LEAST_AGREEMENT:
        return None
    # Half of a step fits as well as the step itself, so take the top of the first tall peak.
    first = int(np.argmax(agreement >= 0.9 * agreement.max()))
    return float(1 / per_m_s[np.argmax(agreement[: first * 3 // 2])])


def spread_ties(speeds: np.ndarray) -> np.ndarray:
    """Return the speeds sorted, with rounded ones spread evenly over the interval that they stand for.

    Calms stay calm, and gaps are left out.
    """
    ordered = np.sort(as_observed(speeds[~np.isnan(speeds)]))
    _, first, group, counts = np.unique(ordered, return_index=True, return_inverse=True, return_counts=True)
    place = (np.arange(len(ordered)) - first[group] + 0.5) / counts[group] - 0.5
    return np.sort(ordered + place * np.minimum(resolution_m_s(ordered), ordered))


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


@dataclass(frozen=True, eq=False)
class Marginal:
    """A distribution of wind speed, held as the speed (m/s) at each of a grid of normal scores."""

    speeds: np.ndarray

    @classmethod
    def empirical(cls, speeds: np.ndarray) -> Self:
        """Return the distribution of the speeds as measured, with rounding undone."""
        return cls.of_values(spread_ties(speeds))

    @classmethod
    def of_values(cls, values: np.ndarray) -> Self:
        """Return the distribution of any values, just as they are."""
        from scipy.special import ndtr

        ordered = np.sort(values)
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
        cells_per_score = (len(_SCORES) - 1) / (2 * _LARGEST_SCORE)
        position = (np.clip(scores, -_LARGEST_SCORE, _LARGEST_SCORE) + _LARGEST_SCORE) * cells_per_score
        cell = position.astype(np.intp)
        slopes = np.diff(self.speeds, append=self.speeds[-1])
        return self.speeds[cell] + (position - cell) * slopes[cell]


def _silverman_bandwidth(values: np.ndarray) -> float:
    lower, upper = np.percentile(values, [25, 75])
    return float(0.9 * min(values.std(), (upper - lower) / 1.34) * len(values) ** -0.2)
