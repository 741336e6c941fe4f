"""Statistics of a series, alone or against the measured one.

They describe the distribution of its values, whatever their order; its persistence, which is how an hour
depends on the hours and days before it; and the error of its sample mean. `days`, and any other table,
has a row for each day and a column for each step, as `day_table` gives.
"""

import numpy as np
import pandas as pd

AIR_DENSITY_KG_M3 = 1.225
_DENSITY_GRID_POINTS = 301
_BINS_PER_BANDWIDTH = 20

LONGEST_LAG_HOURS = 240
_LEAST_CORRELATION_IN_SLOPE = 0.01

SAMPLE_MEAN_DAYS = {"day": 1, "month": 30, "season": 91, "year": 365}


def power_density_w_m2(speeds: np.ndarray) -> float:
    """Return ½ ρ mean(v³) in standard air, for speeds in m/s."""
    return float(0.5 * AIR_DENSITY_KG_M3 * np.nanmean(speeds**3))


def density_grid(measured: np.ndarray) -> np.ndarray:
    """Return Tang's regular grid, from 0 to the largest measured value."""
    return np.linspace(0, max(np.nanmax(measured), 0), _DENSITY_GRID_POINTS)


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


def autocorrelation(days: pd.DataFrame, *, hours: int = LONGEST_LAG_HOURS) -> np.ndarray:
    """Return the autocorrelation at lags of 0, 1, … `hours` hours, over the pairs that were both measured."""
    from scipy.fft import irfft, next_fast_len, rfft

    values, per_hour = days.to_numpy().ravel(), days.shape[1] // 24
    size = next_fast_len(len(values) + hours * per_hour + 1, real=True)

    def lagged_sums(series: np.ndarray) -> np.ndarray:
        return irfft(np.abs(rfft(series, size)) ** 2, size)[: hours * per_hour + 1 : per_hour]

    pairs = lagged_sums(~np.isnan(values)).round()
    covariance = lagged_sums(np.nan_to_num(values - np.nanmean(values))) / np.where(pairs > 0, pairs, np.nan)
    return covariance / covariance[0] if np.nanmax(values) > np.nanmin(values) else covariance * np.nan


def log_log_slope(correlations: np.ndarray) -> float:
    """Return -α of the power law ρ(k) = C k^-α (Haghi et al. 2013, Eq. 6), for ρ at lags 0, 1, 2, …

    Longer memory is nearer 0. Lags count evenly on the log scale, and ρ is held at 0.01 or more,
    so a model that forgets quickly gets a steep slope and not a fit to its noise.
    """
    lags = np.arange(1, len(correlations))
    lags = lags[~np.isnan(correlations[1:])]
    if len(lags) < 2:
        return np.nan
    logs = np.log(np.maximum(correlations[lags], _LEAST_CORRELATION_IN_SLOPE))
    return float(np.polyfit(np.log(lags), logs, 1, w=lags**-0.5)[0])


def rank_correlation_matrix(days: pd.DataFrame) -> np.ndarray:
    """Return Spearman's ρ between each two hours of the day, 24 by 24 (Haghi's Figs. 3 and 5)."""
    return days.iloc[:, :: days.shape[1] // 24].rank().corr().to_numpy()


def next_hour_rank_correlation(days: pd.DataFrame) -> np.ndarray:
    """Return Spearman's ρ of each hour with the next. The last of the 24 is the one across midnight."""
    ranks = days.iloc[:, :: days.shape[1] // 24].reset_index(drop=True).rank()
    ranks["next midnight"] = ranks.iloc[:, 0].shift(-1)
    return np.diagonal(ranks.corr().to_numpy(), 1).copy()


def sample_mean_mse(measured: pd.DataFrame, modelled: pd.DataFrame) -> dict[str, float]:
    """Return the error of the mean day, month, season and year, in the square of the values' unit.

    This is the mean square error of the sample mean (Haghi et al. 2013, Eq. 9 and Table I).
    A year is cut into periods, which are averaged step by step into one: the mean day is 24 means of
    365 hours, and the mean year is the year itself. A measured and a modelled year are compared on
    the steps that both have, and the error is averaged over such pairs.
    """
    first, second = _years(measured), _years(modelled)
    errors: dict[str, list[float]] = {name: [] for name in SAMPLE_MEAN_DAYS}
    for pair in range(max(len(first), len(second))):
        difference = first[pair % len(first)] - second[pair % len(second)]
        for name, days in SAMPLE_MEAN_DAYS.items():
            periods = difference[: 365 // days * days].reshape(365 // days, -1)
            periods = periods[:, ~np.isnan(periods).all(axis=0)]
            if periods.size:
                errors[name].append(np.mean(np.nanmean(periods, axis=0) ** 2))
    return {name: float(np.mean(found)) if found else np.nan for name, found in errors.items()}


def _years(days: pd.DataFrame) -> np.ndarray:
    """Return runs of 365 rows, each in calendar order. 29 February and mostly empty runs are left out."""
    days = days[(days.index.month != 2) | (days.index.day != 29)]
    place = days.index.day_of_year.to_numpy() - 1 - (days.index.is_leap_year & (days.index.month > 2))
    years = np.full((-(-len(days) // 365), 365, days.shape[1]), np.nan)
    years[np.arange(len(days)) // 365, place] = days.to_numpy()
    counts = (~np.isnan(years)).sum(axis=(1, 2))
    return years[counts >= counts.max() / 2]
