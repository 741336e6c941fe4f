"""How a long study says how far it is, and how it is cancelled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

ProgressCallback = Callable[[int, int], None]


class CancelledError(Exception):
    """The study was cancelled through its `Progress`."""


class Progress:
    """Give one to a study as `progress`, to follow it and to cancel it.

    `done` of `total` steps are finished. `callback(done, total)` is called in the study's thread after
    each step. `cancel` may be called from any thread, or from the callback. The study then raises
    `CancelledError` at its next step, generation of a search or round of a solver, and saves no results. A
    sweep keeps its finished points. Within a step, `activity` may say in words how far a search is.
    """

    def __init__(self, callback: ProgressCallback | None = None) -> None:
        self.done = self.total = 0
        self.cancelled = False
        self.activity = ""
        self._callback = callback

    def __call__(self, done: int, total: int) -> None:
        """Report that `done` of `total` steps are finished."""
        self.done, self.total, self.activity = done, total, ""
        if self._callback is not None:
            self._callback(done, total)
        self.raise_if_cancelled()

    def cancel(self) -> None:
        """Ask the study to stop."""
        self.cancelled = True

    def raise_if_cancelled(self) -> None:
        if self.cancelled:
            raise CancelledError("The study was cancelled.")


_CURRENT: ContextVar[Progress] = ContextVar("progress")


@contextmanager
def tracking(progress: ProgressCallback | None) -> Iterator[Progress]:
    """Yield a study's `progress` argument as a `Progress`, which is the current one within the block."""
    progress = progress if isinstance(progress, Progress) else Progress(progress)
    progress.raise_if_cancelled()
    token = _CURRENT.set(progress)
    try:
        yield progress
    finally:
        _CURRENT.reset(token)


def current_progress() -> Progress:
    """Return the progress of the study that this thread runs, so that a long loop can stop when asked."""
    return _CURRENT.get(None) or Progress()
