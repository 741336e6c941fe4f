"""Time a sweep over prices, and show how its time and memory grow with the number of points.

python benchmarks/sweep.py CASE [--wind-model markov] [--jobs 2] [--points 20 200]

Each size runs the whole command in a fresh folder: start, reading, fitting, `exact` on 20 years at each
point, and the report. The points are a grid of the first battery's and the first turbine's price.
Memory is the most that the command's own process held, and the most that any one worker held.
"""

import argparse
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from planner import load_case

TURBINE_PRICES = 10


def flags(case_file: Path, points: int) -> list[str]:
    """Return the --vary flags for about so many points, each price within 40 % of the case's own."""
    case, found = load_case(case_file), []
    for kind, count in (("batteries", max(points // TURBINE_PRICES, 1)), ("turbines", TURBINE_PRICES)):
        name, table = next(iter(getattr(case, kind).items()))
        prices = table.capital * (0.6 + 0.8 * (np.arange(count) + 0.5) / count)
        found += ["--vary", f"{kind}.{name}.capital={','.join(map(str, prices.round(2)))}"]
    return found


def measure(arguments: list[str]) -> tuple[float, float, float, float]:
    """Return a command's wall and CPU seconds, and the peak MB of its own process and of a worker."""
    start, cpu_s, peak_mb = time.perf_counter(), {}, {}
    program = [sys.executable, "-P", "-c", "from planner.cli import main; main()"]
    with psutil.Popen([*program, *arguments], stdout=subprocess.DEVNULL) as command:
        while command.poll() is None:
            with suppress(psutil.Error):
                for process in (command, *command.children()):
                    cpu_s[process.pid] = sum(process.cpu_times()[:2])
                    peak_mb[process.pid] = max(peak_mb.get(process.pid, 0), process.memory_info().rss / 1e6)
            time.sleep(0.1)
    if command.returncode:
        raise SystemExit(command.returncode)
    own_mb = peak_mb.pop(command.pid)
    return time.perf_counter() - start, sum(cpu_s.values()), own_mb, max(peak_mb.values(), default=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--wind-model", default="markov")
    parser.add_argument("--jobs", default="2")
    parser.add_argument("--points", type=int, nargs="+", default=[20, 200])
    options = parser.parse_args()
    study = [f"study.wind_models={options.wind_model}", "study.methods=exact", "study.years=20"]
    print(f"{'points':>8}{'wall s':>9}{'CPU s':>9}{'own MB':>9}{'worker MB':>11}{'again, s':>10}")
    for points in options.points:
        with TemporaryDirectory() as out:
            arguments = ["sweep", str(options.case), "--out", out, "--jobs", options.jobs]
            arguments += [*flags(options.case, points), *(f"--set={setting}" for setting in study)]
            wall_s, cpu_s, own_mb, worker_mb = measure(arguments)
            again_s, *_ = measure(arguments)
        print(f"{points:8}{wall_s:9.1f}{cpu_s:9.1f}{own_mb:9.0f}{worker_mb:11.0f}{again_s:10.1f}", flush=True)


if __name__ == "__main__":
    main()
