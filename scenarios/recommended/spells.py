"""How long windy and calm spells last: drawing noise that persists, and ranking draws by their lulls."""

from collections.abc import Iterable, Sequence

import numpy as np

from scenarios.recommended.waves import SLOW_LAGS

_SLOW_DAYS = 15
_MOST_SLOW_SHARE = 0.4
_SLOW_AT_ITS_LAGS = float(np.exp(-np.array(SLOW_LAGS) / _SLOW_DAYS).mean())
_WARM_UP_DAYS = 30

_RATED_LEVEL = 1.6  # times the mean level: about where a turbine that suits the site gives its full power
_SEASON_LEAD_DAYS = 45  # so that one season has the solstice near its middle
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


def _owed(levels: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Return the shortfall that an endless battery has run up by each day, by Lindley's recursion.

    A plain turbine feeds a constant load, both scaled to the `usual` levels. There is a row for each load.
    """
    rated = _RATED_LEVEL * np.mean(usual)
    output, usual_output = (np.minimum(each / rated, 1) ** 3 for each in (levels, usual))
    owed = np.cumsum(np.outer(_NEEDS, [usual_output.mean()]) - output, axis=1)
    return owed - np.minimum(np.minimum.accumulate(owed, axis=1), 0)


def lull_severity(levels: np.ndarray, *, usual: np.ndarray) -> float:
    """Return an index that rises with the storage that these daily levels need. A gap (NaN) is skipped."""
    return float(np.log(_owed(levels[np.isfinite(levels)], usual).mean(axis=1) + 1e-9).mean())


def most_typical(draws: Iterable[np.ndarray], day: np.ndarray, *, usual: np.ndarray) -> int:
    """Return the place of the draw whose lulls are nearest to the median of all, in every season.

    Which season sets the storage depends on the sun and the load, which a wind model does not know.
    """
    season = (day + _SEASON_LEAD_DAYS) % 366 * 4 // 366
    indices = []
    for levels in draws:
        owed = np.array([np.bincount(season, row) for row in _owed(levels, usual)]) / len(day) + 1e-6
        indices.append([*np.log(owed).mean(axis=0), np.log(owed.sum(axis=1)).mean()])
    distances = (indices - np.median(indices, axis=0)) / np.maximum(np.std(indices, axis=0), 1e-9)
    return int((distances**2).sum(axis=1).argmin())


def at_even_ranks(severities: Sequence[float], count: int) -> np.ndarray:
    """Return the places of the draws at the ranks k / (count + 1) of their severity, mildest first."""
    ranks = np.arange(1, count + 1) * (len(severities) + 1) // (count + 1) - 1
    return np.argsort(severities, kind="stable")[ranks]
