"""Keep workers supplied with tasks, and run again those that a dying worker took with it.

Work travels as bytes, so that a scheduler on the way need not unpack it.
"""

import pickle
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from uuid import uuid4

import cloudpickle

from planner.execution.executor import ExecutionError, Executor, Result, Task, one_thread
from planner.progress import current_progress

_unpacked: dict[str, Any] = {}

_TASKS_A_WORKER = 2  # one that runs and one that waits
_TRIES_ALONE = 2
_SECONDS_BETWEEN_CHECKS = 1.0


@cache
def release() -> str:
    """Return the version of microplan in this process."""
    return version("microplan")


def run_task(sender_release: str, name: str, data: Path, task: bytes) -> bytes:
    """Return the pickled result of a task. `data` holds its function and shared data, under `name`."""
    if sender_release != release():
        raise ExecutionError(
            f"A worker has microplan {release()}, but this is {sender_release}, so their results "
            "could differ. Install the same version on every machine."
        )
    if name not in _unpacked:
        _unpacked.clear()
        _unpacked[name] = pickle.loads(data.read_bytes())
    function, shared = _unpacked[name]
    with one_thread():
        return pack(function(shared, pickle.loads(task)))


def pack(value: Any) -> bytes:
    """Return a pickle. Classes that a user defines in a script or a notebook travel in it whole."""
    return cloudpickle.dumps(value)


@dataclass(frozen=True, eq=False)
class SharedData:
    """A function and its shared data, at the `place` where workers find them. It lasts while in use."""

    name: str
    place: Any


@dataclass(frozen=True, eq=False)
class _Submission:
    data: SharedData
    task: Any


class Pool(Executor):
    """An executor with workers in other processes."""

    crashes: tuple[type[Exception], ...]
    """What a task raises if its worker has died."""

    @abstractmethod
    def count_workers(self) -> int:
        """Return how many tasks can run at once. Raises `ExecutionError` if none is to be hoped for."""

    @abstractmethod
    def send(self, name: str, data: bytes) -> SharedData:
        """Put `data` where the workers can get it."""

    @abstractmethod
    def submit(self, *arguments: Any) -> Future[bytes]:
        """Have a worker call `run_task`."""

    def as_completed(
        self,
        function: Callable[[Any, Task], Result],
        groups: Iterable[tuple[Any, Iterable[Task]]],
        *,
        on_crash: Callable[[Task], Result] | None = None,
    ) -> Iterator[tuple[Task, Result]]:
        submissions = self._submissions(function, groups)
        running: dict[Future[bytes], _Submission] = {}
        suspects: list[_Submission] = []
        while True:
            if not suspects:
                self._top_up(running, submissions)
            if running:
                for future in self._finished(running):
                    submission = running.pop(future)
                    try:
                        yield submission.task, pickle.loads(future.result())
                    except self.crashes:
                        suspects.append(submission)
            elif suspects:
                submission = suspects.pop()
                yield submission.task, self._run_alone(submission, on_crash)
            else:
                return

    def _submissions(
        self, function: Callable[..., Any], groups: Iterable[tuple[Any, Iterable[Any]]]
    ) -> Iterator[_Submission]:
        for shared, tasks in groups:
            data = None
            for task in tasks:
                data = data or self.send(f"microplan-{uuid4().hex}", pack((function, shared)))
                yield _Submission(data, task)

    def _start(self, submission: _Submission) -> Future[bytes]:
        return self.submit(release(), submission.data.name, submission.data.place, pack(submission.task))

    def _top_up(self, running: dict[Future[bytes], _Submission], submissions: Iterator[_Submission]) -> None:
        room = _TASKS_A_WORKER * max(self.count_workers(), 1)
        # Drawing a task can take long, and must not keep a finished result from being saved.
        while len(running) < room and not any(future.done() for future in running):
            if (submission := next(submissions, None)) is None:
                return
            running[self._start(submission)] = submission

    def _finished(self, futures: Iterable[Future[bytes]]) -> set[Future[bytes]]:
        """Wait a while for a task to end, and return all that have."""
        current_progress().raise_if_cancelled()
        done, _ = wait(futures, _SECONDS_BETWEEN_CHECKS, FIRST_COMPLETED)
        if not done or any(future.cancelled() for future in done):
            self.count_workers()
        if any(future.cancelled() for future in done):
            raise ExecutionError("The scheduler dropped the work. Was it stopped or restarted? Run again.")
        return done

    def _run_alone(self, submission: _Submission, on_crash: Callable[[Any], Any] | None) -> Any:
        """Run a task with no other beside it, which shows whether the crash was its own doing."""
        for _ in range(_TRIES_ALONE):
            future = self._start(submission)
            while not self._finished([future]):
                pass
            if not isinstance(future.exception(), self.crashes):
                return pickle.loads(future.result())
        if on_crash is None:
            raise ExecutionError(
                "One task ended its worker each time it ran, perhaps for lack of memory. Use fewer workers."
            )
        return on_crash(submission.task)
