"""Whether a task's process lives. It holds a file lock, which every system lifts when a process ends.

SQLite takes the lock, since it knows how on each system. A process id would not do: ids are used again.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sim.store.drives import sqlite_uri


@contextmanager
def hold(path: Path) -> Iterator[None]:
    path.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute("PRAGMA journal_mode = OFF")
        connection.execute("BEGIN EXCLUSIVE")
        yield


def is_held(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(sqlite_uri(path, "ro"), timeout=0, uri=True)) as connection:
            connection.execute("PRAGMA user_version")
    except sqlite3.OperationalError as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


def remove(path: Path) -> None:
    with suppress(OSError):  # Windows keeps a file that is open elsewhere; an empty one does no harm
        path.unlink()
