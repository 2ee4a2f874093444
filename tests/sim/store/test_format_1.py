"""Files that format 1 wrote, which every later release must open. They are never made again."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from optimizer import InputError
from optimizer.core.verify import pattern_faults
from sim import Shop, Store, load_run, simulate
from sim.tasks import runs, solves, studies
from tests.sim.shop.workshop import HEADER

FIXTURES = Path(__file__).parents[2] / "fixtures" / "format-1"


@pytest.fixture
def copy(tmp_path):
    return lambda name: Path(shutil.copyfile(FIXTURES / name, tmp_path / name))


def held(shop):
    return [board.quantity for board in shop.state().boards.values()]


def test_a_stored_run_study_and_plan_open(copy):
    store = Store(copy("runs.sqlite"))
    assert [(task.kind, task.status) for task in store.tasks()] == [
        (kind, "done") for kind in ("plan", "study", "simulation")
    ]
    run = load_run(store, 1)
    for kpis in (run.kpis(), runs.run_summary(store, 1)[0]):
        assert (kpis["boards"], kpis["parts_shipped"], kpis["parts_spoiled"]) == (15, 52, 3)
    patterns = [pattern for period in run.periods for pattern in period.saws["main"]]
    assert sum(pattern.count for pattern in patterns if not pattern.board.offcut) == 15
    assert not [fault for pattern in patterns for fault in pattern_faults(pattern, run.scenario.rules)]
    assert simulate(run.scenario, run.seed).kpis()["parts_ordered"] == run.kpis()["parts_ordered"]
    assert [variant.values("boards") for variant in studies.load_study(store, 2).variants] == [[15, 14], [17, 16]]
    assert solves.load_plan(store, 3).produced.total() == solves.solve_inputs(store, 3).parts[0].quantity == 6


def test_a_shop_opens_and_goes_on(copy):
    shop = Shop(copy("shop.sqlite"))
    assert (shop.period, held(shop), shop.history().kpis()["boards"]) == (2, [507, None, 3], 6)
    assert list(shop.state().rack) == ["R1-2", "R1-3", "R1-7", "R1-8"]
    assert shop.import_orders(("more.csv", (HEADER + "C,1,3,rail,560,110,5,mdf\n").encode())).known == 1
    shop.confirm(2)
    assert shop.history().kpis()["boards"] == 12
    shop.plan()
    shop.confirm(3)
    assert shop.state().lines == []


def test_a_shops_journal_can_still_be_undone(copy):
    shop = Shop(copy("shop.sqlite"))
    assert [text.split(":")[0] for text in shop.undo(1)] == ["Counted 'oak'", "Counted 'rail'"]
    assert (held(shop), shop.state().rack, shop.state().lines[-1].left) == ([510, None, 2], {}, 6)


@pytest.mark.parametrize(("name", "opener", "other"), [("runs.sqlite", Store, Shop), ("shop.sqlite", Shop, Store)])
def test_the_other_kind_and_a_newer_format_are_refused_untouched(copy, name, opener, other):
    path = copy(name)
    with pytest.raises(InputError, match="not a Sawfloor"):
        other(path)
    assert path.read_bytes() == (FIXTURES / name).read_bytes()
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(InputError, match="format 99"):
        opener(path)
    assert path.read_bytes() == before
