import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from optimizer import InputError
from sim import Shop
from tests.sim.shop.workshop import cabinet_file, cabinet_shop, everything
from tests.sim.store.test_format_1 import FIXTURES


@pytest.fixture
def shop(tmp_path):
    return cabinet_shop(tmp_path, "A,C1,door,1100,980,2,1")


def test_a_backup_taken_while_others_write_is_one_whole_moment(shop, tmp_path):
    with closing(sqlite3.connect(shop.path)) as idle, ThreadPoolExecutor(1) as thread:
        idle.execute("SELECT * FROM shop").fetchall()  # While it is open, the latest changes lie in the log alone.
        shop.receive("MDF", 1)
        writing = thread.submit(lambda: [shop.receive("MDF", 1) for _ in range(15)])
        copies = [shop.backup() for _ in range(5)]
        writing.result()
    assert len(set(copies)) == 5 and not list(tmp_path.glob("shop.2*-wal"))
    for copy in map(Shop, copies):
        deliveries = sum("Received" in entry.text for entry in copy.journal())
        assert next(iter(copy.state().boards.values())).quantity == 500 + deliveries > 500


def test_a_restore_reaches_a_shop_that_is_open_keeps_what_it_held_and_gives_no_id_again(shop, tmp_path):
    backup, before = shop.backup(tmp_path / "copies" / "monday.sqlite"), everything(shop)
    printed = {*shop.plan().offcut_ids(), shop.add_offcut(900, 600, "MDF")}
    shop.confirm(1)
    after = everything(shop)
    kept = Shop.restore(shop.path, backup)
    assert everything(shop) == (*before[:3], [*before[3], "Restored from monday.sqlite"])
    assert everything(Shop(kept)) == after
    shop.import_orders(cabinet_file("B,C1,top,1500,900,1,1"))
    assert not {*shop.plan().offcut_ids(), shop.add_offcut(900, 600, "MDF")} & printed


@pytest.mark.parametrize("harm", [lambda data: b"", lambda data: data[:9000], lambda data: b"\xff" * len(data)])
def test_a_lost_or_damaged_shop_is_restored(shop, harm):
    backup, state = shop.backup(), shop.state()
    shop.path.write_bytes(left := harm(shop.path.read_bytes()))
    kept = Shop.restore(shop.path, backup)
    assert Shop(shop.path).state() == state and (kept.read_bytes() if kept else b"") == left


def test_a_backup_of_format_1_is_restored_and_stays_as_it_is(shop, tmp_path):
    old = shutil.copy(FIXTURES / "kitchens.sqlite", tmp_path / "old")
    Shop.restore(shop.path, old)
    assert shop.period == 2 and old.read_bytes() == (FIXTURES / "kitchens.sqlite").read_bytes()


def test_nothing_is_overwritten_and_a_bad_backup_replaces_nothing(shop, tmp_path):
    good, mine, before = shop.backup(), tmp_path / "orders.csv", everything(shop)
    mine.write_text("name,length\n" * 20)
    (tmp_path / "short").write_bytes(good.read_bytes()[:9000])
    for act, cause in (
        (lambda: shop.backup(mine), "never overwritten"),
        (lambda: Shop.restore(mine, good), "not a file that Sawfloor wrote"),
        (lambda: Shop.restore(shop.path, mine), "not a file that Sawfloor wrote"),
        (lambda: Shop.restore(shop.path, tmp_path / "short"), "short: the file is damaged"),
        (lambda: Shop.restore(shop.path, tmp_path / "none"), "no backup"),
        (lambda: Shop.restore(shop.path, shop.path), "the shop itself"),
    ):
        with pytest.raises(InputError, match=cause):
            act()
    assert everything(shop) == before and mine.read_text() == "name,length\n" * 20
