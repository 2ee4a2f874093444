import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest

from sim.store import database
from sim.store.backups import opened
from sim.store.database import Database, Format, StorageError, pack, unpack
from sim.store.drives import sqlite_uri

FORMAT = Format("tally", b"Test", 1, ("CREATE TABLE tally (count INTEGER)",))


def tally(path):
    made = Database(path, FORMAT)
    with made.creating() as connection:
        if connection:
            connection.execute("INSERT INTO tally VALUES (0)")
    return made


def counts(made):
    with made.reading() as connection:
        return [row["count"] for row in connection.execute("SELECT * FROM tally")]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def run_sql(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return [connection.execute(statement).fetchone() for statement in statements]


def test_a_new_file_is_marked_and_in_wal_mode(tmp_path):
    path = tmp_path / "é #1 50% ?" / "a b.sqlite"
    assert counts(tally(path)) == [0]
    pragmas = run_sql(path, "PRAGMA journal_mode", "PRAGMA user_version", "PRAGMA application_id")
    assert pragmas == [("wal",), (1,), (0x54657374,)]


@pytest.mark.parametrize(
    ("path", "uri"),
    [(r"\\office\shop\a b#.sqlite", "file:////office/shop/a%20b%23.sqlite"), (r"C:\shop\é", "file:///C:/shop/%C3%A9")],
)
def test_a_windows_path_leaves_the_authority_of_its_uri_empty(path, uri):
    assert sqlite_uri(PureWindowsPath(path), "rw") == f"{uri}?mode=rw"


@pytest.mark.skipif(sys.platform == "win32", reason="there, such a path would name a share")
def test_sqlite_opens_a_path_that_starts_as_a_share_does(tmp_path):
    assert counts(tally(Path(f"/{tmp_path}/file"))) == [0] and (tmp_path / "file").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no table of mounts")
def test_a_file_on_a_network_drive_has_no_write_ahead_log(tmp_path, monkeypatch):
    moved = tally(tmp_path / "share" / "moved")
    mounts = [
        SimpleNamespace(mountpoint=str(at), fstype=kind) for at, kind in (("/", "ext4"), (moved.path.parent, "cifs"))
    ]
    monkeypatch.setattr(psutil, "disk_partitions", lambda **_: mounts)
    files = opened(moved), tally(tmp_path / "share" / "new"), opened(tally(tmp_path / "shared-not" / "local"))
    assert [run_sql(file.path, "PRAGMA journal_mode")[0][0] for file in files] == ["delete", "delete", "wal"]
    with moved.writing() as connection:
        assert connection.execute("PRAGMA synchronous").fetchone()[0] == 2


def test_a_durable_file_asks_macos_to_flush_the_drive(tmp_path):
    with Database(tally(tmp_path / "file").path, replace(FORMAT, durable=True)).writing() as connection:
        assert connection.execute("PRAGMA fullfsync").fetchone()[0] == 1


def newer(path):
    tally(path)
    run_sql(path, "PRAGMA user_version = 2")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (newer, "format 2.*Upgrade"),
        (lambda path: run_sql(path, "CREATE TABLE theirs (x)"), "not a Sawfloor tally"),
        (lambda path: run_sql(path, "PRAGMA application_id = 7"), "not a Sawfloor tally"),
        (lambda path: path.write_text("name,length\n" * 50), "not a file that Sawfloor wrote"),
        (lambda path: path.write_text("x"), "not a file that Sawfloor wrote"),
    ],
)
def test_a_newer_or_foreign_file_is_refused_untouched(tmp_path, make, cause):
    make(tmp_path / "file")
    before = contents(tmp_path)
    with pytest.raises(StorageError, match=cause):
        tally(tmp_path / "file")
    assert contents(tmp_path) == before


def test_a_file_upgraded_behind_our_back_is_not_written(tmp_path):
    made = tally(tmp_path / "file")
    run_sql(made.path, "PRAGMA user_version = 2")
    with pytest.raises(StorageError, match="format 2"), made.writing() as connection:
        connection.execute("DELETE FROM tally")


def test_a_failed_transaction_leaves_nothing(tmp_path):
    made = tally(tmp_path / "file")
    with pytest.raises(KeyError), made.writing() as connection:
        connection.execute("UPDATE tally SET count = 9")
        raise KeyError
    assert counts(made) == [0]


def test_writers_that_create_read_and_write_at_once_lose_nothing(tmp_path):
    def add_ten(_):
        made = tally(tmp_path / "file")
        for _ in range(10):
            with made.writing() as connection:
                (count,) = connection.execute("SELECT * FROM tally").fetchone()
                connection.execute("UPDATE tally SET count = ?", (count + 1,))

    with ThreadPoolExecutor(6) as threads:
        list(threads.map(add_ten, range(6)))
    assert counts(tally(tmp_path / "file")) == [60]


def test_a_held_file_can_be_read_and_a_second_writer_is_told(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE", 0.05)
    made = tally(tmp_path / "file")
    with made.writing() as connection:
        connection.execute("UPDATE tally SET count = 1")
        assert counts(made) == [0]
        with pytest.raises(StorageError, match="another program"), made.writing():
            pass
    assert counts(made) == [1]


def test_damage_inside_a_document_is_named(tmp_path):
    blob = bytearray(pack(list(range(100))))
    blob[30] ^= 1
    with pytest.raises(StorageError, match="damaged"), tally(tmp_path / "file").reading():
        unpack(bytes(blob))


def test_a_folder_in_place_of_the_file_is_named(tmp_path):
    with pytest.raises(StorageError, match="cannot be opened"):
        tally(tmp_path)
