"""Redo Tables 1 and 2 of Salehi Borujeni, Dideban and Akbari Foroud (2021) on any site and reference.

As in the paper, models learn from one year, MCP reconstructs the five years before it, and the five
years after it are the test. The turbine is a cubic curve of 1 kW (3, 12 and 25 m/s).
"""

import argparse
from collections.abc import Mapping

import numpy as np
import pandas as pd

from cases.papers.records import read_hourly, run, year_parser, years_of
from models.resources.turbine import GENERIC_TURBINE
from scenarios import wind_model
from scenarios.mcp.dynamics import shared_embedding
from scenarios.mcp.pairing import Pair, pair_records
from scenarios.mcp.validation import score
from scenarios.metrics import paper_distance, transport_distance
from scenarios.record import day_table
from scenarios.reduction import reduce_scenarios
from scenarios.seeding import stream

YEARS = 5
SCENARIOS = 10
GENERATORS = {
    "PDF": wind_model("weibull"),
    "ARIMA": wind_model("arma"),
    "Multivariate Gaussian": wind_model("gaussian"),
    "Copula": wind_model("copula"),
    "Fuzzy c-means": wind_model("fuzzy-days"),
}
METHODS = {
    "VRM": wind_model("variance-ratio"),
    "WSM": wind_model("weibull-scale"),
    "Neural network": wind_model("ann", hidden=(6, 8, 6), inputs="published"),
    "Hybrid": wind_model("rbf"),
    "Linear (not in the paper)": wind_model("linear"),
    "Hybrid, extended inputs (not in the paper)": wind_model("rbf", inputs="extended"),
}


def table_1(series: Mapping[str, pd.Series], test: Pair) -> pd.DataFrame:
    """Return each reconstruction's MSE and L_m against the site's speeds in `test`."""
    embedding, rows = shared_embedding(test), {}
    for name, speed in series.items():
        estimate = speed.reindex(test.times).to_numpy()
        scores = score(
            estimate=estimate, measured=test.site_speed, power=GENERIC_TURBINE.output_kw, embedding=embedding
        )
        rows[name] = {"MSE": scores.mse, "L_m": scores.l_m}
    return pd.DataFrame(rows).T


def table_2(series: Mapping[str, pd.Series], test: pd.Series) -> pd.DataFrame:
    """Return how well ten days of turbine output, chosen from each series, stand for the days of `test`."""
    days = _output_days(test)
    rows = {"Test years": {"mean": days.mean(), "variance": days.var()}}
    for name, speed in series.items():
        ten = reduce_scenarios(_output_days(speed), SCENARIOS)
        mean = ten.probabilities @ ten.scenarios.mean(axis=1)
        rows[name] = {
            "mean": mean,
            "variance": ten.probabilities @ ((ten.scenarios - mean) ** 2).mean(axis=1),
            "KD": paper_distance(ten.scenarios, ten.probabilities, days),
            "transport": transport_distance(ten.scenarios, ten.probabilities, days),
        }
    rows["One average day"] = {
        "KD": paper_distance([days.mean(axis=0)], [1], days),
        "transport": transport_distance([days.mean(axis=0)], [1], days),
    }
    return pd.DataFrame(rows).T


def _output_days(speed: pd.Series) -> np.ndarray:
    return GENERIC_TURBINE.output_kw(day_table(speed.asfreq("h")).dropna())


def report(options: argparse.Namespace) -> None:
    site, reference, year = read_hourly(options.site), read_hourly(options.reference), options.year
    training = years_of(site, year, year, name=options.site)
    test = years_of(site, year + 1, year + YEARS, name=options.site)
    years_of(reference, year - YEARS, year - 1, name=options.reference)
    series = {}
    for name, model in (GENERATORS | METHODS).items():
        rng = stream(options.seed, name)
        (series[name],) = model.fit(training, reference, rng=rng).sample(years=YEARS, rng=rng)
    print("Table 1: error of the reconstruction in the test years")
    print(
        table_1({name: series[name] for name in METHODS}, pair_records(test, reference)).round(3).to_string()
    )
    series |= {name: series[name].loc[str(year - YEARS) : str(year - 1)] for name in METHODS}
    print(f"\nTable 2: {SCENARIOS} scenarios of output (kW) against the test years")
    print(table_2(series, test["wind_speed"]).round(3).to_string(na_rep=""))


if __name__ == "__main__":
    run(year_parser(__doc__, "site", "reference"), report)
