"""Time each MCP method from one measured year to twenty, and from ten measured years.

python benchmarks/mcp.py SITE REFERENCE [--peer-python PATH]

Both files are CSVs of hourly `time`, `wind_speed` and `wind_direction`, which share at least ten years.
A reference of under twenty years is repeated. PATH is a Python that has brightwind; with it, only that
comparison is made, on one year.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

from scenarios import wind_model
from scenarios.mcp.linear import Linear

PEER_SCRIPT = Path(__file__).parent / "peers" / "brightwind_mcp.py"
METHODS = ("linear", "sector-linear", "variance-ratio", "weibull-scale", "ann", "rbf", "svr", "granular")
YEAR = 8760


def read(site_file: str, reference_file: str, *, years: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return `years` of the site and twenty of the reference, from the first hour that they share."""
    site, reference = (
        pd.read_csv(file, index_col="time", parse_dates=True)[["wind_speed", "wind_direction"]].asfreq("h")
        for file in (site_file, reference_file)
    )
    site, reference = site.align(reference, join="inner", axis=0)
    if len(site) < years * YEAR:
        sys.exit(f"The files share {len(site) / YEAR:.1f} years, and the benchmark needs {years}.")
    hours = pd.date_range(site.index[0], periods=20 * YEAR, freq="h", name="time")
    return site.iloc[: years * YEAR], reference.iloc[np.arange(len(hours)) % len(reference)].set_axis(hours)


def seconds(name: str, site: pd.DataFrame, reference: pd.DataFrame) -> float:
    rng, start = np.random.default_rng(0), perf_counter()
    wind_model(name).fit(site, reference, rng=rng).sample(years=20, rng=rng)
    return perf_counter() - start


def peak_mb() -> float:
    """Return the most memory that this process has held, where the system says."""
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def row(name: str, site: pd.DataFrame, reference: pd.DataFrame) -> str:
    seconds(name, site.iloc[:500], reference.iloc[:500])  # loads the method's libraries
    one, megabytes, ten = (
        seconds(name, site.iloc[:YEAR], reference),
        peak_mb(),
        seconds(name, site, reference),
    )
    return f"{name:16}{one:10.3f}{megabytes:9.0f}{ten:12.3f}{peak_mb():9.0f}{ten / one:7.1f}"


def compare_with_peer(python: str, site: pd.DataFrame, reference: pd.DataFrame) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder) / "site.csv", Path(folder) / "reference.csv"
        for record, file in zip((site, reference), files, strict=True):
            record.to_csv(file, encoding="utf-8")
        theirs = json.loads(subprocess.check_output([python, PEER_SCRIPT, *files]).splitlines()[-1])
    rng = np.random.default_rng(0)
    fit = Linear().fit(site, reference, rng=rng)
    ours = fit.relation.slope, fit.relation.offset_m_s, fit.sample(years=20, rng=rng)[0].mean()
    if not np.allclose(ours, [theirs[key] for key in ("slope", "offset_m_s", "mean_m_s")], atol=1e-6):
        sys.exit(f"brightwind disagrees: {theirs} against {ours}")
    our_seconds = min(seconds("linear", site, reference) for _ in range(3))
    print(
        f"brightwind's least squares: {theirs['seconds']:.3f} s, {theirs['seconds'] / our_seconds:.0f} times "
        "as long as linear; the same slope, offset and long-term mean"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site")
    parser.add_argument("reference")
    parser.add_argument("--peer-python")
    options = parser.parse_args()
    site, reference = read(options.site, options.reference, years=1 if options.peer_python else 10)
    if options.peer_python:
        compare_with_peer(options.peer_python, site, reference)
        return
    print(f"{'Method':16}{'1 year (s)':>10}{'Peak MB':>9}{'10 years (s)':>13}{'Peak MB':>8}{'Ratio':>7}")
    for name in METHODS:
        # A fresh process for each method, or its peak would be that of the hungriest one before it.
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            print(pool.submit(row, name, site, reference).result(), flush=True)


if __name__ == "__main__":
    main()
