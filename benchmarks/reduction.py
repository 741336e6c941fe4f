"""Time the reduction of days to 10, and compare forward selection with ScenarioReducer.

python benchmarks/reduction.py FILE [--peer-python PATH]

FILE is a CSV of hourly `time` and `wind_speed`. Where it is too short, a copula fitted to it adds days.
PATH is a Python that has ScenarioReducer and numba.
"""

import argparse
import json
import subprocess
import tempfile
import tracemalloc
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


def peer(python: str, days: np.ndarray) -> tuple[float, list[int]]:
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder) / "days.npy", days)
        answer = json.loads(subprocess.check_output([python, PEER_SCRIPT, file]))
    return answer["seconds"], answer["picks"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--peer-python")
    options = parser.parse_args()
    days = century_of_days(options.file)
    print(f"{'Days':>7}  {'Method':16}{'Seconds':>8}{'Distance':>10}")
    results = {(size, how): timed(days[:size], how) for size in (FIVE_YEARS, TWENTY_YEARS) for how in METHODS}
    tracemalloc.start()
    timed(days, "forward")
    print(f"Peak memory allocated for {CENTURY:,} days: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    if options.peer_python:
        seconds, picks = results[TWENTY_YEARS, "forward"]
        peer_seconds, peer_picks = peer(options.peer_python, days[:TWENTY_YEARS])
        verdict = "the same" if picks == peer_picks else "DIFFERENT"
        print(
            f"ScenarioReducer, {TWENTY_YEARS:,} days: {peer_seconds:.1f} s, "
            f"{peer_seconds / seconds:.1f} times as long; {verdict} picks"
        )


if __name__ == "__main__":
    main()
