"""A kill, a full disk or a second writer leaves the shop wholly before or wholly after."""

import itertools
import multiprocessing
import random
import shutil
import sqlite3
import time
from contextlib import closing

import pytest

from sim import Shop
from sim.store.database import Database, StorageError
from tests.sim.shop import accidents
from tests.sim.shop.workshop import everything, workshop

# A fork server imports Sawfloor once for all of these processes.
CONTEXT = multiprocessing.get_context(
    "forkserver" if "forkserver" in multiprocessing.get_all_start_methods() else "spawn"
)
CONTEXT.set_forkserver_preload(["sim"])


class Trial:
    """Copies of a planned shop, and whether one is as before or as after its confirmation."""

    def __init__(self, folder):
        self._original = Shop.start(folder / "original", workshop(10))
        self._original.plan()
        self._numbers = itertools.count()
        confirmed = Shop(self.copy())
        confirmed.confirm(1)
        self._states = {"before": everything(self._original), "after": everything(confirmed)}

    def copy(self):
        return shutil.copy(self._original.path, self._original.path.with_name(f"copy-{next(self._numbers)}"))

    def outcome(self, path):
        """Either way the file is sound, and confirming again ends in the same place."""
        shop = Shop(path)
        (found,) = (name for name, state in self._states.items() if state == everything(shop))
        with closing(sqlite3.connect(path)) as connection:
            assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert shop.confirm(1).repeated == (found == "after")
        assert everything(shop) == self._states["after"]
        return found


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    return Trial(tmp_path_factory.mktemp("accidents"))


def started(function, *arguments):
    ours, theirs = CONTEXT.Pipe()
    process = CONTEXT.Process(target=function, args=(*arguments, theirs))
    process.start()
    theirs.close()
    return process, ours


def test_a_kill_at_random_moments(trial):
    process, pipe = started(accidents.confirm_when_watched, trial.copy())
    _, duration = pipe.recv(), pipe.recv()
    process.join()
    draw = random.Random(0)
    for _ in range(20):
        process, pipe = started(accidents.confirm_when_watched, path := trial.copy())
        pipe.recv()
        time.sleep(draw.uniform(0, 1.2 * duration))
        process.kill()
        process.join()
        assert trial.outcome(path) in ("before", "after")


def test_a_death_before_each_statement(trial):
    outcomes = []
    for last in itertools.count():
        process = CONTEXT.Process(target=accidents.die_at_statement, args=(path := trial.copy(), last))
        process.start()
        process.join()
        outcomes.append(trial.outcome(path))
        if process.exitcode != 9:
            break
    assert len(outcomes) > 8
    assert outcomes == ["before"] * last + ["after"]


def test_a_disk_that_fills_at_each_point(trial):
    pytest.importorskip("resource", reason="only Unix can cap the size of a process's files")
    outcomes = set()
    for size in range(0, 72 * 1024, 4096):
        process, pipe = started(accidents.confirm_with_room_for, path := trial.copy(), size)
        answer = pipe.recv()
        process.join()
        outcomes.add(found := trial.outcome(path))
        assert answer == 1 if found == "after" else "full. Nothing was changed" in answer
    assert outcomes == {"before", "after"}


def test_sqlites_own_full_disk_is_named(trial, monkeypatch):
    shop, connect = Shop(trial.copy()), Database._connect

    def cramped(*arguments):
        connection = connect(*arguments)
        connection.execute("PRAGMA max_page_count = 1")  # no page more than it has
        return connection

    with monkeypatch.context() as patch, pytest.raises(StorageError, match="the disk is full"):
        patch.setattr(Database, "_connect", cramped)
        shop.configure({"description": random.Random(0).randbytes(20_000).hex()})
    assert trial.outcome(shop.path) == "before"


def test_two_writers_at_once(trial):
    path, together = trial.copy(), CONTEXT.Barrier(2)
    writers = [started(accidents.write_at_once, path, together) for _ in range(2)]
    assert sorted(pipe.recv() for _, pipe in writers) == [False, True]
    for process, _ in writers:
        process.join()
    alone = Shop(trial.copy())
    alone.confirm(1)
    for _ in range(20):
        alone.receive("MDF", 1)
    assert everything(Shop(path)) == everything(alone)
