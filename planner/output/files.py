"""Files and folders of results that appear whole or not at all, and the check that a place can be written."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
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
    from planner.output.tables import csv_chunks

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


class OutputFolder:
    """Collects the files of one command. `names` lists those given so far; `path` is where they will go."""

    def __init__(self, path: Path, staging: Path) -> None:
        self.path = path
        self.names: list[str] = []
        self._staging = staging

    def text(self, name: str, text: str) -> None:
        """Add a UTF-8 text file."""
        with self._new_file(name) as file:
            file.write_bytes(encode(text))

    def csv(self, name: str, table: "pd.DataFrame") -> None:
        """Add a CSV file."""
        from planner.output.tables import csv_chunks

        with self._new_file(name) as file:
            write_chunks(file, csv_chunks(table))

    def workbook(self, name: str, sheets: Mapping[str, "pd.DataFrame"]) -> None:
        """Add an xlsx workbook with a sheet for each table."""
        from planner.output.xlsx_format import write_workbook

        with self._new_file(name) as file:
            write_workbook(file, sheets)

    @contextmanager
    def _new_file(self, name: str) -> Iterator[Path]:
        _check_name(name)
        if name.casefold() in map(str.casefold, self.names):
            raise ValueError(f'"{name}" is written twice.')
        if (self.path / name).is_dir():
            raise InputError(f"{self.path / name} is a folder, but a result has that name. Move it away.")
        with as_input_error(self.path / name):
            yield self._staging / name
        self.names.append(name)


@contextmanager
def output_folder(path: str | Path, *, replaces: Iterable[str] = ()) -> Iterator[OutputFolder]:
    """Yield a folder to write to. Its files take their places only when the block ends without an error.

    `replaces` names the files that an earlier run may have left. Those that this run does not write
    are removed, so that they cannot pass for its results. No other file is touched.
    """
    path, replaces = Path(path), list(replaces)
    for name in replaces:
        _check_name(name)
    check_writable(path)
    with staging_folder(path) as staging:
        new, old = staging / "new", staging / "old"
        new.mkdir()
        old.mkdir()
        out = OutputFolder(path, new)
        yield out
        stale = [name for name in replaces if name not in out.names and (path / name).is_file()]
        _swap(list(dict.fromkeys(stale + out.names)), path, new=new, old=old)


def _check_name(name: str) -> None:
    if name in ("", ".", "..") or "/" in name or "\\" in name:
        raise ValueError(f'"{name}" is not a plain file name.')


def _swap(names: list[str], folder: Path, *, new: Path, old: Path) -> None:
    """Replace or remove each file. If one fails (a spreadsheet has it locked, say), undo the others."""
    begun = []
    try:
        for name in names:
            target = folder / name
            with as_input_error(target):
                if target.exists():
                    _keep_copy(target, old / name)
                begun.append(name)
                if (new / name).exists():
                    put_in_place(new / name, target)
                else:
                    target.unlink()
    except BaseException:
        for name in begun:
            with suppress(OSError):
                if (old / name).exists():
                    (old / name).replace(folder / name)
                else:
                    (folder / name).unlink()
        raise


def _keep_copy(file: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(file.resolve())
    except OSError:  # not every file system has hard links
        shutil.copy2(file, copy)
