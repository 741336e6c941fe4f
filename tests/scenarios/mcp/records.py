"""Made-up and real pairs of site and reference."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import log_ndtr

from scenarios import wind_model

CLOSED_FORM = ("linear", "sector-linear", "variance-ratio", "weibull-scale")
QUICK_OPTIONS = {
    **{name: {} for name in CLOSED_FORM},
    "ann": {},
    "svr": {"c": (2.0,), "gamma": (0.05,)},
    "rbf": {"individuals": 6, "generations": 1, "max_neurons": 20, "delay_hours": 3, "dimension": 2},
    "granular": {"sectors": 2, "resolution_m_s": 0.5},
}


def rng(seed=0):
    return np.random.default_rng(seed)


def persistent(count, *, seed, memory=0.95):
    """A standard normal AR(1) series."""
    return lfilter([(1 - memory**2) ** 0.5], [1, -memory], rng(seed).standard_normal(count))


def record(speed, direction=None, *, start="2018-01-01", step="h", tz="UTC"):
    index = pd.date_range(start, periods=len(speed), freq=step, tz=tz)
    columns = {"wind_speed": speed} | ({} if direction is None else {"wind_direction": direction})
    return pd.DataFrame(columns, index=index, dtype=float)


def windy(days, *, seed=0):
    """Weibull wind with k = 2 and c = 8 m/s, which veers at random."""
    speed = 8 * np.sqrt(-log_ndtr(-persistent(days * 24, seed=seed)))
    return record(speed, np.cumsum(rng(seed + 1).normal(0, 20, days * 24)) % 360)


def site_of(reference, *, noise=1.0, seed=7):
    """A site with 1.2 times the reference's wind plus 1 m/s, and scatter that persists."""
    scatter = noise * persistent(len(reference), seed=seed, memory=0.9)
    return (1.2 * reference[["wind_speed"]] + 1).add(scatter, axis=0).clip(lower=0)


def fit(name, site, reference, **options):
    return wind_model(name, **QUICK_OPTIONS[name] | options).fit(site, reference, rng=rng())


def series(fitted):
    return fitted.sample(years=1, rng=rng())[0]


def rmse(estimate, measured):
    return float(np.sqrt(((estimate - measured) ** 2).mean()))


@cache
def real(shared, name):
    table = pd.read_csv(shared / "data" / f"{name}.csv.gz", usecols=["time", "wind_speed", "wind_direction"])
    return table.set_index(pd.DatetimeIndex(table.pop("time").str[:-1], tz="UTC")).asfreq("h")
