import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from sim.store import database
from sim.store.database import Database, Format, StorageError, pack, unpack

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
