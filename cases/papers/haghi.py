"""Redo Table I and Fig. 13 of Haghi, Bina and Golkar (2013) on any wind record.

Each model is fitted to a year and simulates that year again, as in the paper. Storage is the smallest
lossless battery with which turbines alone serve a constant load in full.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from cases.papers.records import chosen_years, record_parser, run
from models.resources.turbine import GENERIC_TURBINE
from planner.output import write_text
from planner.report.charts import figure, model_colours
from planner.report.page import Chart, Page, Section
from scenarios import wind_model
from scenarios.metrics import compare
from scenarios.metrics.statistics import SAMPLE_MEAN_DAYS
from scenarios.record import HOUR, step_of

MODELS = {
    "copula": wind_model("copula"),
    "markov": wind_model("markov", count=21),
    "arma": wind_model("arma"),
    "linked copula": wind_model("copula", link_days=True),  # not in the paper
}
OUTPUT_OVER_LOAD = 3
LAGS_HOURS = slice(1, 73)
FRACTIONS = ["autocorrelation_fraction", "storage_fraction"]
TESTS = ["hours_rejected", "rank_correlation_rmse", "rank_correlation_midnight", "autocorrelation_slope"]


def storage_hours(speed: pd.Series, *, load_kw: float) -> float:
    """Return the deepest fall of the running surplus, in hours of load, with the year taken as cyclic."""
    surplus = (GENERIC_TURBINE.output_kw(speed.dropna()) / load_kw - 1) * (step_of(speed) / HOUR)
    stored = np.cumsum(np.r_[0, surplus, surplus])
    return float((np.maximum.accumulate(stored) - stored).max())


def simulate_year(year: pd.DataFrame, *, draws: int, rng: np.random.Generator) -> pd.DataFrame:
    """Return a row of statistics for the measured year, and one for each simulation of it."""
    measured = year["wind_speed"]
    series = [("measured", measured)]
    for name, model in MODELS.items():
        fit = model.fit(year, rng=rng)
        series += [(name, fit.sample(years=1, rng=rng)[0]) for _ in range(draws)]
    load_kw = GENERIC_TURBINE.output_kw(measured.dropna()).mean() / OUTPUT_OVER_LOAD
    rows = []
    for name, speed in series:
        found = compare(measured, [speed])
        figures = found.autocorrelation[LAGS_HOURS].mean(), storage_hours(speed, load_kw=load_kw)
        rows.append({"model": name, **found.statistics, **dict(zip(FRACTIONS, figures, strict=True))})
    table = pd.DataFrame(rows)
    table[FRACTIONS] /= table.loc[0, FRACTIONS].astype(float)
    return table


def scatter_page(table: pd.DataFrame, file: str) -> Page:
    colours = model_colours(table["model"].unique())
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": rows["autocorrelation_fraction"].to_numpy(),
            "y": rows["storage_fraction"].to_numpy(),
            "marker": {"color": colours[name], "size": 12 if name == "measured" else 6, "opacity": 0.7},
        }
        for name, rows in table.groupby("model", sort=False)
    ]
    chart = figure(traces, x_title="Autocorrelation fraction", y_title="Storage fraction")
    caption = "Each point is one simulated year over the measured one. A perfect model centres on (1, 1)."
    return Page(
        "Haghi's Fig. 13", file, [Section("Storage and memory", [Chart("fractions", chart, caption)])]
    )


def report(options: argparse.Namespace) -> None:
    years, rng = chosen_years(options), np.random.default_rng(options.seed)
    table = pd.concat([simulate_year(year, draws=options.draws, rng=rng) for year in years])
    by_model = table.groupby("model", sort=False)
    mean = by_model.mean()
    errors = pd.DataFrame({period: mean[f"sample_mean_mse_{period}"] for period in SAMPLE_MEAN_DAYS})
    print(f"Table I: MSE of the sample mean (m2/s2), mean over {len(years)} year(s)")
    print(errors.drop("measured").T.round(3).to_string())
    print(f"Twice the measured variance is {2 * mean.loc['measured', 'variance']:.1f}.")
    print("\nFigs. 3, 8 and 9: Kruskal-Wallis, rank correlation and long memory")
    print(mean[TESTS].T.round(2).to_string())
    print("\nFig. 13: simulated over measured, median and quartiles")
    print(by_model[FRACTIONS].quantile([0.5, 0.25, 0.75]).unstack().drop("measured").round(2).to_string())
    if options.out:
        write_text(options.out, scatter_page(table, Path(options.file).name).html())


if __name__ == "__main__":
    parser = record_parser(__doc__)
    parser.add_argument("--out", type=Path, help="an HTML file for the scatter plot of Fig. 13")
    run(parser, report)
