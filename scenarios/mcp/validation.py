"""Cross-validation: the folds, a method's estimates of held-out measurements, and their errors."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scenarios.mcp.dynamics import Embedding, mean_recurrence, recurrence_diagonal
from scenarios.mcp.method import Method
from scenarios.mcp.pairing import Pair, correlation
from scenarios.mcp.residuals import learn_distribution

PowerFunction = Callable[[np.ndarray], np.ndarray]  # speed at the measurement height (m/s) to output (kW)

FOLDS = 5
MAPE_FLOOR_M_S = 1.0


def block_split(count: int, folds: int = FOLDS) -> list[np.ndarray]:
    """Return `count` rows in contiguous blocks. Random folds would train on a test hour's neighbours."""
    return np.array_split(np.arange(count), folds)


def random_split(count: int, folds: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Return `count` rows split at random into folds, as Liu et al. 2017 do."""
    return [np.sort(fold) for fold in np.array_split(rng.permutation(count), folds)]


@dataclass(frozen=True, eq=False, kw_only=True)
class HeldOut:
    """Speeds (m/s) for each row of a pair, each from a fit without that row's fold; NaN outside the folds.

    `parts` are the levels of a granular method. `restored_power_density_ratio` is the ratio of mean v³
    to the site's that `estimate` can be expected to have once its variance is restored.
    """

    estimate: np.ndarray
    parts: Mapping[str, np.ndarray]
    restored_power_density_ratio: float


def cross_validate(
    method: Method, pair: Pair, folds: Sequence[np.ndarray], *, rng: np.random.Generator
) -> HeldOut:
    """Fit `method` once for each fold, with the site's speeds in it hidden. Folds index `pair.overlap`."""

    def blank() -> np.ndarray:
        return np.full(len(pair.times), np.nan)

    estimate, cubes = blank(), blank()
    parts: dict[str, np.ndarray] = defaultdict(blank)
    for fold in folds:
        fit = method.fit_pair(pair.hiding(pair.overlap[fold]), rng=rng)
        rows = np.intersect1d(pair.overlap[fold], fit.pair.known)  # a shift may move a gap onto some rows
        if not len(rows):
            continue
        estimate[rows], seen = fit.predict(rows), fit.pair.overlap
        scatter = learn_distribution(estimate=fit.predict(seen), site=pair.site_speed[seen])
        cubes[rows] = scatter.expected(lambda speed: speed**3, estimate[rows])
        for name, part in getattr(fit.relation, "parts", {}).items():
            parts[name][rows] = replace(fit, relation=part).predict(rows)
    ratio = np.nansum(cubes) / np.sum(pair.site_speed[np.isfinite(cubes)] ** 3)
    return HeldOut(estimate=estimate, parts=dict(parts), restored_power_density_ratio=float(ratio))


@dataclass(frozen=True, kw_only=True)
class Scores:
    """Errors of estimates E against measurements O. Relative ones are fractions, not per cent.

    `mre` is ΣE / ΣO − 1, and `mreep` the same for a turbine's output (Liu et al. 2017, Eqs. 8 and 11).
    The ratios are of the means of E and O, and of their cubes (Velázquez et al., Eq. 1).
    `mreep` is None if the measured wind yields no energy, and `l_m` if gaps leave no whole state.
    """

    mse: float
    rmse_m_s: float
    r: float
    mape: float
    mre: float
    mreep: float | None
    mean_speed_ratio: float
    power_density_ratio: float
    l_m: float | None


def percentage_error(estimate: np.ndarray, measured: np.ndarray) -> float:
    """Return MAPE, the mean of |E − O| / O as a fraction. Under 1 m/s it divides by 1 m/s instead."""
    return float(np.mean(abs(estimate - measured) / np.maximum(measured, MAPE_FLOOR_M_S)))


def score(
    *, estimate: np.ndarray, measured: np.ndarray, power: PowerFunction, embedding: Embedding
) -> Scores:
    """Score two evenly spaced series of speeds (m/s) in the rows where neither is NaN."""
    l_m = mean_recurrence(recurrence_diagonal(measured, estimate, embedding))
    both = np.isfinite(estimate) & np.isfinite(measured)
    estimate, measured = estimate[both], measured[both]
    mse = float(np.mean((estimate - measured) ** 2))
    speed_ratio, energy = float(estimate.sum() / measured.sum()), power(measured).sum()
    return Scores(
        mse=mse,
        rmse_m_s=mse**0.5,
        r=correlation(estimate, measured),
        mape=percentage_error(estimate, measured),
        mre=speed_ratio - 1,
        mreep=float(power(estimate).sum() / energy - 1) if energy > 0 else None,
        mean_speed_ratio=speed_ratio,
        power_density_ratio=float(np.sum(estimate**3) / np.sum(measured**3)),
        l_m=l_m,
    )
