"""Putting back the variance that a regression removes, as autocorrelated residuals."""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from scenarios.generators.arma_estimation import Process, fill_gaps
from scenarios.marginals import normal_scores
from scenarios.mcp.line import Line, least_squares
from scenarios.mcp.pairing import Pair

BANDS = 10
MEMORY_HOURS = 72  # storage is sized by lulls of days, which a short memory would break up
ROWS_PER_COEFFICIENT = 30


@dataclass(frozen=True, eq=False, kw_only=True)
class Residuals:
    """How the site's wind scatters around an estimate.

    `line` regresses the site on the estimate, so a method that already keeps the variance does not
    gain more. `by_band` holds the sorted residuals (m/s) in each tenth of the estimates, cut at
    `edges_m_s`, which keeps their spread and skew. `process` is an AR process of their normal scores.
    """

    line: Line
    edges_m_s: np.ndarray
    by_band: tuple[np.ndarray, ...]
    process: Process

    def added_to(self, estimate: np.ndarray, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return one realisation of the speed (m/s), from the estimate in these rising rows."""
        from scipy.special import ndtr

        with threadpool_limits(1):
            shares = ndtr(self.process.simulate(rows[-1] - rows[0] + 1, rng)[rows - rows[0]])
        speed, bands = self.line(estimate), np.searchsorted(self.edges_m_s, estimate)
        for band, residuals in enumerate(self.by_band):
            places = shares[bands == band] * len(residuals) - 0.5
            speed[bands == band] += np.interp(places, np.arange(len(residuals)), residuals)
        return np.maximum(speed, 0)


def learn_residuals(pair: Pair, estimate: np.ndarray, rng: np.random.Generator) -> Residuals:
    """Learn the scatter from the estimate (m/s) in each row of the overlap."""
    from statsmodels.regression.linear_model import burg

    rows = pair.overlap
    line = least_squares(estimate, pair.site_speed[rows])
    residuals = pair.site_speed[rows] - line(estimate)
    edges = np.unique(np.quantile(estimate, np.arange(1, BANDS) / BANDS, method="lower"))
    edges = edges[edges < estimate.max()]  # no band may be empty
    bands = [np.searchsorted(edges, estimate) == band for band in range(len(edges) + 1)]
    scores = np.full(rows[-1] - rows[0] + 1, np.nan)
    for band in bands:
        scores[rows[band] - rows[0]] = normal_scores(residuals[band])
    ar = np.empty(0)
    if residuals.std() > 1e-6:  # a site that is its own reference has no scatter to learn from
        order = min(pair.steps(MEMORY_HOURS), len(rows) // ROWS_PER_COEFFICIENT)
        with threadpool_limits(1):
            ar = burg(fill_gaps(scores, rng), order=max(order, 1))[0]
    by_band = tuple(np.sort(residuals[band]) for band in bands)
    return Residuals(line=line, edges_m_s=edges, by_band=by_band, process=Process(ar, np.empty(0)))
