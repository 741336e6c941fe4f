"""How well the values of a series are distributed, whatever their order."""

import numpy as np
import pandas as pd

AIR_DENSITY_KG_M3 = 1.225
_GRID_POINTS = 301
_BINS_PER_BANDWIDTH = 20


def power_density_w_m2(speeds: np.ndarray) -> float:
    """Return ½ ρ mean(v³) in standard air, for speeds in m/s."""
    return float(0.5 * AIR_DENSITY_KG_M3 * np.nanmean(speeds**3))


def density_grid(measured: np.ndarray) -> np.ndarray:
    """Return Tang's regular grid, from 0 to the largest measured value."""
    return np.linspace(0, max(np.nanmax(measured), 0), _GRID_POINTS)


def kernel_density(values: np.ndarray, grid: np.ndarray, *, bandwidth: float) -> np.ndarray:
    """Return the Gaussian kernel estimate of the density on the grid. Values are binned finely, for speed."""
    from scipy.ndimage import gaussian_filter1d

    known, width = values[~np.isnan(values)], bandwidth / _BINS_PER_BANDWIDTH
    first, last = np.floor((grid[0] - 5 * bandwidth) / width), np.ceil((grid[-1] + 5 * bandwidth) / width)
    centres = np.arange(first, last + 1) * width
    counts, _ = np.histogram(known, len(centres), range=(centres[0] - width / 2, centres[-1] + width / 2))
    smooth = gaussian_filter1d(counts / (len(known) * width), _BINS_PER_BANDWIDTH, mode="constant")
    return np.interp(grid, centres, smooth)


def density_rmse(measured: np.ndarray, modelled: np.ndarray, *, bandwidth: float = 0.1) -> float:
    """Return the root mean square difference of two kernel densities (Tang et al. 2015, Eq. 2)."""
    grid = density_grid(measured)
    first, second = (kernel_density(values, grid, bandwidth=bandwidth) for values in (measured, modelled))
    return float(np.sqrt(np.mean((first - second) ** 2)))


def kruskal_wallis_by_hour(measured: pd.DataFrame, modelled: pd.DataFrame) -> np.ndarray:
    """Return, for the step at the start of each hour, the p-value that both tables share a distribution.

    The test takes days to be independent. They are not, so it rejects more often than its level says.
    """
    from scipy.stats import kruskal

    p_values = np.full(24, np.nan)
    for hour in range(24):
        first, second = (days.iloc[:, hour * days.shape[1] // 24].dropna() for days in (measured, modelled))
        if len(first) and len(second):
            all_equal = np.ptp(np.r_[first, second]) == 0
            p_values[hour] = 1.0 if all_equal else kruskal(first, second).pvalue
    return p_values
