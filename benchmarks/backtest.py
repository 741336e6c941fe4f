"""Time a case's backtest and its advice, or measure the interval's coverage on other long records.

    python benchmarks/backtest.py CASE
    python benchmarks/backtest.py CASE SITE[,REFERENCE] ...

With sites, each file takes the place of the case's wind, scaled to its mean speed, and `recommended` is
backtested there. That takes some seconds for each year of each site.
"""

import sys
from pathlib import Path
from time import perf_counter

import pandas as pd

from planner import Case, load_case, run
from planner.inputs import read_wind
from planner.results.backtest import Trial
from planner.studies.backtest.ranking import rank
from planner.studies.backtest.study import backtest


def timings(case: Case) -> pd.DataFrame:
    plain = case.with_changes({"trust.interval": False})
    run(plain)  # compiles the kernel and loads the libraries
    steps = {
        "run without the interval": lambda: run(plain),
        "run": lambda: run(case),
        f"backtest of {len(case.wind_model_labels)} models, 2 jobs": lambda: backtest(case, jobs=2),
    }
    seconds = {}
    for name, step in steps.items():
        start = perf_counter()
        step()
        seconds[name] = perf_counter() - start
    return pd.DataFrame({"seconds": seconds}).round(1)


def at_site(case: Case, site: Path, reference: Path | None = None) -> Case:
    def mean_speed(case: Case) -> float:
        return float(read_wind(case).site["wind_speed"].mean())

    case = case.with_changes({"wind.period": None, "study.wind_models": ["recommended"]})
    moved = case.with_changes(
        {"wind.file": str(site), "reference": {"file": str(reference)} if reference else None}
    )
    return moved.with_changes({"wind.scale": mean_speed(case) / mean_speed(moved)})


def figures(trials: list[Trial]) -> dict[str, float | None]:
    (standing,) = rank(trials)
    names = ("storage_error", "storage_bias", "npc_error", "npc_bias", "storage_coverage", "npc_coverage")
    names += ("confidence_held", "confidence_npc_margin")
    percents = {name: None if (share := getattr(standing, name)) is None else 100 * share for name in names}
    return {"trials": len(trials), **percents}


def coverage(case: Case, sites: list[str]) -> pd.DataFrame:
    rows, trials = {}, []
    for site in sites:
        files = [Path(file).resolve() for file in site.split(",")]
        found = list(backtest(at_site(case, *files), jobs=2).trials)
        rows[files[0].name] = figures(found)
        trials += found
    return pd.DataFrame(rows | {"all (%)": figures(trials)}).T.round(1)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    case = load_case(sys.argv[1])
    print((coverage(case, sys.argv[2:]) if sys.argv[2:] else timings(case)).to_string())
