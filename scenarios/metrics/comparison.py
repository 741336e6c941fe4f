"""Every statistic of a modelled series, beside the measured one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scenarios.marginals import spread_ties
from scenarios.metrics.lulls import OUTPUT_LULL_SHARE, SPEED_LULL_SHARE, Lulls, threshold_between_levels
from scenarios.metrics.statistics import (
    autocorrelation,
    density_grid,
    density_rmse,
    kernel_density,
    kruskal_wallis_by_hour,
    log_log_slope,
    next_hour_rank_correlation,
    power_density_w_m2,
    rank_correlation_matrix,
    sample_mean_mse,
)
from scenarios.protocol import WindDataError
from scenarios.record import DAY, HOUR, day_table

SIGNIFICANCE = 0.05
_SPEED_BANDWIDTH_M_S = 0.1  # Tang's
_OUTPUT_BANDWIDTH = 0.03  # of rated power


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """A modelled series against the record: the single `statistics` by name, and the curves behind them.

    `density` is indexed by value, and `autocorrelation` goes by lag from 0 h. `rank_correlation` is
    Spearman's ρ between each two hours of the day, and the three arrays after it have a value for each hour.
    """

    statistics: pd.Series
    density: pd.Series
    autocorrelation: np.ndarray
    rank_correlation: np.ndarray
    next_hour_rank_correlation: np.ndarray
    kruskal_wallis_p: np.ndarray
    daily_profile: np.ndarray
    lulls: Lulls


def compare(
    measured: pd.Series,
    realisations: Sequence[pd.Series],
    *,
    curve: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Comparison:
    """Describe a model's realisations of wind speed (m/s), and measure how far they are from the record.

    With a `curve`, from speeds to a share of rated power, the turbine's output is compared. Gaps may be
    NaN or left out. `compare(measured, [measured])` gives the measured statistics, with errors of 0.
    """
    real, model = _days([measured], measured), _days(realisations, measured)
    if real.shape[1] != model.shape[1]:
        raise WindDataError("The measured and modelled series must have the same step. Resample one of them.")
    # Rounding is undone: whole m/s would give a density of spikes, which no model should copy.
    real_values, values = (spread_ties(days.to_numpy().ravel()) for days in (real, model))
    bandwidth, threshold = _SPEED_BANDWIDTH_M_S, SPEED_LULL_SHARE * measured.mean()
    if curve:
        bandwidth, threshold = _OUTPUT_BANDWIDTH, OUTPUT_LULL_SHARE
        real_values, values = curve(real_values), curve(values)
        real, model = (days.where(days.isna(), curve(days.fillna(0).to_numpy())) for days in (real, model))
    grid = density_grid(real_values)
    correlations = autocorrelation(model)
    ranks, next_hour = rank_correlation_matrix(model), next_hour_rank_correlation(model)
    rank_errors = pd.Series((ranks - rank_correlation_matrix(real)).ravel())
    p_values = kruskal_wallis_by_hour(real, model)
    lulls = Lulls.of(model, threshold=threshold_between_levels(real.to_numpy(), threshold))
    mse = sample_mean_mse(real, model)
    statistics = {
        **_moments(model.to_numpy(), output=curve is not None),
        "density_rmse": density_rmse(real_values, values, bandwidth=bandwidth),
        **{f"autocorrelation_{lag}_h": correlations[lag] for lag in (1, 24, 72)},
        "autocorrelation_slope": log_log_slope(correlations),
        "rank_correlation_next_hour": pd.Series(next_hour).mean(),
        "rank_correlation_midnight": next_hour[-1],
        "rank_correlation_rmse": np.sqrt((rank_errors**2).mean()),
        "hours_rejected": (p_values < SIGNIFICANCE).sum(),
        **{f"sample_mean_mse_{period}": error for period, error in mse.items()},
        "mean_lull_hours": lulls.mean_hours,
        "yearly_lull_hours": lulls.once_a_year_hours,
        "day_long_lulls_per_year": lulls.per_year(at_least_hours=24),
    }
    return Comparison(
        statistics=pd.Series(statistics, dtype=float),
        density=pd.Series(kernel_density(values, grid, bandwidth=bandwidth), index=grid),
        autocorrelation=correlations,
        rank_correlation=ranks,
        next_hour_rank_correlation=next_hour,
        kruskal_wallis_p=p_values,
        daily_profile=model.mean().to_numpy().reshape(24, -1).mean(axis=1),
        lulls=lulls,
    )


def _moments(values: np.ndarray, *, output: bool) -> dict[str, float]:
    moments = {"mean": float(np.nanmean(values)), "variance": float(np.nanvar(values))}
    return moments if output else {**moments, "power_density_w_m2": power_density_w_m2(values)}


def _days(realisations: Sequence[pd.Series], measured: pd.Series) -> pd.DataFrame:
    """Return the day tables of the realisations one below the other, on the measured series' clock."""
    zone = getattr(measured.index, "tz", None)
    return pd.concat(
        [day_table(_evenly_spaced(one.tz_convert(zone) if zone else one)) for one in realisations]
    )


def _evenly_spaced(series: pd.Series) -> pd.Series:
    if not isinstance(series.index, pd.DatetimeIndex) or series.count() < 2:
        raise WindDataError(
            "A comparison needs series that are indexed by time, with at least 2 days of values."
        )
    steps = series.index[1:] - series.index[:-1]
    step = steps.min()
    if step <= 0 * HOUR or HOUR % step or (steps.unique() % step).max():
        raise WindDataError("A comparison needs rising times, an hour or a whole fraction of one apart.")
    if series.count() * step < 2 * DAY:
        raise WindDataError("A comparison needs at least 2 days of values in each series.")
    return series if steps.max() == step else series.asfreq(step)
