"""Time the way from a case's files to hourly kW per unit.

python benchmarks/weather.py [CASE]

The case needs a turbine that uses wind speed. Default: the haute-borne example.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from planner.case.loading import load_case
from planner.inputs import build_scenario, read_inputs


def wind(years: int) -> list[pd.Series]:
    index = pd.date_range("2001", periods=8766 * years, freq="h", tz="UTC", unit="s")
    return [pd.Series(7 * np.random.default_rng(0).weibull(2, len(index)), index)]


def show(step: str, work: Callable[[], Any]) -> Any:
    start = time.process_time()
    result = work()
    print(f"{step:40}{time.process_time() - start:8.3f} s")
    return result


def main() -> None:
    case = load_case(
        sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "cases/haute-borne/case.toml"
    )
    twenty, thousand = wind(20), wind(1000)
    inputs = show("read and check the files", lambda: read_inputs(case))
    show("20 years, with pvlib's import and PV", lambda: build_scenario(case, inputs, twenty))
    show("20 years again", lambda: build_scenario(case, inputs, twenty))
    show("1,000 years", lambda: build_scenario(case, inputs, thousand))
    tracemalloc.start()
    build_scenario(case, inputs, thousand)
    print(f"{'1,000 years, most memory added':40}{tracemalloc.get_traced_memory()[1] / 1e6:8.0f} MB")


if __name__ == "__main__":
    main()
