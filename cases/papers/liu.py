"""Redo Table 6 of Liu, Lai and Zou (2017) on any site and reference: ten-fold validation in one year.

The paper splits hours into folds at random; --blocked uses contiguous blocks. Energy is that of a 1.5 MW
turbine from the turbine-models catalogue, read along a monotone spline.
"""

import argparse

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from cases.papers.records import read_hourly, run, year_parser, years_of
from planner.inputs.curves import catalogue
from scenarios.mcp.ann import Ann
from scenarios.mcp.dynamics import Embedding
from scenarios.mcp.granular import Granular
from scenarios.mcp.linear import Linear, SectorLinear
from scenarios.mcp.pairing import Pair, pair_records
from scenarios.mcp.svr import Svr
from scenarios.mcp.validation import PowerFunction, block_split, cross_validate, random_split, score
from scenarios.mcp.variance_ratio import VarianceRatio
from scenarios.seeding import stream

FOLDS = 10
CURVE = "DOE_GE_1.5MW_77"
METHODS = {
    "Linear": Linear(),
    "Variance ratio": VarianceRatio(),
    "ANN": Ann(inputs="published"),
    "SVR": Svr(inputs="published"),
    "Granular ANN": Granular(learner="ann"),
    "Granular SVR": Granular(learner="svr"),
    "Linear, 16 sectors (not in the paper)": SectorLinear(sectors=16),
}


def monotone_curve(name: str) -> PowerFunction:
    """Return a catalogue curve without the overshoot of the paper's cubic spline, and 0 beyond its ends."""
    table = pd.read_csv(catalogue()[name], encoding="utf-8-sig")
    spline = PchipInterpolator(table["Wind Speed [m/s]"], table["Power [kW]"], extrapolate=False)
    return lambda speed: np.nan_to_num(spline(speed))


def table_6(pair: Pair, *, blocked: bool, seed: int) -> pd.DataFrame:
    """Return MRE, r, MREEP and RMSE of each method and of each granular level, over all folds together."""
    hours, power, rows = len(pair.overlap), monotone_curve(CURVE), {}
    folds = block_split(hours, FOLDS) if blocked else random_split(hours, FOLDS, stream(seed))
    for name, method in METHODS.items():
        held_out = cross_validate(method, pair, folds, rng=stream(seed, name))
        estimates = {f"{name}, {level}": speed for level, speed in held_out.parts.items()}
        estimates[f"{name}, synthesis" if estimates else name] = held_out.estimate
        for label, speed in estimates.items():
            found = score(
                estimate=speed,
                measured=pair.site_speed,
                power=power,
                embedding=Embedding(delay=1, dimension=1),
            )
            rows[label] = (
                100 * found.mre,
                found.r,
                np.nan if found.mreep is None else 100 * found.mreep,
                found.rmse_m_s,
            )
    return pd.DataFrame.from_dict(rows, orient="index", columns=["MRE %", "r", "MREEP %", "RMSE m/s"])


def report(options: argparse.Namespace) -> None:
    site = years_of(read_hourly(options.site), options.year, options.year, name=options.site)
    table = table_6(
        pair_records(site, read_hourly(options.reference)), blocked=options.blocked, seed=options.seed
    )
    print(f"Table 6: {FOLDS} {'blocks' if options.blocked else 'random folds'} of {options.year}")
    print(table.round(3).to_string())


if __name__ == "__main__":
    parser = year_parser(__doc__, "site", "reference")
    parser.add_argument("--blocked", action="store_true", help="contiguous folds, which leak nothing")
    run(parser, report)
