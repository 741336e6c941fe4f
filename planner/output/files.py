"""Single files that appear whole or not at all, and the check that a place can be written."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import TYPE_CHECKING

from planner.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def check_writable(path: str | Path, *, folder: bool = True) -> None:
    """Raise InputError unless `path` can be written as a folder, or else as a file. Nothing is left there."""
    path = Path(path)
    with as_input_error(path):
        if folder and path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file, but the results need a folder. Choose another name.")
        if not folder and path.is_dir():
            raise InputError(f"{path} is a folder, but the result is a file. Add a file name.")
        if _is_stream(path):
            return
        nearest = next(place for place in (path.absolute(), *path.absolute().parents) if place.exists())
        if not path.exists() and not nearest.is_dir():
            raise InputError(f"{path} cannot be made, because {nearest} is a file. Choose another place.")
        TemporaryFile(dir=nearest if nearest.is_dir() else nearest.parent).close()


def write_text(path: str | Path, text: str) -> None:
    """Write `text` as UTF-8, with its line ends as they are, making the folder if need be."""
    _write_whole(Path(path), [encode(text)])


def write_csv(path: str | Path, table: "pd.DataFrame") -> None:
    """Write `table` as CSV, making the folder if need be."""
    from planner.output.csv_format import csv_chunks

    _write_whole(Path(path), csv_chunks(table))


def encode(text: str) -> bytes:
    """Return UTF-8. The stray bytes of a file name in another encoding become question marks."""
    return text.encode("utf-8", errors="replace")


def write_chunks(path: Path, chunks: Iterable[bytes]) -> None:
    """Write straight to `path`."""
    with path.open("wb") as file:
        file.writelines(chunks)


@contextmanager
def as_input_error(path: Path) -> Iterator[None]:
    """Report the system's refusal to write `path` as an error that the user can mend."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. "
            "Close any program that has it open, or choose another place."
        ) from error


@contextmanager
def staging_folder(parent: Path) -> Iterator[Path]:
    """Yield a temporary folder inside `parent`, since a rename is atomic only within one file system."""
    with as_input_error(parent):
        parent.mkdir(parents=True, exist_ok=True)
        staging = TemporaryDirectory(prefix=".microplan-", dir=parent, ignore_cleanup_errors=True)
    with staging as name:
        yield Path(name)


def put_in_place(ready: Path, target: Path) -> None:
    """Rename `ready` to `target`, keeping the permissions of a file that it replaces."""
    if target.is_file():
        shutil.copymode(target, ready)
    ready.replace(target)


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def _write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    check_writable(path, folder=False)
    with as_input_error(path):
        if _is_stream(path):  # a rename would replace the pipe or device itself
            write_chunks(path, chunks)
            return
        target = Path(os.path.realpath(path))
        with staging_folder(target.parent) as staging:
            write_chunks(staging / target.name, chunks)
            put_in_place(staging / target.name, target)
