"""Workers on this machine, in joblib's process pool."""

import os
import shutil
import signal
import threading
import time
import weakref
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from planner.execution.pool import Pool, SharedData, run_task

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
# The safe path keeps the user's own files, in the working folder, from hiding modules as a worker starts.
_ENVIRONMENT = dict.fromkeys(_THREAD_LIMITS, "1") | {"PYTHONSAFEPATH": "1"}


class Processes(Pool):
    """`jobs` fresh interpreters with one thread each, started when the first task comes.

    The pool is used directly, since `joblib.Parallel` gives up all its tasks when one worker dies.
    """

    crashes = (BrokenProcessPool,)

    def __init__(self, jobs: int) -> None:
        self._jobs = cpu_count() if jobs == -1 else int(jobs)
        self._folder = TemporaryDirectory(prefix="microplan-", ignore_cleanup_errors=True)
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(
            self._jobs, initializer=_start_worker, initargs=(os.getpid(), self._folder.name), env=_ENVIRONMENT
        )

    def count_workers(self) -> int:
        return self._jobs

    def send(self, name: str, data: bytes) -> SharedData:
        file = Path(self._folder.name, name)
        file.write_bytes(data)
        shared = SharedData(name, file)
        weakref.finalize(shared, file.unlink, missing_ok=True)
        return shared

    def submit(self, *arguments: Any) -> Future[bytes]:
        try:
            return self._pool.submit(run_task, *arguments)
        except BrokenProcessPool:
            self._pool.shutdown(kill_workers=True)
            self._pool = self._new_pool()
            return self._pool.submit(run_task, *arguments)

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)
        self._folder.cleanup()


def _start_worker(parent: int, folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends its workers
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent, folder), daemon=True).start()


def _end_with(parent: int, folder: str) -> None:
    """Clear up and stop once the parent is gone. One that is killed cannot see to that itself."""
    while os.getppid() == parent:
        time.sleep(0.5)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)
