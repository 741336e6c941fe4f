"""What runs in a dask worker: each of its threads hands tasks to a process of its own.

DEAP draws from the global `random`, and so do dask's threads. In the worker's own process, a GA's result
would depend on the traffic on the network.
"""

import multiprocessing
import threading

from planner.execution.pool import Parcel
from planner.execution.processes import Processes


class _Helper(threading.local):
    process: Processes | None = None
    parcel: Parcel | None = None


_helper = _Helper()


def relay_task(sender_release: str, name: str, parcel: bytes, task: bytes) -> bytes:
    """Return what `worker.run_task` gives in this thread's process."""
    if _helper.process is None:
        # A daemon may start no process, lest it leave orphans. These end with their parent.
        multiprocessing.current_process().daemon = False
        _helper.process = Processes(1)
    if _helper.parcel is None or _helper.parcel.name != name:
        _helper.parcel = _helper.process.send(name, parcel)
    return _helper.process.submit(sender_release, name, _helper.parcel.place, task).result()
