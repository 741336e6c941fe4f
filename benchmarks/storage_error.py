"""How far wind models, each shown one measured year, misjudge the storage that a long record needs.

    python benchmarks/storage_error.py LOAD SITE[,REFERENCE] ... [--models NAME ...] [--train all]

Files are hourly CSV with `time` and `wind_speed` (perhaps `wind_direction`), or `time` and `load`.
Storage is the smallest battery that leaves 1 % of the load unserved, as a geometric mean over three
mixes of wind and PV. The sky is always clear and every site is scaled to 7 m/s, so only the wind's
pattern differs. The measure uses nothing of the planner. It is first worked out on the site's years that
are 95 % complete, and then on what each model makes of one of them. Of the figures printed, "mean"
is that of |ln(model's storage / true storage)|, which is steadier than the median of few fits.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from time import process_time

import numba
import numpy as np
import pandas as pd

from scenarios import MODEL_NAMES, wind_model
from scenarios.mcp.pairing import pair_records
from scenarios.mcp.verdict import assess_reference
from scenarios.seeding import stream

WIND_KW = np.array([5.0, 8.0, 12.0])  # for each kW of mean load
PV_KW = np.array([10.0, 5.0, 0.0])
EFFICIENCY = 0.95
SIZES_A_PASS = 8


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
        four = self.years[np.unique(np.linspace(0, len(self.years) - 1, 4).round().astype(int))]
        years = {"four": four, "others": np.setdiff1d(self.years, four), "all": self.years}[which]
        return {str(year): self.record.loc[str(year)] for year in years}

    def error(self, realisations: list[pd.Series]) -> float:
        """Return the relative error in storage, over the site's own years if the sample has them all."""
        speed = pd.concat(realisations)
        if self.reference is not None:
            year = speed.index.year
            speed = speed[year.isin(self.years)] if np.isin(self.years, year.unique()).all() else speed
        return storage_hours(speed * (7 / self.measured.mean()), self.load_by_day) / self.true_hours - 1


def trials(name: str, site: Site, options: argparse.Namespace) -> Iterator[dict[str, object]]:
    model = wind_model(name)
    if site.reference is None and getattr(model, "needs_reference", False):
        return
    four = site.training_records("four")
    for seed, (label, record) in product(options.seeds, site.training_records(options.train).items()):
        rng, start = stream(seed, name, site.name, label), process_time()
        fit = model.fit(record, site.reference, rng=rng)
        sample = fit.sample(years=40, rng=rng)
        row = {"site": site.name, "grade": site.grade, "seed": seed, "seconds": process_time() - start}
        row["years"] = "four years" if label in four else "other years"
        row["error"] = site.error(sample)
        if options.climates and hasattr(fit, "plausible_climates"):
            climates = fit.plausible_climates(
                count=max(options.climates), years=options.climate_years, rng=rng
            )
            errors = [site.error(climate) for climate in climates]
            for count in options.climates:
                low, high = np.quantile(errors[:count], [0.1, 0.9], method="weibull")
                row[f"held by {count}"] = low <= 0 <= high
                row[f"width by {count}"] = (1 + high) / (1 + low)
        yield row


def summary(label: str, rows: pd.DataFrame) -> str:
    error = rows["error"]
    parts = [f"{label:28} {len(rows):3} fits", f"median {error.abs().median():6.1%}"]
    parts += [f"mean {np.log1p(error).abs().mean():6.1%}"]
    parts += [f"bias {error.median():+6.1%}", f"worst {error.abs().max():4.0%}"]
    parts += [f"{key} {rows[key].mean():4.0%}" for key in rows if key.startswith("held")]
    parts += [f"{key} ×{rows[key].median():.2f}" for key in rows if key.startswith("width")][-1:]
    return "  ".join([*parts, f"{rows['seconds'].median():.2f} s CPU"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("load", help="whole days of hourly load, from 1 January")
    parser.add_argument("sites", nargs="+", metavar="SITE[,REFERENCE]")
    parser.add_argument("--models", nargs="+", default=["recommended"], choices=[*MODEL_NAMES, "all"])
    parser.add_argument(
        "--train",
        default="four",
        choices=["four", "others", "all", "whole"],
        help="four: evenly spread years; whole: one fit on every year at once",
    )
    parser.add_argument(
        "--climates", nargs="+", type=int, help="test the 80 %% interval from this many draws"
    )
    parser.add_argument("--climate-years", type=int, default=14, help="years in each draw")
    parser.add_argument(
        "--by",
        nargs="+",
        default=["grade"],
        choices=["grade", "site", "years", "seed"],
        help="how to break results down",
    )
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], help="repeat every fit with each")
    options = parser.parse_args()
    load_by_day = read(options.load)["load"].to_numpy().reshape(-1, 24)
    sites = []
    for spec in options.sites:
        path, _, reference = spec.partition(",")
        name = Path(path).name.partition(".")[0]
        sites.append(Site(name, read(path), read(reference) if reference else None, load_by_day))
    for name in MODEL_NAMES if "all" in options.models else options.models:
        rows = pd.DataFrame([row for site in sites for row in trials(name, site, options)])
        if rows.empty:
            print(f"{name}: needs a site with a reference")
            continue
        print(summary(name, rows))
        for column in options.by:
            for label, group in rows.groupby(column, sort=False):
                print(summary(f"  {label}", group), flush=True)


if __name__ == "__main__":
    main()
