"""Keep workers supplied with tasks, and run again those that a dying worker took with it."""

import pickle
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from planner.execution.executor import ExecutionError, Executor, Result, Task
from planner.execution.worker import pack, release

_TASKS_A_WORKER = 2  # one that runs and one that waits
_TRIES_ALONE = 2
_SECONDS_BETWEEN_CHECKS = 1.0


@dataclass(frozen=True, eq=False)
class Parcel:
    """A function and its shared data, at the `place` where workers find them. It lasts while in use."""

    name: str
    place: Any


@dataclass(frozen=True, eq=False)
class _Order:
    parcel: Parcel
    task: Any


class Pool(Executor):
    """An executor with workers in other processes."""

    crashes: tuple[type[Exception], ...]
    """What a task raises if its worker has died."""

    @abstractmethod
    def count_workers(self) -> int:
        """Return how many tasks can run at once. Raises `ExecutionError` if none is to be hoped for."""

    @abstractmethod
    def send(self, name: str, data: bytes) -> Parcel:
        """Put `data` where the workers can get it."""

    @abstractmethod
    def submit(self, *arguments: Any) -> Future[bytes]:
        """Have a worker call `worker.run_task`."""

    def as_completed(
        self,
        function: Callable[[Any, Task], Result],
        groups: Iterable[tuple[Any, Iterable[Task]]],
        *,
        on_crash: Callable[[Task], Result] | None = None,
    ) -> Iterator[tuple[Task, Result]]:
        orders = self._orders(function, groups)
        running: dict[Future[bytes], _Order] = {}
        suspects: list[_Order] = []
        while True:
            if not suspects:
                self._top_up(running, orders)
            if running:
                for future in self._finished(running):
                    order = running.pop(future)
                    try:
                        yield order.task, pickle.loads(future.result())
                    except self.crashes:
                        suspects.append(order)
            elif suspects:
                order = suspects.pop()
                yield order.task, self._run_alone(order, on_crash)
            else:
                return

    def _orders(
        self, function: Callable[..., Any], groups: Iterable[tuple[Any, Iterable[Any]]]
    ) -> Iterator[_Order]:
        for shared, tasks in groups:
            parcel = None
            for task in tasks:
                parcel = parcel or self.send(f"microplan-{uuid4().hex}", pack((function, shared)))
                yield _Order(parcel, task)

    def _start(self, order: _Order) -> Future[bytes]:
        return self.submit(release(), order.parcel.name, order.parcel.place, pack(order.task))

    def _top_up(self, running: dict[Future[bytes], _Order], orders: Iterator[_Order]) -> None:
        room = _TASKS_A_WORKER * max(self.count_workers(), 1)
        # Drawing an order can take long, and must not keep a finished result from being saved.
        while len(running) < room and not any(future.done() for future in running):
            if (order := next(orders, None)) is None:
                return
            running[self._start(order)] = order

    def _finished(self, futures: Iterable[Future[bytes]]) -> set[Future[bytes]]:
        """Wait a while for a task to end, and return all that have."""
        done, _ = wait(futures, _SECONDS_BETWEEN_CHECKS, FIRST_COMPLETED)
        if not done or any(future.cancelled() for future in done):
            self.count_workers()
        if any(future.cancelled() for future in done):
            raise ExecutionError("The scheduler dropped the work. Was it stopped or restarted? Run again.")
        return done

    def _run_alone(self, order: _Order, on_crash: Callable[[Any], Any] | None) -> Any:
        """Run a task with no other beside it, which shows whether the crash was its own doing."""
        for _ in range(_TRIES_ALONE):
            future = self._start(order)
            while not self._finished([future]):
                pass
            if not isinstance(future.exception(), self.crashes):
                return pickle.loads(future.result())
        if on_crash is None:
            raise ExecutionError(
                "One task ended its worker each time it ran, perhaps for lack of memory. Use fewer workers."
            )
        return on_crash(order.task)
