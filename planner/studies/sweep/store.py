"""The rows that are done, in an SQLite file in the sweep's folder.

SQLite gives both guarantees that resuming needs. A row is saved whole or not at all. And its lock,
which keeps a second sweep out of the folder, belongs to the process and so ends with it.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pydantic import ValidationError

from planner.errors import InputError
from planner.output import check_writable
from planner.output.files import as_input_error
from planner.results.sweep import SweepRow
from planner.studies.sweep.jobs import Job

FILE = "sweep.sqlite"
FORMAT = 1

_WAIT_SECONDS = 1.0


class Store:
    """Rows by their fingerprint, so a row whose case, data or software has changed is simply not found."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def find(self, job: Job, method: str) -> SweepRow | None:
        query = "SELECT row FROM rows WHERE fingerprint = ? AND method = ?"
        found = self._database.execute(query, (job.fingerprint, method)).fetchone()
        try:
            return found and SweepRow.model_validate_json(found[0]).model_copy(update={"point": job.point})
        except ValidationError:  # damaged, and so sized again
            return None

    def save(self, job: Job, rows: list[SweepRow]) -> None:
        """Keep the rows, but for those that failed: their cause may have passed by the next run."""
        kept = [
            (job.fingerprint, row.method, row.model_dump_json()) for row in rows if row.status != "failed"
        ]
        with self._database:
            self._database.executemany("INSERT OR REPLACE INTO rows VALUES (?, ?, ?)", kept)


@contextmanager
def open_store(folder: Path | None) -> Iterator[Store]:
    """Yield the folder's store, and keep other sweeps out until the block ends. Without one, use memory."""
    if folder:
        check_writable(folder)
        with as_input_error(folder):
            folder.mkdir(parents=True, exist_ok=True)
    place = folder.absolute() / FILE if folder else ":memory:"
    try:
        with closing(sqlite3.connect(place, timeout=_WAIT_SECONDS)) as database:
            _claim(database, place)
            yield Store(database)
    except sqlite3.DatabaseError as error:
        raise _explain(error, place) from error


def _claim(database: sqlite3.Connection, place: Path | str) -> None:
    with database:
        # In this order, of two sweeps that start together one wins. The pragma then keeps the lock.
        database.execute("BEGIN EXCLUSIVE")
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        (found,) = database.execute("PRAGMA user_version").fetchone()
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if tables and not (found and "rows" in tables):
            raise InputError(f"{place} is a database that no sweep wrote. Move it, or choose another folder.")
        if found > FORMAT:
            raise InputError(
                f"{place} is of format {found}, and this version reads {FORMAT}. "
                "Upgrade microplan, or choose another folder."
            )
        database.execute(f"PRAGMA user_version = {FORMAT}")
        database.execute(
            "CREATE TABLE IF NOT EXISTS rows "
            "(fingerprint TEXT, method TEXT, row TEXT, PRIMARY KEY (fingerprint, method))"
        )


def _explain(error: sqlite3.DatabaseError, place: Path | str) -> InputError:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith("SQLITE_BUSY"):
        return InputError(
            f"Another sweep is running in {Path(place).parent}. Wait for it to end, or choose another folder."
        )
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return InputError(f"{place} is damaged: {error}. Delete it, and the points are sized again.")
    return InputError(f"{place} cannot be written: {error}. Make room, or choose another folder.")
