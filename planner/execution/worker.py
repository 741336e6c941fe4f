"""What runs on a worker. Work arrives as bytes, so that a scheduler on the way need not unpack it."""

import pickle
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import cloudpickle

from planner.execution.executor import ExecutionError
from planner.execution.threads import one_thread

_unpacked: dict[str, Any] = {}


@cache
def release() -> str:
    """Return the version of microplan in this process."""
    return version("microplan")


def run_task(sender_release: str, name: str, parcel: Path, task: bytes) -> bytes:
    """Return the pickled result of a task. `parcel` holds its function and shared data, under `name`."""
    if sender_release != release():
        raise ExecutionError(
            f"A worker has microplan {release()}, but this is {sender_release}, so their results "
            "could differ. Install the same version on every machine."
        )
    if name not in _unpacked:
        _unpacked.clear()
        _unpacked[name] = pickle.loads(parcel.read_bytes())
    function, shared = _unpacked[name]
    with one_thread():
        return pack(function(shared, pickle.loads(task)))


def pack(value: Any) -> bytes:
    """Return a pickle. Classes that a user defines in a script or a notebook travel in it whole."""
    return cloudpickle.dumps(value)
