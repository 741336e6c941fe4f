"""Uses of a reconstruction: a turbine's long-term annual energy, and filling the gaps in the site's record.

The energy is given as P50, and as P90, which is exceeded nine times in ten.
"""

import numpy as np
import pandas as pd
from pydantic import BaseModel

from scenarios.mcp.method import Reconstruction
from scenarios.mcp.pairing import YEAR, Pair
from scenarios.mcp.residuals import ResidualDistribution
from scenarios.mcp.validation import PowerFunction, block_split
from scenarios.mcp.verdict import LONG_TERM_YEARS
from scenarios.record import step_of

HOURS_A_YEAR = 8760
Z_90 = 1.2816  # the standard normal score that one draw in ten exceeds
ERROR_BLOCKS_A_YEAR = 12  # the errors of months are taken as independent
WHOLE_YEAR_SHARE = 0.9  # the share of its hours that makes a calendar year count
USUAL_SPEED_VARIABILITY = 0.06  # of annual mean speeds: the wind industry's customary figure


class Energy(BaseModel, frozen=True):
    """Annual energy of one turbine. The uncertainties are standard deviations, as shares of P50.

    `fit_error` is that of learning the relation from a short overlap, `climate_error` that of taking
    the reference's years for the long term, and `year_to_year` the variability of a single year.
    `variability_assumed` says that the reference was too short to show how years differ.
    """

    p50_kwh: float
    by_year_kwh: dict[int, float]
    fit_error: float
    climate_error: float
    year_to_year: float
    variability_assumed: bool

    def uncertainty(self, *, years: float) -> float:
        """Return σ of the mean over `years`: √(fit² + climate² + year_to_year² / years)."""
        return (self.fit_error**2 + self.climate_error**2 + self.year_to_year**2 / years) ** 0.5

    def p90_kwh(self, *, years: float) -> float:
        """Return the mean annual energy over `years` that is exceeded with a chance of 90 %."""
        return max(self.p50_kwh * (1 - Z_90 * self.uncertainty(years=years)), 0.0)


def annual_energy(
    estimate: pd.Series,
    *,
    scatter: ResidualDistribution,
    pair: Pair,
    held_out: np.ndarray,
    power: PowerFunction,
) -> Energy | None:
    """Return the energy to expect from a long-term `estimate` with its `scatter`, or None if there is none.

    `held_out` is the cross-validated estimate of the site's speed (m/s) in each row of `pair`.
    """

    def expected_kw(estimate: np.ndarray, *, scale: float = 1) -> np.ndarray:
        return scatter.expected(lambda speed: power(scale * speed), estimate)

    output_kw = pd.Series(expected_kw(estimate.to_numpy()), estimate.index)
    mean_kw = _mean_of_the_seasons(output_kw)
    if mean_kw <= 0:
        return None
    calendar_years = output_kw.groupby(output_kw.index.year.rename("year"))
    by_year_kw = calendar_years.mean()[calendar_years.size() * pair.step >= WHOLE_YEAR_SHARE * YEAR]
    assumed = len(by_year_kw) < LONG_TERM_YEARS
    if assumed:
        scales = 1 + USUAL_SPEED_VARIABILITY, 1 - USUAL_SPEED_VARIABILITY
        windier, calmer = (expected_kw(estimate.to_numpy(), scale=scale) for scale in scales)
        explained = float(abs(windier.mean() - calmer.mean()) / 2 / mean_kw)
    else:
        explained = float(by_year_kw.std() / mean_kw)
    rows = np.flatnonzero(np.isfinite(held_out))
    measured_years = len(rows) * pair.step / YEAR
    error_kw = expected_kw(held_out[rows]) - power(pair.site_speed[rows])
    unexplained = _yearly_error_kw(error_kw, years=measured_years) / mean_kw
    return Energy(
        p50_kwh=mean_kw * HOURS_A_YEAR,
        by_year_kwh=(by_year_kw * HOURS_A_YEAR).to_dict(),
        fit_error=unexplained / measured_years**0.5,
        climate_error=explained / (len(pair.known) * pair.step / YEAR) ** 0.5,
        year_to_year=float(np.hypot(explained, unexplained)),
        variability_assumed=assumed,
    )


def _mean_of_the_seasons(output_kw: pd.Series) -> float:
    """Weigh each month by its days, so that a reference with an extra winter does not count it twice."""
    monthly = output_kw.groupby(output_kw.index.month).mean()
    days = pd.date_range("2001-01", periods=12, freq="MS").days_in_month
    return float(np.average(monthly, weights=days[monthly.index - 1]))


def _yearly_error_kw(error_kw: np.ndarray, *, years: float) -> float:
    """Return σ of a year's mean error in output, from the errors of months, taken as independent."""
    count = round(ERROR_BLOCKS_A_YEAR * max(years, 1))
    errors = [error_kw[block].mean() for block in block_split(len(error_kw), count)]
    return float(np.std(errors, ddof=1) * (years / count) ** 0.5)


def fill_record(site: pd.DataFrame, fit: Reconstruction) -> pd.DataFrame:
    """Return the site's record at its own step, with `source`: "measured", "filled" or "missing".

    A gap takes the best estimate for the interval in which it lies, and stays if the reference has
    one too. Directions are left as measured.
    """
    pair, speed = fit.pair, site["wind_speed"].to_numpy(dtype=float, copy=True)
    measured = np.isfinite(speed)
    middles = site.index + step_of(site) / 2
    rows = ((middles - pair.times[0]) // pair.step).to_numpy()
    fillable = ~measured & np.isin(rows, pair.known)
    if fillable.any():
        needed, which = np.unique(rows[fillable], return_inverse=True)
        speed[fillable] = fit.predict(needed)[which]
    source = np.select([measured, fillable], ["measured", "filled"], "missing")
    return site.filter(["wind_speed", "wind_direction"]).assign(wind_speed=speed, source=source)
