"""The village on several years of made-up wind, with a reference if asked."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from planner import load_case
from tests.planner.village import CASE

DIESEL = {
    "rated_kw": 20,
    "count": 1,
    "capital": 10_000,
    "life_hours": 20_000,
    "fuel_price": 1.5,
    "fuel_l_per_kwh": 0.3,
}


def wind(first, last, *, seed=0):
    time = pd.date_range(first, f"{last} 23:00", freq="h", tz="UTC", name="time")
    parts = lfilter([0.3], [1, -0.95], np.random.default_rng(seed).normal(size=(2, len(time))))
    return pd.Series(6 * np.hypot(*parts), time, name="wind_speed")


def nearby(speed):
    return 0.8 * speed * np.random.default_rng(1).lognormal(0, 0.15, len(speed))


def village(folder, speed, changes=None, *, reference=None):
    """Write the case with this wind, and return it with these changes."""
    folder.mkdir(exist_ok=True)
    text = CASE.replace('timezone = "+01:00"', 'timezone = "UTC"')
    for name, series in {"wind": speed, "reference": reference}.items():
        if series is not None:
            stamps = np.datetime_as_string(series.index.tz_localize(None).to_numpy(), "m", timezone="UTC")
            series.round(2).set_axis(pd.Index(stamps, name="time")).to_csv(folder / f"{name}.csv")
    if reference is not None:
        text += '[reference]\nfile = "reference.csv"\n'
    (folder / "case.toml").write_text(text, encoding="utf-8")
    return load_case(folder / "case.toml").with_changes(changes or {})


@dataclass
class Scaled:
    """A user's wind model: the record times a factor. It keeps what it was shown."""

    factor: float = 1

    def __post_init__(self):
        self.shown = []

    def fit(self, site, reference=None, *, rng):
        self.shown.append((site, reference))
        return _Repeat(self.factor * site["wind_speed"].dropna())


@dataclass
class _Repeat:
    speed: pd.Series

    def sample(self, *, years, rng):
        return [self.speed]
