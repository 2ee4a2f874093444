"""Real worker processes, as the dashboard starts them."""

import subprocess
import sys
import time

import pytest

import optimizer
from optimizer import Board, Budget, InputError, Part, Rules
from sim import Shop, Store, load_run, simulate
from sim.store.working import working
from sim.study.design import design_study
from sim.study.running import run_study
from sim.tasks import runs, shop_plans, solves, studies
from sim.tasks.launch import launch
from sim.tasks.solves import Solve
from tests.sim.shop.workshop import CHANCE, workshop

PARTS = [Part("door", "716.5", 396, 6, source="parts.csv, row 2"), Part("side", 720, 560, 4, rotate=True)]
BOARDS, RULES, BUDGET = [Board("MDF", 2000, 1200)], Rules(kerf=4), Budget(effort=0.02, seed=3)


@pytest.fixture
def store():
    return Store()


@pytest.fixture
def endless(store):
    return runs.add_run(store, workshop(2, {"periods": 10_000}))


def until(condition):
    """The deadline only keeps a fault from hanging the tests."""
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_run_fills_in_while_it_goes_and_can_be_cancelled(store, endless):
    process = launch(store, endless)
    try:
        until(lambda: store.task(endless).progress > 0)
        assert store.task(endless).status == "running"
        assert runs.run_period(store, endless, 1).saws["main"]
    finally:
        store.cancel(endless)
        process.wait()
    run = load_run(store, endless)
    assert (store.task(endless).status, run.cancelled) == ("cancelled", True)
    assert runs.run_summary(store, endless)[0] == run.kpis()


def test_a_killed_worker_shows_as_failed_although_nobody_watched_it(store, endless):
    process = subprocess.Popen([sys.executable, "-m", "sim.tasks", store.path, str(endless)])
    try:
        until(lambda: runs.run_events(store, endless))
    finally:
        process.kill()
        process.wait()
    until(lambda: not store.task(endless).active)
    task = Store().task(endless)
    assert task.status == "failed"
    assert "it was killed" in task.message
    assert runs.run_events(store, endless)


def test_a_worker_that_cannot_start_fails_with_its_last_words(store, endless, monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "no number")
    launch(store, endless)
    until(lambda: not store.task(endless).active)
    assert store.task(endless).message.startswith("Its process stopped with exit status 1. Its last output: ")


def test_a_refusal_in_a_worker_names_the_row(store):
    task = solves.add_solve(store, Solve("plan", PARTS, [Board("small", 600, 600)]))
    launch(store, task).wait()
    assert store.task(task).status == "failed"
    assert store.task(task).message.startswith("parts.csv, row 2: part 'door'")
    assert solves.load_plan(store, task) is None


def test_a_worker_spreads_a_study_over_processes_of_its_own(store):
    design = design_study(workshop(2, CHANCE), {"offcuts.keep": [True, False]}, replications=2)
    task = studies.add_study(store, design, workers=2)
    assert studies.load_study(store, task) is None
    launch(store, task).wait()
    assert store.task(task).status == "done"
    assert studies.load_study(store, task) == run_study(design)


def test_a_stored_run_is_the_run(store):
    scenario = workshop(4, CHANCE)
    with working(store, task := runs.add_run(store, scenario, 5)) as work:
        runs.do_run(work)
    run = simulate(scenario, 5)
    assert load_run(store, task).to_document() == run.to_document()
    assert load_run(store, task).state == run.state
    assert runs.run_events(store, task, after=2) == run.periods[2].events + run.periods[3].events
    with pytest.raises(InputError, match="no period 9"):
        runs.run_period(store, task, 9)
    store.delete(task)
    assert runs.run_events(store, task) == ()


@pytest.mark.parametrize(
    ("question", "directly"),
    [
        ("plan", lambda: optimizer.plan(PARTS, BOARDS, RULES, budget=BUDGET)),
        ("pattern", lambda: optimizer.best_pattern(PARTS, BOARDS, RULES, budget=BUDGET)),
        ("strip", lambda: optimizer.pack_strip(PARTS, 1200, RULES, budget=BUDGET)),
        ("curve", lambda: optimizer.stack_curve(PARTS, BOARDS, RULES, up_to=2, budget=BUDGET).plans),
    ],
)
def test_a_stored_solve_gives_what_the_optimizer_gives(store, question, directly):
    task = solves.add_solve(store, Solve(question, PARTS, BOARDS, RULES, budget=BUDGET, width=1200, up_to=2))
    with working(store, task) as work:
        solves.do_solve(work)
    found = solves.load_curve(store, task).plans if question == "curve" else solves.load_plan(store, task)
    assert found == directly()


def test_a_shops_plan_goes_into_the_shops_file(store, tmp_path):
    shop = Shop.start(tmp_path / "shop.sqlite", workshop())
    with working(store, shop_plans.add_shop_plan(store, shop)) as work:
        shop_plans.do_shop_plan(work)
    assert shop.planned().steps
