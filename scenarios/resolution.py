"""The step to which a record's speeds were rounded, whatever the unit in which that was done."""

import numpy as np

_FINEST_STEP_M_S = 0.2  # twice the 0.1 m/s in which files commonly hold converted speeds
_BIN_M_S = 0.005
_SPECTRUM_BINS = 2**18
_FEWEST_SPEEDS = 100
_LEAST_AGREEMENT = 0.4  # over five standard errors of the fewest speeds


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
    bins = np.round(moving / _BIN_M_S).clip(max=_SPECTRUM_BINS).astype(int)
    shares = np.bincount(bins) / len(moving)
    if shares.max() > _LEAST_AGREEMENT / 2:  # a stuck sensor's one value is a multiple of many steps
        return None
    per_m_s = np.fft.rfftfreq(_SPECTRUM_BINS, _BIN_M_S)
    plausible = (per_m_s * moving.std() >= 1) & (per_m_s * _FINEST_STEP_M_S <= 1)
    agreement = np.where(plausible, np.fft.rfft(shares, _SPECTRUM_BINS).real, 0)
    if agreement.max() < _LEAST_AGREEMENT:
        return None
    # Half of a step fits as well as the step itself, so take the top of the first tall peak.
    first = int(np.argmax(agreement >= 0.9 * agreement.max()))
    return float(1 / per_m_s[np.argmax(agreement[: first * 3 // 2])])
