"""Cross-validation: what a method makes of measurements that it was not shown."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from scenarios.mcp.folds import FOLDS, blocks, random_folds
from scenarios.mcp.method import Method, Reconstruction
from scenarios.mcp.pairing import Pair

_ESTIMATE, _RESTORED = "estimate", "restored"


@dataclass(frozen=True, eq=False, kw_only=True)
class HeldOut:
    """Speeds (m/s) for each row of a pair, each from a fit without that row's fold; NaN outside the folds.

    `restored` is `estimate` with its variance restored. `parts` are the levels of a granular method.
    """

    estimate: np.ndarray
    restored: np.ndarray
    parts: Mapping[str, np.ndarray]


def cross_validate(
    method: Method, pair: Pair, *, folds: int = FOLDS, shuffle: bool = False, rng: np.random.Generator
) -> HeldOut:
    """Fit `method` once for each fold of the overlap, with the site's speeds in that fold hidden.

    Folds are contiguous blocks. `shuffle` deals the rows at random instead, which flatters a flexible
    method: the hours on both sides of a hidden one are then in the training data.
    """
    overlap = pair.overlap
    speeds: dict[str, np.ndarray] = defaultdict(lambda: np.full(len(pair.times), np.nan))
    for fold in random_folds(len(overlap), folds, rng) if shuffle else blocks(len(overlap), folds):
        fit = method.fit_pair(pair.hiding(overlap[fold]), rng=rng)
        rows = np.intersect1d(overlap[fold], fit.pair.known)  # a shift may move a gap onto some rows
        if len(rows):
            for name, speed in _estimates(fit, rows, rng).items():
                speeds[name][rows] = speed
    return HeldOut(estimate=speeds.pop(_ESTIMATE), restored=speeds.pop(_RESTORED), parts=dict(speeds))


def _estimates(fit: Reconstruction, rows: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    estimate = fit.predict(rows)
    residuals = fit.residuals or fit.learn_residuals(rng)
    parts = getattr(fit.relation, "parts", {})
    return {
        _ESTIMATE: estimate,
        _RESTORED: residuals.added_to(estimate, rows, rng),
        **{name: replace(fit, relation=part).predict(rows) for name, part in parts.items()},
    }
