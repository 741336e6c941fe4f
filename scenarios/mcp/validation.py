"""Cross-validation: what a method makes of measurements that it was not shown."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scenarios.mcp.method import Method
from scenarios.mcp.pairing import Pair
from scenarios.mcp.residuals import learn_scatter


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
        scatter = learn_scatter(estimate=fit.predict(seen), site=pair.site_speed[seen])
        cubes[rows] = scatter.expected(lambda speed: speed**3, estimate[rows])
        for name, part in getattr(fit.relation, "parts", {}).items():
            parts[name][rows] = replace(fit, relation=part).predict(rows)
    ratio = np.nansum(cubes) / np.sum(pair.site_speed[np.isfinite(cubes)] ** 3)
    return HeldOut(estimate=estimate, parts=dict(parts), restored_power_density_ratio=float(ratio))
