"""Wind records with known properties, and a short way to fit and sample them."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import norm, weibull_min

from scenarios import wind_model


def record(speeds, *, start="2019-01-01", step="h", tz="UTC"):
    speeds = np.ravel(speeds)
    return pd.DataFrame({"wind_speed": speeds}, pd.date_range(start, periods=len(speeds), freq=step, tz=tz))


def ar_scores(size, memory=0.9, seed=0):
    shocks = np.random.default_rng(seed).standard_normal(size)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks)


def as_speed(scores):
    return weibull_min.isf(norm.sf(scores), 2, scale=8)


def windy(days=365, *, memory=0.9, seed=0, **clock):
    """Weibull wind (k = 2, c = 8 m/s) whose normal scores are AR(1)."""
    per_day = pd.Timedelta("1D") // pd.Timedelta(pd.tseries.frequencies.to_offset(clock.get("step", "h")))
    return record(as_speed(ar_scores(days * per_day, memory, seed)), **clock)


def fitted(name, site, **options):
    return wind_model(name, **options).fit(site, rng=np.random.default_rng(1))


def drawn(fit, years=10):
    (speed,) = fit.sample(years=years, rng=np.random.default_rng(2))
    return speed
