"""Run many tasks in this process, in several, or on a dask cluster, with the same results.

    def size_year(inputs, year): ...                    # at module level; prints nothing, opens no file

    with open_executor(jobs=2) as executor:
        designs = executor.map(size_year, years, shared=inputs, progress=progress)

`shared` travels to each worker once. Give `executor.threads` to `Problem(threads=...)`.
"""

from contextlib import closing
from numbers import Integral

from planner.errors import InputError, brief
from planner.execution.executor import ExecutionError, Executor, Serial

__all__ = ["ExecutionError", "Executor", "open_executor"]

_MOST_JOBS = 1024


def open_executor(*, jobs: int = 1, scheduler: str | None = None) -> closing[Executor]:
    """Return an executor for a `with` block: `jobs` processes (-1 for one a core), or a cluster's workers."""
    if (
        isinstance(jobs, bool)
        or not isinstance(jobs, Integral)
        or not (jobs == -1 or 1 <= jobs <= _MOST_JOBS)
    ):
        raise InputError(
            f"jobs is {brief(jobs)}. Give up to {_MOST_JOBS:,} processes, or -1 for one on each core."
        )
    if scheduler is not None:
        if jobs != 1:
            raise InputError("Give jobs or a scheduler, not both: a cluster uses all the workers it has.")
        return closing(_cluster(scheduler))
    if jobs == 1:
        return closing(Serial())
    from planner.execution.processes import Processes

    return closing(Processes(jobs))


def _cluster(address: str) -> Executor:
    try:
        from planner.execution.cluster import Cluster
    except ImportError as error:
        raise InputError(
            'A scheduler needs dask.distributed. Install it with: pip install "microplan[cluster]"'
        ) from error
    return Cluster(address)
