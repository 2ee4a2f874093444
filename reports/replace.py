"""Replace a set of files in a folder: all of them, or none."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from optimizer import InputError
from reports.ownership import RECORD, Ownership, digest


def replace_files(folder: Path, files: Iterable[tuple[str, bytes]], earlier: Iterable[Path]) -> list[Path]:
    """Write the files, and remove those of `earlier` that are not among them. Any of these that is the user's stops it.

    All are written aside first, and each then takes its place in one step, so not even a kill leaves half a file.
    If one cannot, as when it is open on Windows, the others are put back: two plans are never mixed.
    """
    # Not tempfile's: on Windows a file would keep that folder's private rights, which the saw's computer lacks.
    aside = folder / f".sawfloor-{uuid.uuid4().hex[:12]}"
    try:
        aside.mkdir(parents=True)
        fresh, digests = {}, {}
        for place, (path, data) in enumerate(files):
            fresh[folder / path], digests[folder / path] = _stage(aside / f"new-{place}", data), digest(data)
        stale, ownership = [path for path in earlier if path not in fresh], Ownership(folder)
        ownership.require([*fresh, *stale])
        record = _stage(aside / "record", ownership.record(digests))
        _swap({folder / RECORD: record, **fresh, **dict.fromkeys(stale)}, aside)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}. Its files are as they were") from None
    finally:
        shutil.rmtree(aside, ignore_errors=True)
    _remove_empty_folders(folder, stale)
    return list(fresh)


def _stage(path: Path, data: bytes) -> Path:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    return path


def _swap(changes: dict[Path, Path | None], aside: Path) -> None:
    done: list[tuple[Path, Path | None]] = []
    try:
        for place, (target, fresh) in enumerate(changes.items()):
            try:
                backup = Path(shutil.copy2(target, aside / f"old-{place}")) if target.exists() else None
                _put(target, fresh)
            except OSError as error:
                hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
                raise OSError(error.errno, f"{target.name}: {error.strerror or error}{hint}") from None
            done.append((target, backup))
    except BaseException:
        for target, backup in reversed(done):
            _put(target, backup)
        raise


def _put(target: Path, source: Path | None) -> None:
    if source is None:
        target.unlink(missing_ok=True)
    else:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)


def _remove_empty_folders(folder: Path, removed: Iterable[Path]) -> None:
    inner = {parent for path in removed for parent in path.parents if folder in parent.parents}
    for parent in sorted(inner, reverse=True):
        with suppress(OSError):  # it holds something else
            parent.rmdir()
