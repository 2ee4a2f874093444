"""One SQLite file of a known kind and format, read and written only in whole transactions."""

from __future__ import annotations

import json
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sim.store.drives import is_on_network, sqlite_uri
from sim.store.errors import StorageError as StorageError
from sim.store.errors import code_of, explained, storage_error

PATIENCE = 30.0  # seconds that a writer waits for another


@dataclass(frozen=True)
class Format:
    """`mark` is SQLite's `application_id`, as four letters. A `durable` file loses no commit to a power cut.

    Each of `migrations` brings a file from the format that it is listed under to the next.
    """

    name: str
    mark: bytes
    version: int
    tables: tuple[str, ...]
    durable: bool = False
    migrations: Mapping[int, Callable[[sqlite3.Connection], None]] = field(default_factory=dict)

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
        return not self.version()

    def version(self) -> int:
        """The file's format, or 0 if it is blank."""
        with explained(self.path):
            if not self._file.exists():
                return 0
            if self._file.stat().st_size == 1:  # SQLite takes this for an empty file, and would overwrite it
                raise storage_error(self.path, sqlite3.SQLITE_NOTADB)
            # A writable connection would fold a left-over log into the file; a read-only one leaves a new log behind.
            mode = "ro" if Path(f"{self._file}-wal").exists() else "rw"
            with closing(self._connect(mode)) as connection:
                return self._check(connection, any_format=True)

    def suit_drive(self) -> None:
        """A file that was moved to a network drive gives up its log. None takes one up again, since the computer
        that shares a folder sees it as local."""
        if is_on_network(self._file):
            with explained(self.path), closing(self._connect("rw")) as connection:
                _set_journal(connection, "DELETE")

    @contextmanager
    def creating(self) -> Iterator[sqlite3.Connection | None]:
        """The transaction that makes the tables. It gives None if they are there already."""
        if not self.is_blank():
            yield None
            return
        with explained(self.path):
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with closing(self._connect("rwc")) as connection:
                _set_journal(connection, "DELETE" if is_on_network(self._file) else "WAL")
        with self.writing() as connection:
            if self._check(connection):
                yield None
                return
            for statement in self.format.tables:
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {self.format.application_id}")
            connection.execute(f"PRAGMA user_version = {self.format.version}")
            yield connection

    @contextmanager
    def reading(self, *, any_format: bool = False) -> Iterator[sqlite3.Connection]:
        """One unchanging view of the file, which holds up no writer."""
        with explained(self.path), closing(self._connect("rw")) as connection:
            connection.execute("BEGIN")
            self._check(connection, any_format=any_format)
            yield connection

    @contextmanager
    def writing(self, *, any_format: bool = False) -> Iterator[sqlite3.Connection]:
        """All or nothing. The lock comes first: SQLite fails a reader that turns writer, instead of letting it wait."""
        with explained(self.path), closing(self._connect("rw")) as connection:
            connection.execute("PRAGMA foreign_keys = ON")
            has_log = connection.execute("PRAGMA journal_mode").fetchone()[0] == "wal"
            connection.execute(f"PRAGMA synchronous = {'NORMAL' if has_log and not self.format.durable else 'FULL'}")
            connection.execute("BEGIN IMMEDIATE")
            self._check(connection, any_format=any_format)
            yield connection
            connection.execute("COMMIT")

    def require_writable(self) -> None:
        with self.writing():
            pass

    @contextmanager
    def kept_open(self) -> Iterator[None]:
        """For many small transactions: the last connection to close would flush the log after each."""
        with explained(self.path):
            connection = self._connect("rw")
        with closing(connection):
            with explained(self.path):
                self._check(connection)
            yield

    def _connect(self, mode: str) -> sqlite3.Connection:
        connection = sqlite3.connect(sqlite_uri(self._file, mode), timeout=PATIENCE, isolation_level=None, uri=True)
        connection.row_factory = sqlite3.Row
        # On macOS a plain fsync leaves the data in the drive's cache. Any connection may be the one to fold the log.
        connection.execute(f"PRAGMA {'fullfsync' if self.format.durable else 'checkpoint_fullfsync'} = ON")
        return connection

    def _check(self, connection: sqlite3.Connection, *, any_format: bool = False) -> int:
        mark, version, tables = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        ).fetchall()[0]
        if not (mark or version or tables):
            return 0
        if mark != self.format.application_id:
            raise StorageError(f"{self.path}: this is not a Sawfloor {self.format.name}. It was left untouched")
        if version > self.format.version:
            raise StorageError(
                f"{self.path}: this {self.format.name} has format {version}, and this Sawfloor reads up to format "
                f"{self.format.version}. Upgrade Sawfloor; the file was left untouched"
            )
        if version < self.format.version and not any_format:
            raise StorageError(f"{self.path} was exchanged for a file of format {version} while in use; open it again")
        return int(version)


def _set_journal(connection: sqlite3.Connection, mode: str) -> None:
    """When two programs switch at once, SQLite fails one without waiting, to avoid a deadlock."""
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            connection.execute(f"PRAGMA journal_mode = {mode}")
            return
        except sqlite3.OperationalError as error:
            if code_of(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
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
