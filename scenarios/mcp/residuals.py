"""Putting back the variance that a regression removes, as autocorrelated residuals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from scenarios.generators.arma import ArmaProcess, fill_gaps
from scenarios.marginals import normal_scores
from scenarios.mcp.pairing import Pair
from scenarios.mcp.relations import Line, least_squares

BANDS = 10
QUANTILES = 200
MEMORY_HOURS = 72  # storage is sized by lulls of days, which a short memory would break up
ROWS_PER_COEFFICIENT = 30


@dataclass(frozen=True, eq=False, kw_only=True)
class ResidualDistribution:
    """How the site's speed is distributed around an estimate.

    `line` regresses the site on the estimate, so a method that already keeps the variance does not
    gain more. `by_band` holds the sorted residuals (m/s) in each tenth of the estimates, cut at
    `edges_m_s`, which keeps their spread and skew.
    """

    line: Line
    edges_m_s: np.ndarray
    by_band: tuple[np.ndarray, ...]

    def quantile(self, estimate: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """Return the speed (m/s) that the site stays below with the chance `shares`, at each estimate."""
        speed, bands = self.line(estimate), np.searchsorted(self.edges_m_s, estimate)
        for band, residuals in enumerate(self.by_band):
            places = shares[bands == band] * len(residuals) - 0.5
            speed[bands == band] += np.interp(places, np.arange(len(residuals)), residuals)
        return np.maximum(speed, 0)

    def expected(self, function: Callable[[np.ndarray], np.ndarray], estimate: np.ndarray) -> np.ndarray:
        """Return the mean of `function` of the site's speed at each estimate, free of any draw's noise."""
        # Estimates within a centimetre a second share one calculation.
        _, first, which = np.unique(estimate.round(2), return_index=True, return_inverse=True)
        shares = (np.arange(QUANTILES) + 0.5) / QUANTILES
        speeds = self.quantile(np.repeat(estimate[first], QUANTILES), np.tile(shares, len(first)))
        return function(speeds).reshape(-1, QUANTILES).mean(axis=1)[which]


@dataclass(frozen=True, eq=False)
class Residuals:
    """The scatter around an estimate, and an AR `process` of its normal scores."""

    scatter: ResidualDistribution
    process: ArmaProcess

    def added_to(self, estimate: np.ndarray, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return one realisation of the speed (m/s), from the estimate in these rising rows."""
        from scipy.special import ndtr

        with threadpool_limits(1):
            scores = self.process.simulate(rows[-1] - rows[0] + 1, rng)[rows - rows[0]]
        return self.scatter.quantile(estimate, ndtr(scores))


def learn_distribution(*, estimate: np.ndarray, site: np.ndarray) -> ResidualDistribution:
    """Learn the scatter from estimates and the speeds (m/s) that were measured with them."""
    line = least_squares(estimate, site)
    edges = np.unique(np.quantile(estimate, np.arange(1, BANDS) / BANDS, method="lower"))
    edges = edges[edges < estimate.max()]  # no band may be empty
    residuals, bands = site - line(estimate), np.searchsorted(edges, estimate)
    by_band = tuple(np.sort(residuals[bands == band]) for band in range(len(edges) + 1))
    return ResidualDistribution(line=line, edges_m_s=edges, by_band=by_band)


def learn_residuals(pair: Pair, estimate: np.ndarray, rng: np.random.Generator) -> Residuals:
    """Learn the scatter and its memory from the estimate (m/s) in each row of the overlap."""
    from statsmodels.regression.linear_model import burg

    rows = pair.overlap
    scatter = learn_distribution(estimate=estimate, site=pair.site_speed[rows])
    residuals = pair.site_speed[rows] - scatter.line(estimate)
    bands = np.searchsorted(scatter.edges_m_s, estimate)
    scores = np.full(rows[-1] - rows[0] + 1, np.nan)
    for band in np.unique(bands):
        scores[rows[bands == band] - rows[0]] = normal_scores(residuals[bands == band].round(6))
    ar = np.empty(0)
    if np.nanstd(scores) > 1e-6:  # a site that is its own reference has no scatter to learn from
        order = min(pair.steps(MEMORY_HOURS), len(rows) // ROWS_PER_COEFFICIENT)
        with threadpool_limits(1):
            ar = burg(fill_gaps(scores, rng), order=max(order, 1))[0]
    return Residuals(scatter, ArmaProcess(ar, np.empty(0)))
