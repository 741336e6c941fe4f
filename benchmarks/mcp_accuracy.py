"""Train each MCP method on one year and score it on the others; then test P90 against the real years.

python benchmarks/mcp_accuracy.py SITE REFERENCE [--year YEAR]

Both files are CSVs of hourly `time`, `wind_speed` and `wind_direction`. Without --year only P90 is tested,
with each whole year of the site in turn as the measured one, `sector-linear` and a cubic 1 kW turbine.
"""

import argparse

import numpy as np
import pandas as pd

from models.resources.turbine import GENERIC_TURBINE
from scenarios import wind_model
from scenarios.mcp.linear import SectorLinear
from scenarios.mcp.long_term import HOURS_A_YEAR, annual_energy
from scenarios.mcp.pairing import pair_records
from scenarios.mcp.residuals import learn_distribution
from scenarios.mcp.validation import block_split, cross_validate

METHODS = [
    *((name, {}) for name in ("linear", "sector-linear", "variance-ratio", "weibull-scale")),
    *(
        (name, {"inputs": inputs})
        for name in ("ann", "svr", "rbf", "granular")
        for inputs in ("published", "extended")
    ),
]
POWER = GENERIC_TURBINE.output_kw


def compare_methods(site: pd.DataFrame, reference: pd.DataFrame, year: int) -> None:
    training = site.loc[str(year)]
    others, errors = site["wind_speed"].drop(training.index), []
    print(f"{'Method':22}{'RMSE (m/s)':>10}{'Against linear':>16}")
    for name, options in METHODS:
        rng = np.random.default_rng(0)
        (speed,) = wind_model(name, **options).fit(training, reference, rng=rng).sample(years=1, rng=rng)
        errors.append(((speed - others) ** 2).mean() ** 0.5)
        print(
            f"{' '.join([name, *options.values()]):22}{errors[-1]:10.3f}{errors[-1] / errors[0] - 1:+16.1%}"
        )


def check_p90(site: pd.DataFrame, reference: pd.DataFrame) -> None:
    speed, rng = site["wind_speed"].dropna(), np.random.default_rng(0)
    years = pd.Series(POWER(speed)).groupby(speed.index.year)
    real_kwh = HOURS_A_YEAR * years.mean()[years.size() >= 0.95 * HOURS_A_YEAR]
    below, misses = [], []
    for year in real_kwh.index:
        pair = pair_records(site.loc[str(year)], reference)
        fit = SectorLinear().fit_pair(pair, rng=rng)
        energy = annual_energy(
            fit.sample(years=1, rng=rng)[0],
            scatter=learn_distribution(
                estimate=fit.predict(pair.overlap), site=pair.site_speed[pair.overlap]
            ),
            pair=pair,
            held_out=cross_validate(SectorLinear(), pair, block_split(len(pair.overlap)), rng=rng).estimate,
            power=POWER,
        )
        assert energy
        below.append((real_kwh.drop(year) < energy.p90_kwh(years=1)).mean())
        misses.append(abs(energy.p50_kwh / real_kwh.mean() - 1))
    print(
        f"{len(real_kwh)} training years: {np.mean(below):.0%} of the other years fall below P90, and P50 "
        f"misses the real mean by {np.median(misses):.1%} (median)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs=2, metavar="FILE")
    parser.add_argument("--year", type=int)
    options = parser.parse_args()
    site, reference = (
        pd.read_csv(file, index_col="time", parse_dates=True).asfreq("h") for file in options.files
    )
    if options.year:
        compare_methods(site, reference, options.year)
    check_p90(site, reference)


if __name__ == "__main__":
    main()
