"""However a sweep is spread or interrupted, its table has the same bytes."""

import json
import os
import shutil
import subprocess
import sys

import psutil
import pytest

from planner.errors import InputError
from planner.execution import open_executor
from planner.studies.sweep.study import sweep
from tests.planner.execution.cluster import cluster, wait_for
from tests.planner.studies.sweep.hamlet import CHANGES, hamlet

# The points have groundwork of every kind: a shared timeline, shared wind and a fit of their own.
STUDY = {
    "vary": {"batteries.store.capital": [2000, 4000, 9000], "wind.scale": [0.8, 1.2], "seed": [4, 5]},
    "sampling": "one-at-a-time",
    "wind_models": ["measured", "markov"],
    "methods": ["ga", "exact"],
}
ROWS = 32

SCRIPT = """
import json, multiprocessing, sys
import planner

def progress(done, total):
    if done >= int(sys.argv[2]):
        print("waiting", flush=True)
        sys.stdin.read()

if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    changes, study = json.loads(sys.argv[1])
    planner.sweep(planner.load_case(".", changes), **study, out="out", jobs=2, progress=progress)
"""


def files(folder):
    return {name: (folder / name).read_bytes() for name in ("sweep.csv", "sweep.json", "report.html")}


@pytest.fixture(scope="module")
def by_one_job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one-job")
    results = sweep(hamlet(folder), **STUDY, out=folder / "out")
    assert [row.status for row in results.rows] == ["ok"] * ROWS
    return files(folder / "out")


def with_own_modules(folder):
    """Give a folder the modules that a user might well have, under the names of microplan's packages."""
    (folder / "scenarios").mkdir(parents=True)
    for name in ("models.py", "scenarios/__init__.py"):
        (folder / name).write_text("raise RuntimeError('the wrong module')", encoding="utf-8")
    return folder


def start_script(folder, *, wait_after):
    command = [sys.executable, "-P", "-c", SCRIPT, json.dumps([CHANGES, STUDY]), str(wait_after)]
    (folder / "temp").mkdir()
    environment = os.environ | {"TMPDIR": str(folder / "temp")}
    return subprocess.Popen(
        command, cwd=folder, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )


def workers_of(process):
    return [child for child in process.children() if "LokyProcess" in " ".join(child.cmdline())]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_spawned_jobs_beside_a_users_own_modules(tmp_path, by_one_job):
    hamlet(with_own_modules(tmp_path))
    with start_script(tmp_path, wait_after=ROWS + 1) as script:
        assert script.wait() == 0
    assert files(tmp_path / "out") == by_one_job


def test_two_jobs_of_which_one_is_killed(tmp_path, by_one_job):
    others, killed = workers_of(psutil.Process()), []

    def kill_a_worker(done, _):
        if done == 6:
            killed.append(next(w for w in workers_of(psutil.Process()) if w not in others))
            killed[0].kill()

    sweep(hamlet(tmp_path), **STUDY, out=tmp_path / "out", jobs=2, progress=kill_a_worker)
    assert killed
    assert files(tmp_path / "out") == by_one_job


def test_a_sweep_keeps_others_out_until_it_is_killed_and_then_resumes(tmp_path, by_one_job):
    case, out = hamlet(tmp_path), tmp_path / "out"
    with start_script(tmp_path, wait_after=10) as script:
        try:
            assert script.stdout.readline().strip() == b"waiting"
            workers = workers_of(psutil.Process(script.pid))
            with pytest.raises(InputError, match="Another sweep is running in"):
                sweep(case, {"load.scale": [2]}, out=out)
        finally:
            script.kill()
    assert not (out / "sweep.csv").exists()

    told = []
    sweep(case, **STUDY, out=out, progress=lambda *now: told.append(now))
    assert told[0] == (0, ROWS - 10)
    assert files(out) == by_one_job
    if os.name == "posix":
        assert len(workers) == 2
        wait_for(lambda: all(map(has_ended, workers)))
        assert not list((tmp_path / "temp").iterdir())


def test_a_cluster_with_no_shared_disk_and_then_with_a_worker_killed(tmp_path, by_one_job):
    with cluster(with_own_modules(tmp_path / "elsewhere"), workers=2) as running:

        def remove_the_data(done, _):
            if done == 0:
                shutil.rmtree(tmp_path / "case")

        def kill_a_worker(done, _):
            if done == 6:
                running.workers[0].kill()

        for progress in (remove_the_data, kill_a_worker):
            out = tmp_path / progress.__name__
            sweep(hamlet(tmp_path / "case"), **STUDY, out=out, scheduler=running.address, progress=progress)
            assert files(out) == by_one_job
        assert [worker.poll() is None for worker in running.workers] == [False, True]

        # Dask's own threads draw from `random`, which would upset the GA.
        with open_executor(scheduler=running.address) as executor:
            assert executor.map(lambda _, name: name in sys.modules, ["distributed"]) == [False]
