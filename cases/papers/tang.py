"""Redo Tables 3 and 4 of Tang, Brouste and Tsui (2015) on any wind record.

Each year's first half trains the chains, and its second half tests their forecasts.
"""

import argparse

import numpy as np
import pandas as pd

from cases.papers.records import chosen_years, record_parser, run
from scenarios.generators.markov import Markov, MarkovFit
from scenarios.marginals import spread_ties
from scenarios.metrics.statistics import density_rmse
from scenarios.record import steps_per_day

HORIZONS_HOURS = (3, 6, 12, 24)
HORIZON_COLUMNS = {f"{hours} h": hours for hours in HORIZONS_HOURS}
CHAINS = {
    "1 m/s, uniform": Markov(states="width", within="uniform"),
    "mean +- j sigma, uniform": Markov(states="sigma", within="uniform"),
    "8 quantiles, empirical": Markov(),
    # The paper changes states and draws together. These two show which change does the work.
    "8 quantiles, uniform": Markov(within="uniform"),
    "1 m/s, empirical": Markov(states="width"),
}


def compare_chains(year: pd.DataFrame, *, draws: int, rng: np.random.Generator) -> pd.DataFrame:
    """Return each chain's number of states, density RMSE and forecast RMSE (m/s)."""
    training, test = year.iloc[: len(year) // 2], year["wind_speed"].iloc[len(year) // 2 :]
    per_hour, rows = steps_per_day(year) // 24, {}
    for name, chain in CHAINS.items():
        fit = chain.fit(training, rng=rng)
        densities = [_density_error(fit, training["wind_speed"], rng) for _ in range(draws)]
        forecasts = {
            label: fit.forecast_rmse(test, steps=hours * per_hour) for label, hours in HORIZON_COLUMNS.items()
        }
        rows[name] = {"states": len(fit.states.counts), "density RMSE": np.mean(densities), **forecasts}
    return pd.DataFrame(rows).T


def _density_error(fit: MarkovFit, training: pd.Series, rng: np.random.Generator) -> float:
    """Compare the training data with a simulation of the same length, as the paper does."""
    (simulated,) = fit.sample(years=1, rng=rng)
    return density_rmse(
        spread_ties(training.to_numpy()), spread_ties(simulated.to_numpy()[: training.count()])
    )


def report(options: argparse.Namespace) -> None:
    years, rng = chosen_years(options), np.random.default_rng(options.seed)
    tables = pd.concat([compare_chains(year, draws=options.draws, rng=rng) for year in years])
    mean = tables.groupby(level=0, sort=False).mean()
    print(f"Table 3: error of the density, mean over {len(years)} year(s)")
    print(mean[["states", "density RMSE"]].round({"states": 0, "density RMSE": 4}).to_string())
    print("\nTable 4: RMSE of the forecast (m/s)")
    print(mean[list(HORIZON_COLUMNS)].round(2).to_string())


if __name__ == "__main__":
    run(record_parser(__doc__), report)
