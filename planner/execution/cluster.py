"""Workers on any machines, behind a dask.distributed scheduler."""

import warnings
from concurrent.futures import Future
from time import monotonic
from typing import Any

from distributed import Client, KilledWorker

from planner.execution.executor import ExecutionError
from planner.execution.pool import Parcel, Pool
from planner.execution.worker import run_task

CONNECT_SECONDS = 4
SECONDS_WITHOUT_WORKERS = 60.0  # long enough for workers to start, or to be restarted


class Cluster(Pool):
    """The workers of the scheduler at `address`. They may come and go, and need no files."""

    crash = KilledWorker

    def __init__(self, address: str) -> None:
        self._address = address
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
        self._workers_last_seen = monotonic()

    def count_workers(self) -> int:
        try:
            count = len(self._client.nthreads()) if self._client.status == "running" else None
        except OSError:
            count = None
        if count is None:
            raise ExecutionError(f'The scheduler "{self._address}" has gone. Start it, and run again.')
        if count:
            self._workers_last_seen = monotonic()
        elif monotonic() - self._workers_last_seen > SECONDS_WITHOUT_WORKERS:
            raise ExecutionError(
                f'The scheduler "{self._address}" has had no workers for {SECONDS_WITHOUT_WORKERS:.0f} s. '
                "Start some with `dask worker`, and run again."
            )
        return count

    def send(self, name: str, data: bytes) -> Parcel:
        # As a task, the data stay with the scheduler. Scattered, they would die with their worker.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return Parcel(name, self._client.submit(bytes, data, key=name))

    def submit(self, *arguments: Any) -> Future[bytes]:
        return self._executor.submit(run_task, *arguments)

    def close(self) -> None:
        self._client.close()
