"""The cycles in a series of wind speeds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from scenarios.record import DAY, HOUR, step_of

BACKGROUND_LINES = 101
FALSE_ALARM = 0.001
MOST_PEAKS = 3
SIDE_BANDS = 0.15
BANDS = 150


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`density` is variance per unit of frequency, in (m/s)² h, against the period in hours.

    `peak_periods_hours` are the cycles that stand out from the weather, the strongest first.
    """

    density: pd.Series
    peak_periods_hours: tuple[float, ...]


def spectrum(speed: pd.Series) -> Spectrum:
    """Return the periodogram of an evenly spaced series, in logarithmic bands. Gaps count as its mean.

    Around a smooth background a periodogram's lines are exponential, so one of N lines exceeds the local
    median by ln(N / α) / ln 2 with a chance of α. Lines that do are peaks.
    """
    speed = _whole_cycles(speed.loc[speed.first_valid_index() : speed.last_valid_index()])
    step_hours = step_of(speed) / HOUR
    lines = abs(np.fft.rfft((speed - speed.mean()).fillna(0)))[1:] ** 2 * 2 * step_hours / speed.count()
    periods = len(speed) * step_hours / np.arange(1, len(lines) + 1)
    background = pd.Series(lines).rolling(BACKGROUND_LINES, center=True, min_periods=1).median().to_numpy()
    tall = np.flatnonzero(lines > background * np.log2(len(lines) / FALSE_ALARM))
    peaks: list[float] = []
    for period in periods[tall[np.argsort(-lines[tall])]]:
        # A daily cycle that changes with the season has side bands, which are no cycles of their own.
        if len(peaks) < MOST_PEAKS and all(abs(period / peak - 1) > SIDE_BANDS for peak in peaks):
            peaks.append(float(period))
    band = np.round(BANDS * np.log(periods) / np.log(periods[0]))
    banded = pd.DataFrame({"period_hours": periods, "density": lines}).groupby(band).mean()
    return Spectrum(banded.set_index("period_hours")["density"], tuple(peaks))


def _whole_cycles(speed: pd.Series) -> pd.Series:
    """Cut the series to whole years, or else whole days, so that those cycles fall on a line."""
    days = len(speed) * step_of(speed) // DAY
    if days >= 365:
        days = min(days, round(days // 365 * 365.25))
    return speed.iloc[: days * DAY // step_of(speed)]
