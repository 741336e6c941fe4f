"""The temporary folder in which files are made ready, and the clearing of those that a killed save left."""

import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

NEW, OLD = "new", "old"

_PREFIX = ".microplan-"
_LONGEST_SAVE_SECONDS = 24 * 3600
_LOCK_TRIES = 100


@contextmanager
def staging_folder(parent: Path) -> Iterator[Path]:
    """Yield a temporary folder with `NEW` and `OLD` in it. Folders made for work that fails are removed.

    It is inside `parent`, since a rename is atomic only within one file system.
    """
    made = list(takewhile(lambda folder: not os.path.lexists(folder), (parent, *parent.parents)))
    try:
        parent.mkdir(parents=True, exist_ok=True)
        with _in_use(parent), TemporaryDirectory(None, _PREFIX, parent, ignore_cleanup_errors=True) as name:
            for part in (NEW, OLD):
                Path(name, part).mkdir()
            yield Path(name)
    except BaseException:
        for folder in made:
            with suppress(OSError):
                folder.rmdir()
        raise


@contextmanager
def _in_use(parent: Path) -> Iterator[None]:
    """Hold a shared lock on `parent`, having cleared it if no other save holds one.

    A lock ends with its process, however that ends. Where there are no locks, age tells what is abandoned.
    """
    with ExitStack() as held:
        try:
            if sys.platform == "win32":
                raise OSError("a folder cannot be locked")
            import fcntl

            descriptor = os.open(parent, os.O_RDONLY)
            held.callback(os.close, descriptor)
            with suppress(BlockingIOError):
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                _clear(parent)
            for _ in range(_LOCK_TRIES):  # another program may hold the folder for good, so do not block
                with suppress(BlockingIOError):
                    fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    break
                time.sleep(0.02)
        except OSError:
            _clear(parent, before=time.time() - _LONGEST_SAVE_SECONDS)
        yield


def _clear(parent: Path, *, before: float = float("inf")) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if _is_staging(folder) and folder.stat().st_mtime < before:
                shutil.rmtree(folder)


def _is_staging(folder: Path) -> bool:
    """Go by the layout as well as the name, which a user's folder may share."""
    return not folder.is_symlink() and all(
        part.name in (NEW, OLD) and part.is_dir() for part in folder.iterdir()
    )
