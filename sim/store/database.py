"""One SQLite file of a known kind and format, read and written only in whole transactions."""

from __future__ import annotations

import json
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from optimizer.core.errors import InputError

PATIENCE = 30.0  # seconds that a writer waits for another

_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk failed to read or write, and may be full",
    sqlite3.SQLITE_BUSY: "another program is holding the file; try again",
    sqlite3.SQLITE_READONLY: "the file or its folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "the file cannot be opened",
    sqlite3.SQLITE_CORRUPT: "the file is damaged",
    sqlite3.SQLITE_NOTADB: "it is not a file that Sawfloor wrote",
    sqlite3.SQLITE_PROTOCOL: "its drive cannot lock files; keep it on a local disk",
}


class StorageError(InputError):
    """The file could not be read or written. It is as it was before."""


@dataclass(frozen=True)
class Format:
    """`mark` is SQLite's `application_id`, as four letters. A `durable` file loses no commit to a power cut."""

    name: str
    mark: bytes
    version: int
    tables: tuple[str, ...]
    durable: bool = False

    @property
    def application_id(self) -> int:
        return int.from_bytes(self.mark, "big")


class Database:
    """Each transaction has a connection of its own, so any thread may use this and nothing needs closing."""

    def __init__(self, path: Path, format: Format) -> None:
        self.path = path
        self.format = format
        self._file = path.absolute()

    def is_blank(self) -> bool:
        """Whether there is nothing here yet. Refuses a file of another kind or a newer format, without writing."""
        with self._explained():
            if not self._file.exists():
                return True
            if self._file.stat().st_size == 1:  # SQLite takes this for an empty file, and would overwrite it
                raise StorageError(f"{self.path}: {_CAUSES[sqlite3.SQLITE_NOTADB]}. It was left untouched")
            # A writable connection would fold a left-over log into the file; a read-only one leaves a new log behind.
            mode = "ro" if Path(f"{self._file}-wal").exists() else "rw"
            with closing(self._connect(mode)) as connection:
                return self._check(connection)

    @contextmanager
    def creating(self) -> Iterator[sqlite3.Connection | None]:
        """The transaction that makes the tables. It gives None if they are there already."""
        if not self.is_blank():
            yield None
            return
        with self._explained():
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with closing(self._connect("rwc")) as connection:
                _start_log(connection)
        with self.writing() as connection:
            if not self._check(connection):
                yield None
                return
            for statement in self.format.tables:
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {self.format.application_id}")
            connection.execute(f"PRAGMA user_version = {self.format.version}")
            yield connection

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One unchanging view of the file, which holds up no writer."""
        with self._explained(), closing(self._connect("rw")) as connection:
            connection.execute("BEGIN")
            self._check(connection)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing. The lock comes first: SQLite fails a reader that turns writer, instead of letting it wait."""
        with self._explained(), closing(self._connect("rw")) as connection:
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute(f"PRAGMA synchronous = {'FULL' if self.format.durable else 'NORMAL'}")
            connection.execute("BEGIN IMMEDIATE")
            self._check(connection)
            yield connection
            connection.execute("COMMIT")

    def require_writable(self) -> None:
        with self.writing():
            pass

    @contextmanager
    def kept_open(self) -> Iterator[None]:
        """For many small transactions: the last connection to close would flush the log after each."""
        with self._explained():
            connection = self._connect("rw")
        with closing(connection):
            with self._explained():
                self._check(connection)
            yield

    def _connect(self, mode: str) -> sqlite3.Connection:
        address = f"{self._file.as_uri()}?mode={mode}"
        connection = sqlite3.connect(address, timeout=PATIENCE, isolation_level=None, uri=True)
        connection.row_factory = sqlite3.Row
        return connection

    def _check(self, connection: sqlite3.Connection) -> bool:
        mark, version, tables = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        ).fetchall()[0]
        if not (mark or version or tables):
            return True
        if mark != self.format.application_id:
            raise StorageError(f"{self.path}: this is not a Sawfloor {self.format.name}. It was left untouched")
        if version > self.format.version:
            raise StorageError(
                f"{self.path}: this {self.format.name} has format {version}, and this Sawfloor reads up to format "
                f"{self.format.version}. Upgrade Sawfloor; the file was left untouched"
            )
        return False

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, zlib.error, OSError) as error:
            if (cause := _cause(error)) is None:
                raise
            raise StorageError(f"{self.path}: {cause}. Nothing was changed") from error


def _cause(error: Exception) -> str | None:
    if isinstance(error, OSError):
        return error.strerror
    return _CAUSES.get(sqlite3.SQLITE_CORRUPT if isinstance(error, zlib.error) else _code(error))


def _code(error: Exception) -> int:
    """The primary result code, which is the low byte of an extended one."""
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def _start_log(connection: sqlite3.Connection) -> None:
    """When two programs switch to WAL at once, SQLite fails one without waiting, to avoid a deadlock."""
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def is_sqlite(path: str) -> bool:
    """Call it before connecting: on Unix, closing a file drops every lock that this process has on it."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except (OSError, ValueError):
        return False


def pack(document: object) -> bytes:
    """JSON, compressed. The checksum also shows up damage that SQLite would not see."""
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode(), 3)


def unpack(blob: bytes) -> Any:
    return json.loads(zlib.decompress(blob))


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
