"""Hours of sunshine drawn from twelve monthly means.

Clearness is the light on the ground as a share of that above the air. Each day gets one, and then each hour.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.timeline import Floats, Ints

MOST_MONTHLY_CLEARNESS = 0.85
_MOST_HOURLY_CLEARNESS = 0.9
# Round figures that give the spread and persistence of measured days: see benchmarks/monthly_sun.py.
_CONCENTRATION = 3.5
_DAY_TO_DAY_CORRELATION = 0.4
_HOUR_TO_HOUR_CORRELATION = 0.38  # the middle of Aguiar and Collares-Pereira's range


def above_the_air_kwh_m2_day(latitude: float) -> Floats:
    """Return each month's mean daily irradiation on a level plane above the air.

    H₀ = 24 / π · G (cos φ cos δ sin ω + ω sin φ sin δ), with ω the hour angle of sunset.
    """
    days = pd.date_range("2001-01-01", "2001-12-31")
    day, north = days.day_of_year.to_numpy(), np.radians(latitude)
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / 365)
    sunset = np.arccos(np.clip(-np.tan(north) * np.tan(declination), -1, 1))
    path = np.cos(north) * np.cos(declination) * np.sin(sunset) + sunset * np.sin(north) * np.sin(declination)
    daily = 24 / np.pi * 1.367 * (1 + 0.033 * np.cos(2 * np.pi * day / 365)) * path
    return pd.Series(daily).groupby(days.month).mean().to_numpy()


def draw_ghi(
    monthly_kwh_m2_day: Sequence[float],
    starts: pd.DatetimeIndex,
    *,
    latitude: float,
    longitude: float,
    rng: np.random.Generator,
) -> Floats:
    """Return GHI in W/m² for the hours `starts`, which make up whole months. Every month keeps its mean."""
    from models.resources.pv import sun_position

    sun = sun_position(starts, latitude=latitude, longitude=longitude)
    height = np.maximum(np.cos(np.radians(sun["zenith"].to_numpy())), 0)
    above = sun["dni_extra"].to_numpy() * height
    month = pd.factorize(starts.year * 12 + starts.month)[0]
    wanted = _sums(np.asarray(monthly_kwh_m2_day)[starts.month - 1] * 1000 / 24, month)

    clear = 1098 * height * np.exp(-0.059 / np.maximum(height, 0.01))  # Haurwitz (1945)
    share = _share_of_clear_day(_ratio(wanted, _sums(clear, month)), month[::24], rng)
    daily = share * _ratio(clear.reshape(-1, 24).sum(axis=1), above.reshape(-1, 24).sum(axis=1))
    hourly = _hourly_clearness(np.repeat(daily, 24), height, rng)
    return _with_monthly_sums(hourly * above, wanted, month, ceiling=_MOST_HOURLY_CLEARNESS * above)


def _share_of_clear_day(monthly: Floats, month_of_day: Ints, rng: np.random.Generator) -> Floats:
    """Give each month's days a beta distribution about its mean share, in an order that has runs of cloud."""
    from scipy.special import betaincinv

    noise = _persistent_noise(len(month_of_day), _DAY_TO_DAY_CORRELATION, rng)
    by_month = pd.Series(noise).groupby(month_of_day)
    quantiles = ((by_month.rank() - 0.5) / by_month.transform("size")).to_numpy()
    mean = np.clip(monthly, 0.1, 0.97)[month_of_day]
    return betaincinv(_CONCENTRATION * mean, _CONCENTRATION * (1 - mean), quantiles)


def _hourly_clearness(daily: Floats, height: Floats, rng: np.random.Generator) -> Floats:
    """Follow the TAG model of Aguiar and Collares-Pereira (1992); `height` is the sine of the elevation."""
    base = -0.19 + 1.12 * daily + 0.24 * np.exp(-8 * daily)
    swing = 0.32 - 1.6 * (daily - 0.5) ** 2
    extinction = 0.19 + 2.27 * daily**2 - 2.51 * daily**3
    mean = base + swing * np.exp(-extinction / np.maximum(height, 0.01))
    growth = 3 * (daily - 0.45) ** 2 + 16 * daily**5
    spread = 0.14 * np.exp(-20 * (daily - 0.35) ** 2 + growth * (1 - height))
    noise = _persistent_noise(len(daily), _HOUR_TO_HOUR_CORRELATION, rng)
    return np.clip(mean + spread * noise, 0.02, _MOST_HOURLY_CLEARNESS)


def _persistent_noise(count: int, correlation: float, rng: np.random.Generator) -> Floats:
    """Return a standard normal AR(1) series."""
    weights = correlation ** np.arange(30)
    return np.convolve(rng.standard_normal(count + 29), weights / np.linalg.norm(weights), mode="valid")


def _with_monthly_sums(ghi: Floats, sums: Floats, month: Ints, *, ceiling: Floats) -> Floats:
    for _ in range(20):  # what the ceiling cuts off goes to the other hours in the next round
        ghi = np.minimum(ghi, ceiling)
        ghi = ghi * _ratio(sums, _sums(ghi, month))[month]
    return ghi


def _sums(values: Floats, month: Ints) -> Floats:
    return np.bincount(month, values).astype(float)


def _ratio(part: Floats, whole: Floats) -> Floats:
    """Divide, with 0 for the polar night."""
    return np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0)
