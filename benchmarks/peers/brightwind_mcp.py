"""Least-squares MCP in brightwind. Run it with a Python that has brightwind.

python brightwind_mcp.py SITE.csv REFERENCE.csv

Both files have hourly `time` and `wind_speed`. Prints JSON: the seconds to fit and reconstruct, without
reading the files, and the answer.
"""

import json
import sys
from time import perf_counter

import brightwind
import pandas as pd


def read_speed(file: str, name: str) -> pd.Series:
    table = pd.read_csv(file)
    times = pd.DatetimeIndex(pd.to_datetime(table["time"], utc=True)).tz_localize(None)
    return pd.Series(table["wind_speed"].to_numpy(), times, name=name).dropna()


def reconstruct(site: pd.Series, reference: pd.Series) -> dict[str, float]:
    start = perf_counter()
    line = brightwind.Correl.OrdinaryLeastSquares(reference, site, averaging_prd="1h")
    line.run(show_params=False)
    long_term = line.synthesize(ext_input=reference)
    return {
        "seconds": perf_counter() - start,
        "slope": float(line.params["slope"]),
        "offset_m_s": float(line.params["offset"]),
        "mean_m_s": float(long_term.clip(lower=0).to_numpy().mean()),
    }


if __name__ == "__main__":
    records = read_speed(sys.argv[1], "site"), read_speed(sys.argv[2], "reference")
    print(json.dumps(min((reconstruct(*records) for _ in range(3)), key=lambda answer: answer["seconds"])))
