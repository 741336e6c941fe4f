"""Workers on this machine, in joblib's process pool."""

import os
import shutil
import signal
import sys
import threading
import time
import weakref
from collections.abc import Iterator
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor
from joblib.externals.loky.backend import resource_tracker as loky_tracker

from planner.execution.executor import ExecutionError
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
        with _in_temporary_folder():
            self._folder = TemporaryDirectory(prefix="microplan-", ignore_cleanup_errors=True)
        self._other_threads = set(threading.enumerate())
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(
            self._jobs, initializer=_start_worker, initargs=(os.getpid(), self._folder.name), env=_ENVIRONMENT
        )

    def count_workers(self) -> int:
        return self._jobs

    def send(self, name: str, data: bytes) -> SharedData:
        file = Path(self._folder.name, name)
        with _in_temporary_folder():
            file.write_bytes(data)
        shared = SharedData(name, file)
        weakref.finalize(shared, file.unlink, missing_ok=True)
        return shared

    def submit(self, *arguments: Any) -> Future[bytes]:
        with _interrupts_deferred():  # this is where workers start
            try:
                return self._pool.submit(run_task, *arguments)
            except BrokenProcessPool:
                self._pool.shutdown(kill_workers=True)
                self._pool = self._new_pool()
                return self._pool.submit(run_task, *arguments)

    def close(self) -> None:
        with _interrupts_deferred():
            self._pool.shutdown(kill_workers=True)
            self._folder.cleanup()
            # This thread frees the queue's locks. Cut short by the program's end, it has them called a leak.
            for thread in set(threading.enumerate()) - self._other_threads:
                if thread.name == "QueueFeederThread":
                    thread.join(timeout=1)


@contextmanager
def _in_temporary_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ExecutionError(
            f"The workers' data cannot be written to the temporary folder: {error.strerror}. Make room "
            "there, name another in the environment variable TMPDIR, or use one job."
        ) from error


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Put off Ctrl-C until the block ends, and keep it from the processes that start within it.

    A worker can ignore the signal only once it has started, but it inherits a blocked one.
    """
    with ExitStack() as undo:
        caught: list[int] = []
        if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGINT):
            undo.callback(lambda: signal.raise_signal(signal.SIGINT) if caught else None)
            handler = signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
            undo.callback(signal.signal, signal.SIGINT, handler)
        if sys.platform != "win32":
            for tracker in (resource_tracker, loky_tracker):  # each unblocks the signal when it first starts
                tracker.ensure_running()
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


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
