"""Time the reduction of days to 10, and compare forward selection with ScenarioReducer.

python benchmarks/reduction.py FILE [--peer-python PATH]

FILE is a CSV of hourly `time` and `wind_speed`. Where it is too short, a copula fitted to it adds days.
PATH is a Python that has ScenarioReducer and numba; with it, only that comparison is made.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import tracemalloc
from itertools import product
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

from scenarios import wind_model
from scenarios.record import day_table
from scenarios.reduction import METHODS, reduce_scenarios

PEER_SCRIPT = Path(__file__).parent / "peers" / "scenario_reducer.py"
FIVE_YEARS, TWENTY_YEARS, CENTURY = 1825, 7300, 36_500


def century_of_days(file: str) -> np.ndarray:
    site, rng = pd.read_csv(file, index_col="time", parse_dates=True), np.random.default_rng(0)
    (made,) = wind_model("copula").fit(site, rng=rng).sample(years=100, rng=rng)
    return np.vstack([day_table(site["wind_speed"]).dropna(), day_table(made)])[:CENTURY]


def timed(days: np.ndarray, method: str) -> tuple[float, list[int]]:
    start = perf_counter()
    found = reduce_scenarios(days, 10, method=method)
    seconds = perf_counter() - start
    print(f"{len(days):7,}  {method:16}{seconds:8.2f}{found.transport_distance:10.3f}", flush=True)
    return seconds, found.picks.tolist()


def compare_with_peer(python: str, days: np.ndarray) -> None:
    seconds, picks = min(timed(days, "forward") for _ in range(2))
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder) / "days.npy", days)
        answer = json.loads(subprocess.check_output([python, PEER_SCRIPT, file]))
    theirs = answer["seconds"]
    if picks != answer["picks"]:
        sys.exit(f"ScenarioReducer picks {answer['picks']}, and we pick {picks}")
    print(f"ScenarioReducer: {theirs:.1f} s, {theirs / seconds:.1f} times as long; the same picks")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--peer-python")
    options = parser.parse_args()
    days = century_of_days(options.file)
    print(f"{'Days':>7}  {'Method':16}{'Seconds':>8}{'Distance':>10}")
    if options.peer_python:
        compare_with_peer(options.peer_python, days[:TWENTY_YEARS])
        return
    reduce_scenarios(days[:50], 10)  # loads the libraries
    for size, method in product((FIVE_YEARS, TWENTY_YEARS), METHODS):
        timed(days[:size], method)
    tracemalloc.start()
    timed(days, "forward")
    print(f"Peak memory allocated for {CENTURY:,} days: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
