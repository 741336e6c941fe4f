"""What every executor does, and the one that needs no workers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from planner.errors import InputError
from planner.progress import ProgressCallback

Task = TypeVar("Task")
Result = TypeVar("Result")


def one_thread() -> threadpool_limits:
    """Return a context in which BLAS has one thread.

    Workers then do not crowd each other, and sums, whose last digits depend on the number of threads,
    are the same wherever they are made.
    """
    import_module("scipy.linalg")  # it brings a BLAS of its own, which cannot be limited before it loads
    return threadpool_limits(1)


class ExecutionError(InputError):
    """The workers cannot be reached, or cannot do the work."""


class Executor(ABC):
    """Calls `function(shared, task)` for each task. What the function raises is raised here."""

    threads: int | None = 1
    """How many threads a task may use. None is as many as it likes."""

    @abstractmethod
    def as_completed(
        self,
        function: Callable[[Any, Task], Result],
        groups: Iterable[tuple[Any, Iterable[Task]]],
        *,
        on_crash: Callable[[Task], Result] | None = None,
    ) -> Iterator[tuple[Task, Result]]:
        """Yield each task with its result as soon as it is done. A group is `(shared, tasks)`.

        Groups and tasks are drawn only as workers come free, so there may be any number of them. A task
        whose worker dies is run again. If it keeps killing its worker, `on_crash(task)` is its result,
        or else an `ExecutionError` is raised.
        """

    @abstractmethod
    def close(self) -> None:
        """Drop unfinished work, and let the workers go."""

    def map(
        self,
        function: Callable[[Any, Task], Result],
        tasks: Iterable[Task],
        *,
        shared: Any = None,
        progress: ProgressCallback | None = None,
    ) -> list[Result]:
        """Return the results in the order of `tasks`. `progress(done, total)` is called after each."""
        numbered = list(enumerate(tasks))
        results: dict[int, Result] = {}
        for (number, _), result in self.as_completed(_call_numbered, [((function, shared), numbered)]):
            results[number] = result
            if progress:
                progress(len(results), len(numbered))
        return [results[number] for number, _ in numbered]


def _call_numbered(call: tuple[Callable[[Any, Any], Any], Any], numbered: tuple[int, Any]) -> Any:
    function, shared = call
    return function(shared, numbered[1])


class Serial(Executor):
    """One task after another, in this process."""

    threads = None

    def as_completed(
        self,
        function: Callable[[Any, Task], Result],
        groups: Iterable[tuple[Any, Iterable[Task]]],
        *,
        on_crash: Callable[[Task], Result] | None = None,
    ) -> Iterator[tuple[Task, Result]]:
        for shared, tasks in groups:
            for task in tasks:
                with one_thread():
                    result = function(shared, task)
                yield task, result

    def close(self) -> None:
        pass
