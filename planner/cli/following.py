"""A study's progress in the terminal: a bar for its steps, and a line now and then within a long one."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from planner.cli.terminal import note, progress_bar
from planner.progress import Progress, ProgressCallback

_QUIET_SECONDS = 10.0
_LONGEST_QUIET_SECONDS = 60.0


class SpokenProgress(Progress):
    """Every long loop asks whether it is cancelled, which is the moment to show that it is still going."""

    def __init__(self, description: str, callback: ProgressCallback) -> None:
        super().__init__(callback)
        self._description = description
        self._start = self._last_sign = monotonic()

    def __call__(self, done: int, total: int) -> None:
        self._last_sign = monotonic()
        super().__call__(done, total)

    def raise_if_cancelled(self) -> None:
        super().raise_if_cancelled()
        now = monotonic()
        seconds = now - self._start
        if now - self._last_sign >= min(max(_QUIET_SECONDS, seconds / 4), _LONGEST_QUIET_SECONDS):
            self._last_sign = now
            step = f"step {min(self.done + 1, self.total):,} of {self.total:,}" if self.total else ""
            where = ", ".join(filter(None, [step, self.activity])) or "preparing"
            note(f"{self._description}: {where}, after {seconds:,.0f} s")


@contextmanager
def following(description: str) -> Iterator[Progress]:
    """Yield what to give a study as its `progress`."""
    with progress_bar(description) as show:
        yield SpokenProgress(description, show)
