"""Time each generator: fit one measured year and sample 100, once warm.

python benchmarks/generators.py FILE

FILE is a CSV of hourly `time` and `wind_speed`; its first 8,760 hours are used. The 10-minute column uses
those hours interpolated, with noise added.
"""

import argparse
from time import perf_counter

import numpy as np
import pandas as pd

from scenarios import wind_model

MODELS = [
    ("weibull", {}),
    ("weibull", {"monthly_means": (6.0,) * 12}),
    ("arma", {}),
    ("arma", {"order": "bic"}),
    ("markov", {}),
    ("markov", {"states": "width", "seasonal": True}),
    ("gaussian", {}),
    ("copula", {}),
    ("copula", {"family": "t"}),
    ("copula", {"link_days": True}),
    ("fuzzy-days", {}),
]


def seconds(name: str, options: dict[str, object], site: pd.DataFrame, *, years: int = 100) -> float:
    rng, start = np.random.default_rng(0), perf_counter()
    wind_model(name, **options).fit(site, rng=rng).sample(years=years, rng=rng)
    return perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    table = pd.read_csv(parser.parse_args().file, index_col="time", parse_dates=True, nrows=8760)
    hourly = table[["wind_speed"]]
    fine = hourly.resample("10min").interpolate(limit=5)
    fine *= np.random.default_rng(0).lognormal(0, 0.08, fine.shape)
    print(f"{'Model':28}{'Hourly (s)':>12}{'10-minute (s)':>15}")
    for name, options in MODELS:
        seconds(name, options, hourly, years=1)
        label = " ".join([name, *options])
        print(f"{label:28}{seconds(name, options, hourly):12.2f}{seconds(name, options, fine):15.2f}")


if __name__ == "__main__":
    main()
