"""How the wind of one hour depends on the hours and days before it."""

import numpy as np
import pandas as pd

LONGEST_LAG_HOURS = 240
_LEAST_CORRELATION = 0.01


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
    logs = np.log(np.maximum(correlations[lags], _LEAST_CORRELATION))
    return float(np.polyfit(np.log(lags), logs, 1, w=lags**-0.5)[0])


def rank_correlation_matrix(days: pd.DataFrame) -> np.ndarray:
    """Return Spearman's ρ between each two hours of the day, 24 by 24 (Haghi's Figs. 3 and 5)."""
    return days.iloc[:, :: days.shape[1] // 24].rank().corr().to_numpy()


def next_hour_rank_correlation(days: pd.DataFrame) -> np.ndarray:
    """Return Spearman's ρ of each hour with the next. The last of the 24 is the one across midnight."""
    ranks = days.iloc[:, :: days.shape[1] // 24].reset_index(drop=True).rank()
    ranks["next midnight"] = ranks.iloc[:, 0].shift(-1)
    return np.diagonal(ranks.corr().to_numpy(), 1).copy()
