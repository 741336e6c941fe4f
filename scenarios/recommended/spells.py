"""How long windy and calm spells last: drawing noise that persists, and ranking draws by their lulls."""

from collections.abc import Sequence

import numpy as np

from scenarios.recommended.waves import SLOW_LAGS

_SLOW_DAYS = 15
_MOST_SLOW_SHARE = 0.4
_SLOW_AT_ITS_LAGS = float(np.exp(-np.array(SLOW_LAGS) / _SLOW_DAYS).mean())
_WARM_UP_DAYS = 30

_RATED_LEVEL = 1.6  # times the mean level: about where a turbine that suits the site gives its full power
_NEEDS = (0.1, 0.2)  # shares of the mean output that a load might rely on


def persistent_noise(
    *, first: float, second: float, slow: float, lag_one_change: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return noise of unit variance, with a value for each day of `lag_one_change`.

    It is an AR(2) for passing weather, plus an AR(1) for regimes of some weeks. Together they have the
    partial autocorrelations `first` (plus the day's change) and `second`, and about `slow` at `SLOW_LAGS`.
    """
    share = float(np.clip(slow / _SLOW_AT_ITS_LAGS, 0, _MOST_SLOW_SHARE))
    at_two = second * (1 - first**2) + first**2
    one, two = (
        (whole - share * np.exp(-lag / _SLOW_DAYS)) / (1 - share) for lag, whole in ((1, first), (2, at_two))
    )
    one = float(np.clip(one, -0.5, 0.95))
    partial = float(np.clip((two - one**2) / (1 - one**2), -0.5, 0.5))
    by_day = np.pad(one + lag_one_change / (1 - share), (_WARM_UP_DAYS, 0), mode="edge").clip(-0.5, 0.95)
    shocks = np.sqrt((1 - by_day**2) * (1 - partial**2)) * rng.standard_normal(len(by_day))
    passing = _recursion(by_day * (1 - partial), partial, shocks)[_WARM_UP_DAYS:]
    regimes = slow_noise(len(passing), memory_days=_SLOW_DAYS, rng=rng)
    return np.sqrt(1 - share) * passing + np.sqrt(share) * regimes


def slow_noise(days: int, *, memory_days: float, rng: np.random.Generator) -> np.ndarray:
    """Return an AR(1) of unit variance whose correlation falls to 1 / e in `memory_days`."""
    lag_one = np.exp(-1 / memory_days)
    shocks = rng.standard_normal(days)
    shocks[1:] *= np.sqrt(1 - lag_one**2)
    return _recursion(np.full(days, lag_one), 0.0, shocks)


def _recursion(first: np.ndarray, second: float, shocks: np.ndarray) -> np.ndarray:
    """Return x with x[t] = first[t] x[t − 1] + second x[t − 2] + shocks[t], as a triangular system."""
    from scipy.linalg.lapack import dtbtrs

    bands = np.array([np.ones(len(first)), -np.roll(first, -1), np.full(len(first), -second)])
    return dtbtrs(bands, shocks, uplo="L")[0]


def lull_severity(levels: np.ndarray, *, usual: np.ndarray) -> float:
    """Return an index that rises with the storage that these daily levels need. A gap (NaN) is skipped.

    A plain turbine feeds a constant load, both scaled to the `usual` levels. The index is the log of the mean
    shortfall that an endless battery has run up, by Lindley's recursion.
    """
    rated = _RATED_LEVEL * np.mean(usual)
    output, usual_output = (np.minimum(each[np.isfinite(each)] / rated, 1) ** 3 for each in (levels, usual))
    owed = np.cumsum(np.outer(_NEEDS, [usual_output.mean()]) - output, axis=1)
    owed -= np.minimum(np.minimum.accumulate(owed, axis=1), 0)
    return float(np.log(owed.mean(axis=1) + 1e-9).mean())


def at_even_ranks(severities: Sequence[float], count: int) -> np.ndarray:
    """Return the places of the draws at the ranks k / (count + 1) of their severity, mildest first."""
    ranks = np.arange(1, count + 1) * (len(severities) + 1) // (count + 1) - 1
    return np.argsort(severities, kind="stable")[ranks]
