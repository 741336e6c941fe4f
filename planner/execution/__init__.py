"""Run many tasks in this process, in several, or on a dask cluster, with the same results.

    def size_year(inputs, year): ...                    # at module level; prints nothing, opens no file

    with open_executor(jobs=2) as executor:
        designs = executor.map(size_year, years, shared=inputs, progress=progress)

`shared` travels to each worker once. Give `executor.threads` to `Problem(threads=...)`.
"""

from planner.execution.choice import open_executor
from planner.execution.executor import ExecutionError, Executor

__all__ = ["ExecutionError", "Executor", "open_executor"]
