"""A folder whose files appear together or not at all."""

import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from planner.errors import InputError
from planner.output.files import NO_ROOM, as_input_error, check_writable, encode, put_in_place, write_chunks
from planner.output.staging import NEW, OLD, staging_folder

if TYPE_CHECKING:
    import pandas as pd


class OutputFolder:
    """Collects the files of one command. `names` lists those in `staging`; `path` is where they will go."""

    def __init__(self, path: Path, staging: Path) -> None:
        self.path = path
        self.names: list[str] = []
        self.staging = staging

    def text(self, name: str, text: str) -> None:
        """Add a UTF-8 text file."""
        self.binary(name, encode(text))

    def binary(self, name: str, content: bytes) -> None:
        """Add a file of any kind."""
        with self._new_file(name) as file:
            file.write_bytes(content)

    def csv(self, name: str, table: "pd.DataFrame") -> None:
        """Add a CSV file."""
        from planner.output.tables import csv_chunks

        with self._new_file(name) as file:
            write_chunks(file, csv_chunks(table))

    def workbook(self, name: str, sheets: Mapping[str, "pd.DataFrame"]) -> None:
        """Add an xlsx workbook with a sheet for each table."""
        from planner.output.xlsx_format import write_workbook

        with self._new_file(name) as file:
            try:
                write_workbook(file, sheets)
            except OSError as error:
                if error.errno not in NO_ROOM:
                    raise
                raise InputError(
                    f"{self.path / name} cannot be written: {error.strerror}. Make room there, and in the "
                    "temporary folder (TMPDIR), where its sheets are made."
                ) from error

    @contextmanager
    def _new_file(self, name: str) -> Iterator[Path]:
        _check_name(name)
        if name.casefold() in map(str.casefold, self.names):
            raise ValueError(f'"{name}" is written twice.')
        if (self.path / name).is_dir():
            raise InputError(f"{self.path / name} is a folder, but a result has that name. Move it away.")
        with as_input_error(self.path / name):
            yield self.staging / name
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
    with as_input_error(path), staging_folder(path) as staging:
        new, old = staging / NEW, staging / OLD
        out = OutputFolder(path, new)
        yield out
        stale = [name for name in replaces if name not in out.names and (path / name).is_file()]
        _swap(list(dict.fromkeys(out.names + stale)), path, new=new, old=old)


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
