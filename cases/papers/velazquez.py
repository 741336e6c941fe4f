"""Redo the finding of Velázquez, Carta and Matías on any set of wind records (their scenarios C and D).

Each record is the reference for each later one in the list. Models learn from one year, and the ratios
of estimated to measured mean speed and power density are taken over all the other years.
"""

import argparse
from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from cases.papers.records import read_hourly, run, year_parser, years_of
from planner.errors import InputError
from scenarios.mcp.ann import Ann
from scenarios.mcp.linear import SectorLinear
from scenarios.mcp.pairing import correlation, pair_records
from scenarios.seeding import stream

METHODS = {
    "ANN": Ann(inputs="published"),
    "12 sectors": SectorLinear(),
    "12 sectors, variance restored (not in the paper)": SectorLinear(restore_variance=True),
}
BANDS = {"R under 0.4": (-1, 0.4), "R 0.4 to 0.8": (0.4, 0.8), "R over 0.8": (0.8, 1)}
RATIOS = ["mean speed", "power density"]


def ratios(records: Mapping[str, pd.DataFrame], *, year: int, seed: int) -> pd.DataFrame:
    """Return R in the training year and the two long-term ratios, for each pair and method."""
    rows = []
    for reference, site in combinations(records, 2):
        training = years_of(records[site], year, year, name=site)
        pair = pair_records(training, records[reference])
        r = correlation(pair.site_speed, pair.speed)
        for name, method in METHODS.items():
            rng = stream(seed, name)
            estimate = method.fit_pair(pair, rng=rng).sample(years=1, rng=rng)[0]
            measured, estimate = (
                records[site]["wind_speed"].drop(training.index).dropna().align(estimate, "inner")
            )
            if measured.empty:
                raise InputError(
                    f"{site} and {reference} share no time outside {year}. Leave one of them out."
                )
            rows.append(
                (name, r, estimate.mean() / measured.mean(), np.mean(estimate**3) / np.mean(measured**3))
            )
    return pd.DataFrame(rows, columns=["method", "R", *RATIOS])


def report(options: argparse.Namespace) -> None:
    records = {file: read_hourly(file) for file in options.files}
    if len(records) < 3:
        raise InputError("A trend with R needs at least three different records.")
    for name, table in ratios(records, year=options.year, seed=options.seed).groupby("method", sort=False):
        print(f"{name}: {len(table)} pairs")
        bands = {band: table[table["R"].between(*edges, inclusive="right")] for band, edges in BANDS.items()}
        for band, rows in bands.items():
            spans = [f"{ratio} {rows[ratio].min():.2f} to {rows[ratio].max():.2f}" for ratio in RATIOS]
            print(f"  {band:14}{len(rows):3} pairs  {', '.join(spans) if len(rows) else ''}")
        trends = [f"{ratio} {table[ratio].corr(table['R']):+.2f}" for ratio in RATIOS]
        print(f"  Correlation of the ratio with R: {', '.join(trends)}")


if __name__ == "__main__":
    parser = year_parser(__doc__)
    parser.add_argument("files", nargs="+", help="wind records in any format that `microplan read` knows")
    run(parser, report)
