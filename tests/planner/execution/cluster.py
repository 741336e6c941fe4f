"""A real dask scheduler and its workers, each a process, started as docs/sweeps.md says but on loopback."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass

import pytest

# -P keeps the working folder off the module path, as the `dask` command does.
DASK = [sys.executable, "-P", "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@dataclass
class Running:
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


@contextmanager
def cluster(folder, *, workers):
    distributed = pytest.importorskip("distributed", reason="the extra `cluster` is not installed")
    folder.mkdir(exist_ok=True)
    file, started = folder / "scheduler.json", []

    def start(*arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        started.append(subprocess.Popen([*DASK, *arguments, *LOOPBACK], cwd=folder, **quiet))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_for(lambda: file.exists() and file.read_bytes().rstrip().endswith(b"}"))
        address = json.loads(file.read_bytes())["address"]
        # The first has no nanny to restart it, so that once killed it stays dead.
        for kind in ("--no-nanny", "--nanny")[:workers]:
            start("worker", address, "--nthreads", "1", kind, "--local-directory", str(folder))
        if workers:
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(workers, timeout=120)
        yield Running(address, started[0], started[1:])
    finally:
        for process in started:
            process.kill()
            process.wait()
