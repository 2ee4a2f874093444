"""Why a file could not be read or written, in words."""

from __future__ import annotations

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from optimizer.core.errors import InputError

CAUSES = {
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
    """The file could not be read or written. It is as it was before. `code` is SQLite's, where it gave one."""

    code = 0


def storage_error(path: Path, code: int) -> StorageError:
    error = StorageError(f"{path}: {CAUSES[code]}. Nothing was changed")
    error.code = code
    return error


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(f"{path}: {error.strerror or error}. Nothing was changed") from error
    except (sqlite3.DatabaseError, zlib.error) as error:
        if (code := sqlite3.SQLITE_CORRUPT if isinstance(error, zlib.error) else code_of(error)) not in CAUSES:
            raise
        raise storage_error(path, code) from error


def code_of(error: Exception) -> int:
    """The primary result code, which is the low byte of an extended one."""
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF
