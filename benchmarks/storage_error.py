"""How far wind models, each shown one measured year, misjudge the storage that a long record needs.

    python -m benchmarks.storage_error LOAD SITE[,REFERENCE] ... [--models NAME ...] [--train all]

Files are hourly CSV with `time` and `wind_speed` (perhaps `wind_direction`), or `time` and `load`.
Storage is the smallest battery that leaves 1 % of the load unserved, as a geometric mean over three
mixes of wind and PV. The sky is always clear and every site is scaled to 7 m/s, so only the wind's
pattern differs. The measure uses nothing of the planner. It is first worked out on the site's years that
are 95 % complete, and then on what each model makes of one of them. Of the figures printed, "mean"
is that of |ln(model's storage / true storage)|, which is steadier than the median of few fits.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from time import process_time

import numba
import numpy as np
import pandas as pd

from benchmarks import fit_priors
from scenarios import MODEL_NAMES, WindDataError, wind_model
from scenarios.mcp.pairing import pair_records
from scenarios.mcp.verdict import assess_reference
from scenarios.recommended.model import fit_with_priors
from scenarios.recommended.priors import Kind
from scenarios.seeding import stream

WIND_KW = np.array([5.0, 8.0, 12.0])  # for each kW of mean load
PV_KW = np.array([10.0, 5.0, 0.0])
EFFICIENCY = 0.95
SIZES_A_PASS = 8
SHARED_WEATHER = 0.4  # the correlation of daily anomalies above which two sites are left out together


@numba.njit(fastmath=True)
def unserved_kwh(wind: np.ndarray, sun: np.ndarray, load: np.ndarray, designs: np.ndarray) -> np.ndarray:
    """Run two-hour batteries that start full. `designs` has rows of wind kW, PV kW and battery kWh."""
    wind_kw, pv_kw, size = designs[0].copy(), designs[1].copy(), designs[2].copy()
    charge, short = size.copy(), np.zeros_like(size)
    for hour in range(len(load)):
        for at in range(len(size)):
            net = wind_kw[at] * wind[hour] + pv_kw[at] * sun[hour] - load[hour]
            taken = min(max(net, 0.0), 0.5 * size[at])
            given = min(max(-net, 0.0), 0.5 * size[at], EFFICIENCY * charge[at])
            charge[at] = min(charge[at] + EFFICIENCY * taken, size[at]) - given / EFFICIENCY
            short[at] += max(-net, 0.0) - given
    return short


def storage_hours(speed: pd.Series, load_by_day: np.ndarray) -> float:
    """Return the storage, in hours of mean load, for hourly speeds and a load with a row for each day."""
    day, hour = speed.index.day_of_year.to_numpy(), speed.index.hour.to_numpy()
    v = speed.to_numpy()
    wind = (v <= 25) * ((v.clip(3, 12) ** 3 - 3**3) / (12**3 - 3**3))
    sun = clear_sky()[day, hour]
    load = load_by_day[np.minimum(day, len(load_by_day)) - 1, hour] / load_by_day.mean()
    allowed, mixes = 0.01 * load.sum(), np.arange(len(WIND_KW))
    low, high = np.full(len(mixes), 0.5), np.full(len(mixes), 2000.0)
    for _ in range(3):
        sizes = np.geomspace(low, high, SIZES_A_PASS, axis=1)
        designs = np.stack([WIND_KW.repeat(SIZES_A_PASS), PV_KW.repeat(SIZES_A_PASS), sizes.ravel()])
        short = unserved_kwh(wind, sun, load, designs).reshape(sizes.shape)
        enough = (short > allowed).sum(axis=1).clip(1, SIZES_A_PASS - 1)
        low, high = sizes[mixes, enough - 1], sizes[mixes, enough]
    logs = [np.interp(-allowed, -short[mix], np.log(sizes[mix])) for mix in mixes]
    return float(np.exp(np.mean(logs)))


@cache
def clear_sky() -> np.ndarray:
    """Return PV output per kW at 45° north, by day of the year and hour."""
    declination = 0.409 * np.sin(2 * np.pi * (np.arange(367)[:, None] - 81) / 365)
    hour_angle = np.radians(15 * (np.arange(24) - 11.5))
    return 0.55 * np.sqrt(0.5) * np.maximum(np.sin(declination) + np.cos(declination) * np.cos(hour_angle), 0)


def read(path: str) -> pd.DataFrame:
    table = pd.read_csv(path, encoding="utf-8")
    return table.set_index(pd.to_datetime(table.pop("time"), utc=True, format="ISO8601")).asfreq("h")


def with_gaps_filled(speed: pd.Series) -> pd.Series:
    """Fill a reference's gaps from other years, as a study does, so that an iced winter still counts."""
    hourly = speed.asfreq("h")
    if len(hourly) == len(speed):
        return speed
    for years in (1, -1, 2, -2):
        hourly = hourly.fillna(speed.asfreq("h").shift(8760 * years))
    return hourly.dropna()


@dataclass(frozen=True, eq=False)
class Site:
    name: str
    record: pd.DataFrame
    reference: pd.DataFrame | None
    load_by_day: np.ndarray

    @cached_property
    def years(self) -> np.ndarray:
        hours = self.record["wind_speed"].groupby(self.record.index.year).count()
        return hours.index[hours >= 0.95 * 8760].to_numpy()

    @cached_property
    def measured(self) -> pd.Series:
        speed = self.record["wind_speed"]
        return speed[speed.index.year.isin(self.years)].interpolate(limit_direction="both")

    @cached_property
    def daily(self) -> pd.Series:
        means = self.measured.resample("D").mean()
        return means - means.groupby(means.index.month).transform("mean")

    @cached_property
    def evidence(self) -> fit_priors.Site:
        return fit_priors.site_of(self.record[self.record.index.year.isin(self.years)].asfreq("h"))

    @cached_property
    def true_hours(self) -> float:
        return storage_hours(self.measured * (7 / self.measured.mean()), self.load_by_day)

    @cached_property
    def grade(self) -> str:
        good = (
            self.reference is not None
            and assess_reference(pair_records(self.record, self.reference)).grade == "good"
        )
        return "good reference" if good else "poor or none"

    def training_records(self, which: str) -> dict[str, pd.DataFrame]:
        """Return what each fit is shown, by name: single years, or for "whole" all of them at once."""
        if which == "whole":
            return {which: self.record[self.record.index.year.isin(self.years)].asfreq("h")}
        if which == "pairs":
            firsts = [year for year in self.years if year + 1 in self.years]
            return {str(year): self.record.loc[str(year) : str(year + 1)] for year in firsts}
        four = self.years[np.unique(np.linspace(0, len(self.years) - 1, 4).round().astype(int))]
        years = {"four": four, "all": self.years}[which]
        return {str(year): self.record.loc[str(year)] for year in years}

    def error(self, realisations: list[pd.Series]) -> float:
        """Return the relative error in storage, over the site's own years if the sample has them all."""
        speed = pd.concat(map(with_gaps_filled, realisations))
        if self.reference is not None:
            year = speed.index.year
            speed = speed[year.isin(self.years)] if np.isin(self.years, year.unique()).all() else speed
        return storage_hours(speed * (7 / self.measured.mean()), self.load_by_day) / self.true_hours - 1


def kinds_without(site: Site, sites: Sequence[Site]) -> list[Kind]:
    """Return priors that are learnt without the site, and without any that shares its weather."""
    others = [other.evidence for other in sites if not other.daily.corr(site.daily) > SHARED_WEATHER]
    return [Kind.from_table(table) for table in fit_priors.learn(others)]


def trials(
    name: str, site: Site, sites: Sequence[Site], options: argparse.Namespace
) -> Iterator[dict[str, object]]:
    model = wind_model(name)
    if site.reference is None and getattr(model, "needs_reference", False):
        return
    kinds = kinds_without(site, sites) if options.leave_out and name == "recommended" else None
    for seed, (label, record) in product(options.seeds, site.training_records(options.train).items()):
        rng, start = stream(seed, name, site.name, label), process_time()
        try:
            fit = (
                fit_with_priors(record, site.reference, kinds)
                if kinds
                else model.fit(record, site.reference, rng=rng)
            )
        except WindDataError:  # the reference does not cover that year
            continue
        sample = fit.sample(years=40, rng=rng)
        row = {"site": site.name, "grade": site.grade, "seed": seed, "seconds": process_time() - start}
        row["error"] = site.error(sample)
        if options.climates and hasattr(fit, "plausible_climates"):
            climates = fit.plausible_climates(count=19, years=14, rng=rng)
            low, high = np.quantile(
                [site.error(climate) for climate in climates], [0.1, 0.9], method="weibull"
            )
            row |= {"covers": low <= 0 <= high, "holds": high >= 0, "margin": high}
        yield row


def summary(label: str, rows: pd.DataFrame) -> str:
    error = rows["error"]
    parts = [f"{label:28} {len(rows):3} fits", f"median {error.abs().median():6.1%}"]
    parts += [f"mean {np.log1p(error).abs().mean():6.1%}"]
    parts += [f"bias {error.median():+6.1%}", f"worst {error.abs().max():4.0%}"]
    if "covers" in rows:
        parts += [
            f"80 % interval covers {rows['covers'].mean():4.0%}",
            f"90 % holds {rows['holds'].mean():4.0%}",
        ]
        parts += [f"with a margin of {rows['margin'].median():+4.0%}"]
    return "  ".join([*parts, f"{rows['seconds'].median():.2f} s CPU"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("load", help="whole days of hourly load, from 1 January")
    parser.add_argument("sites", nargs="+", metavar="SITE[,REFERENCE]")
    parser.add_argument("--models", nargs="+", default=["recommended"], choices=[*MODEL_NAMES, "all"])
    parser.add_argument(
        "--train",
        default="four",
        choices=["four", "pairs", "all", "whole"],
        help="four: evenly spread years; pairs: two on end; all: each in turn; whole: every year at once",
    )
    parser.add_argument("--climates", action="store_true", help="test the interval and the confidence too")
    parser.add_argument("--leave-out", action="store_true", help="learn the priors from the other sites")
    parser.add_argument("--alone", action="store_true", help="use no reference")
    parser.add_argument(
        "--by",
        nargs="+",
        default=["grade"],
        choices=["grade", "site", "seed"],
        help="how to break results down",
    )
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], help="repeat every fit with each")
    options = parser.parse_args()
    load_by_day = read(options.load)["load"].to_numpy().reshape(-1, 24)
    sites = []
    for spec in options.sites:
        path, _, reference = spec.partition(",")
        name = Path(path).name.partition(".")[0]
        sites.append(
            Site(name, read(path), read(reference) if reference and not options.alone else None, load_by_day)
        )
    for name in MODEL_NAMES if "all" in options.models else options.models:
        rows = pd.DataFrame([row for site in sites for row in trials(name, site, sites, options)])
        if rows.empty:
            print(f"{name}: needs a site with a reference")
            continue
        print(summary(name, rows))
        for column in options.by:
            for label, group in rows.groupby(column, sort=False):
                print(summary(f"  {label}", group), flush=True)


if __name__ == "__main__":
    main()
