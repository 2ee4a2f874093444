"""Copies of a file that is in use: backups, and the copy that is kept before each migration."""

from __future__ import annotations

import itertools
import os
import sqlite3
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sim.store.database import Database
from sim.store.drives import sqlite_uri
from sim.store.errors import StorageError, explained, storage_error


def opened(database: Database) -> Database:
    """Ready for use, in the present format. An older file is migrated; a read-only one is read through a copy."""
    if database.version() < database.format.version:
        try:
            _migrate(database, keep=True)
        except StorageError as error:
            if error.code != sqlite3.SQLITE_READONLY:
                raise
            return _Borrowed(database)
    database.suit_drive()
    return database


def copy_to(database: Database, target: Path) -> Path:
    """One moment of the file, as a single new file that appears whole or not at all."""
    if os.path.lexists(target):
        raise StorageError(f"{target} is there already, and is never overwritten; give another name")
    aside = target.absolute().with_name(f".sawfloor-{uuid.uuid4().hex[:12]}")
    try:
        with database.reading(any_format=True) as source, explained(target):
            aside.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(sqlite_uri(aside, "rwc"), uri=True, isolation_level=None)) as copy:
                copy.execute("PRAGMA fullfsync = ON")
                source.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")
                if not _is_sound(copy):
                    raise storage_error(database.path, sqlite3.SQLITE_CORRUPT)
            aside.rename(target)
    finally:
        if os.path.lexists(aside):
            aside.unlink()
    return target


def name_beside(path: Path, word: str) -> Path:
    """shop.format-1.sqlite, or shop.format-1-2.sqlite if that is taken."""
    words = itertools.chain([word], (f"{word}-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}.{each}{path.suffix}") for each in words)
    return next(name for name in names if not os.path.lexists(name))


@contextmanager
def current_copy(database: Database) -> Iterator[Database]:
    """The file's content in the present format, for a while. The file itself stays as it is."""
    with tempfile.TemporaryDirectory() as folder:
        yield _migrated_copy(database, Path(folder))


class _Borrowed(Database):
    """A read-only file of an older format, through a migrated copy that lasts as long as this does."""

    def __init__(self, database: Database) -> None:
        self._folder = tempfile.TemporaryDirectory()
        vars(self).update(vars(_migrated_copy(database, Path(self._folder.name))))

    @contextmanager
    def writing(self, *, any_format: bool = False) -> Iterator[sqlite3.Connection]:
        raise storage_error(self.path, sqlite3.SQLITE_READONLY)
        yield


def _migrated_copy(database: Database, folder: Path) -> Database:
    copy = Database(copy_to(database, folder / "copy"), database.format)
    copy.path = database.path  # for messages
    _migrate(copy, keep=False)
    return copy


def _migrate(database: Database, *, keep: bool) -> None:
    """In one transaction, whose lock also keeps every change out of the time between the copy and the migration."""
    format, kept = database.format, None
    try:
        with database.writing(any_format=True) as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version < format.version:  # unless another program came first
                connection.execute(f"PRAGMA user_version = {format.version}")
                kept = copy_to(database, name_beside(database.path, f"format-{version}")) if keep else None
                for step in range(version, format.version):
                    format.migrations[step](connection)
    except Exception:
        if kept:
            kept.unlink()
        raise


def _is_sound(connection: sqlite3.Connection) -> bool:
    try:
        return connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    except sqlite3.DatabaseError:
        return False
