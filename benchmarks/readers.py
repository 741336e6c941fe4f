"""Time and peak memory of reading large files, and of refusing those past the limits.

python benchmarks/readers.py

Each file is read in a process of its own. Seconds leave out Python's start-up; megabytes include it.
"""

import gzip
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.case.series import SeriesTable
from planner.errors import InputError
from planner.readers import limits, read_record

TEN_MINUTE_ROWS = 1_051_920  # 20 years


def write_mast(path: Path, rows: int, *, step: str = "10min", german: bool = False, spare: int = 0) -> None:
    """Write speed, direction and temperature, and `spare` columns that are not wanted."""
    rng = np.random.default_rng(0)
    index = pd.date_range("2000-01-01", periods=rows, freq=step, tz="Europe/Berlin" if german else None)
    stamps = pc.strftime(pa.array(index.tz_localize(None)), "%d.%m.%Y %H:%M" if german else "%Y-%m-%dT%H:%M")
    columns = [pc.cast(pa.array(rng.uniform(0, top, rows).round(2)), pa.string()) for top in (15, 360, 10)]
    names = ["time", "wind_speed", "wind_direction", "temp_air", *(f"sensor{n}" for n in range(spare))]
    text = pc.binary_join_element_wise(stamps, *columns, *columns[:1] * spare, ";" if german else ",")
    if german:
        names = ["Zeit", "Windgeschwindigkeit", "Windrichtung", "Lufttemperatur"]
        text = pc.replace_substring_regex(text, r"(;\d+)\.", r"\1,")
    lines = [(";" if german else ",").join(names), *text.to_pylist()]
    path.write_text("\n".join(lines), encoding="utf-16" if german else "utf-8")


def write_workbook(path: Path, rows: int) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["time", "wind_speed", "wind_direction", "temp_air"])
    values = np.random.default_rng(0).uniform(0, [15, 360, 10], (rows, 3)).round(2).tolist()
    for stamp, row in zip(pd.date_range("2000-01-01", periods=rows, freq="h"), values, strict=True):
        sheet.append([stamp, *row])
    book.save(path)


def write_bomb(path: Path) -> None:
    path.write_bytes(gzip.compress(b"0" * 10**7) * (4 * limits.MAX_BYTES // 10**7))


def write_too_many_rows(path: Path) -> None:
    path.write_bytes(b"load\n" + b"1\n" * (limits.MAX_ROWS + 1))


FILES: dict[str, tuple[Callable[..., None], dict[str, object]]] = {
    "14 years, hourly": (write_mast, {"rows": 122_736, "step": "h"}),
    "5 years, 10 min": (write_mast, {"rows": TEN_MINUTE_ROWS // 4}),
    "10 years, 10 min": (write_mast, {"rows": TEN_MINUTE_ROWS // 2}),
    "20 years, 10 min": (write_mast, {"rows": TEN_MINUTE_ROWS}),
    "40 years, 10 min": (write_mast, {"rows": TEN_MINUTE_ROWS * 2}),
    "20 years, German, UTF-16, summer time": (write_mast, {"rows": TEN_MINUTE_ROWS, "german": True}),
    "20 years, 33 columns": (write_mast, {"rows": TEN_MINUTE_ROWS, "spare": 29}),
    "20 years, hourly, .xlsx": (write_workbook, {"rows": TEN_MINUTE_ROWS // 6}),
    "gzip that unpacks to 2 GB": (write_bomb, {}),
    "too many rows": (write_too_many_rows, {}),
}


def measure(path: Path, *, zone: str) -> tuple[str, float, float, float]:
    """Return the outcome, wall and CPU seconds, and the process's peak megabytes."""
    wall, cpu = time.perf_counter(), time.process_time()
    try:
        series, optional = SeriesTable(file=path.name, timezone=zone), ["wind_direction", "temp_air"]
        record = read_record(
            series, key="wind", folder=path.parent, required=["wind_speed"], optional=optional
        )
        outcome = f"{record.quality.rows_read:,}"
    except InputError:
        outcome = "refused"
    return outcome, time.perf_counter() - wall, time.process_time() - cpu, peak_megabytes()


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )


def main() -> None:
    print(f"{'file':<40}{'MB':>6}{'rows':>12}{'s':>7}{'CPU s':>7}{'peak MB':>9}")
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, pool:
        path = Path(folder) / "data"
        for name, (write, options) in FILES.items():
            pool.submit(write, path, **options).result()
            zone = "Europe/Berlin" if "german" in options else "UTC"
            outcome, wall, cpu, peak = pool.submit(measure, path, zone=zone).result()
            print(
                f"{name:<40}{path.stat().st_size / 1e6:>6.0f}{outcome:>12}{wall:>7.2f}{cpu:>7.2f}{peak:>9.0f}"
            )


if __name__ == "__main__":
    main()
