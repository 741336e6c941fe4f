"""Forward selection to 10 by ScenarioReducer, timed once numba has compiled it. Prints JSON.

PEER_PYTHON benchmarks/peers/scenario_reducer.py DAYS.npy

Run it with a Python that has ScenarioReducer and numba. DAYS.npy has a row for each day.
"""

import json
import sys
from time import perf_counter

import numpy as np
from ScenarioReducer import Fast_forward


def select(days: np.ndarray) -> np.ndarray:
    scenarios, _ = Fast_forward(days.T, np.full(len(days), 1 / len(days))).reduce(2, 10)
    return scenarios.T


def main() -> None:
    days = np.load(sys.argv[1])
    select(days[:50])
    start = perf_counter()
    scenarios = select(days)
    seconds = perf_counter() - start
    picks = [int((days == scenario).all(axis=1).argmax()) for scenario in scenarios]
    print(json.dumps({"seconds": seconds, "picks": picks}))


if __name__ == "__main__":
    main()
