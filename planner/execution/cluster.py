"""Workers on any machines, behind a dask.distributed scheduler.

Each thread of a dask worker hands its tasks to a process of its own. DEAP draws from the global `random`, and
so do dask's threads: in the worker's own process, a GA's result would depend on the traffic on the network.
"""

import asyncio
import logging
import multiprocessing
import threading
import warnings
from collections.abc import Iterator
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from time import monotonic
from typing import Any

from distributed import Client, KilledWorker
from distributed.utils import silence_logging_cmgr

from planner.errors import InputError
from planner.execution.executor import ExecutionError
from planner.execution.pool import Pool, SharedData
from planner.execution.processes import Processes
from planner.progress import CancelledError

PACKAGE = "microplan"
CONNECT_SECONDS = 4
SECONDS_WITHOUT_WORKERS = 30.0  # long enough for workers to start, or to be restarted
SECONDS_WITHOUT_ANSWER = 30.0  # a machine that is cut off closes no connection


class _Helper(threading.local):
    process: Processes | None = None
    data: SharedData | None = None


_helper = _Helper()


def relay_task(sender_release: str, name: str, data: bytes, task: bytes) -> bytes:
    """Return what `run_task` gives in this thread's process."""
    if _helper.process is None:
        # A daemon may start no process, lest it leave orphans. These end with their parent.
        multiprocessing.current_process().daemon = False
        _helper.process = Processes(1)
    if _helper.data is None or _helper.data.name != name:
        _helper.data = _helper.process.send(name, data)
    return _helper.process.submit(sender_release, name, _helper.data.place, task).result()


class Cluster(Pool):
    """The workers of the scheduler at `address`. They may come and go, and need no files."""

    crashes = (KilledWorker, BrokenProcessPool)

    def __init__(self, address: str) -> None:
        self._address = address
        self._empty_since: float | None = None
        with ExitStack() as opened:
            # Dask logs tracebacks of its own when a scheduler goes, and one sentence says it all.
            opened.enter_context(silence_logging_cmgr(logging.CRITICAL))
            self._connect(address)
            opened.callback(self._disconnect)
            with self._explaining_a_loss():
                self._require_package()
            self._opened = opened.pop_all()

    def _connect(self, address: str) -> None:
        try:
            if not isinstance(address, str) or not address.strip():  # dask would start a cluster of its own
                raise ValueError("that is not an address")
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = "nothing answers there" if isinstance(error, OSError) else str(error).rstrip(".")
            raise ExecutionError(
                f'The scheduler "{address}" cannot be reached: {cause}. '
                "Give the address that `dask scheduler` printed, as in tcp://HOST:8786."
            ) from error
        self._executor = self._client.get_executor(pure=False)

    def _disconnect(self) -> None:
        with suppress(OSError, asyncio.CancelledError, futures.CancelledError):
            self._client.close(timeout=CONNECT_SECONDS)

    @contextmanager
    def _explaining_a_loss(self) -> Iterator[None]:
        """Name a lost scheduler as the cause of whichever error dask happens to raise for it."""
        try:
            yield
        except (InputError, CancelledError):
            raise
        except (Exception, asyncio.CancelledError):
            self.count_workers()
            raise

    def as_completed(self, *arguments: Any, **options: Any) -> Iterator[tuple[Any, Any]]:
        with self._explaining_a_loss():
            yield from super().as_completed(*arguments, **options)

    def _require_package(self) -> None:
        """Ask with a function of the standard library, which a machine without microplan can answer."""
        try:
            self._client.run_on_scheduler(version, PACKAGE)
            self._client.run(version, PACKAGE)
        except PackageNotFoundError:
            raise ExecutionError(
                f'The scheduler "{self._address}" or one of its workers lacks microplan. '
                "Install it on every machine, and start them again."
            ) from None

    def count_workers(self) -> int:
        count = None
        if self._client.status == "running":
            with suppress(OSError, RuntimeError, asyncio.CancelledError, futures.CancelledError):
                count = sum(self._client.nthreads(callback_timeout=SECONDS_WITHOUT_ANSWER).values())
        if count is None:
            raise ExecutionError(f'The scheduler "{self._address}" has gone. Start it, and run again.')
        if count:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = monotonic()
        elif monotonic() - self._empty_since > SECONDS_WITHOUT_WORKERS:
            raise ExecutionError(
                f'The scheduler "{self._address}" has had no workers for {SECONDS_WITHOUT_WORKERS:.0f} s. '
                "Start some with `dask worker`, and run again."
            )
        return count

    def send(self, name: str, data: bytes) -> SharedData:
        # As a task, the data stay with the scheduler. Scattered, they would die with their worker.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return SharedData(name, self._client.submit(bytes, data, key=name))

    def submit(self, *arguments: Any) -> futures.Future[bytes]:
        return self._executor.submit(relay_task, *arguments)

    def close(self) -> None:
        self._opened.close()
