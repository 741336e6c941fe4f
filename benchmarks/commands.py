"""Time whole commands, start-up included, and a study at ten times the years and the designs.

python benchmarks/commands.py [CASE]

CASE has a battery with a range; the default is the haute-borne example. Needs a system with os.wait4.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import planner


def measure(words: list[object], runs: int, **environment: str) -> tuple[float, float]:
    """Return the least seconds of these runs, and the last one's peak megabytes."""
    command = [shutil.which("microplan", path=Path(sys.executable).parent), *map(str, words)]
    seconds = []
    for _ in range(runs):
        start = perf_counter()
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds.append(perf_counter() - start)
        if status:
            sys.exit(f"{command} failed")
    return min(seconds), usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else planner.example_path("haute-borne")
    case = planner.load_case(path)
    name, battery = next(iter(case.batteries.items()))
    finer = {
        key: value / 10
        for key, value in battery
        if key.endswith(("_kwh", "_kw", "capital", "replacement", "om_per_year")) and value
    }
    finer["count"] = [10 * count for count in battery.count_range]
    with tempfile.TemporaryDirectory() as folder:
        run = ["run", path, "--out", folder]
        rows = {
            "--help": (["--help"], 5, {}),
            "check": (["check", path], 3, {}),
            "run, compiling first": (run, 1, {"NUMBA_CACHE_DIR": str(Path(folder) / "cache")}),
            "run": (run, 3, {}),
            "run, ten times the years": ([*run, f"--set=study.years={10 * case.study.years}"], 1, {}),
            "run, ten times the designs": (
                [*run, *(f"--set=batteries.{name}.{k}={v}" for k, v in finer.items())],
                1,
                {},
            ),
        }
        print(f"{'microplan':28}{'Seconds':>8}{'MB':>7}")
        for label, (words, runs, environment) in rows.items():
            seconds, megabytes = measure(words, runs, **environment)
            # A child's peak starts from this process's own, which is more than --help needs.
            print(f"{label:28}{seconds:8.2f}" + f"{megabytes:7.0f}" * (label != "--help"), flush=True)


if __name__ == "__main__":
    main()
