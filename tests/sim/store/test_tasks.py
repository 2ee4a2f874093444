import pytest

from optimizer import InputError, NoPlanError, Progress
from sim.store import tasks
from sim.store.tasks import Store
from sim.store.working import working


def test_the_default_store_follows_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("SAWFLOOR_STORE", str(tmp_path / "mine.sqlite"))
    assert Store().path == (tmp_path / "mine.sqlite").resolve()
    monkeypatch.delenv("SAWFLOOR_STORE")
    assert tasks.default_path().parts[-2:] == ("sawfloor", "runs.sqlite")


def test_a_task_shows_its_progress_and_then_its_result():
    store = Store()
    task = store.add("plan", "'); DROP TABLE tasks; --", {"parts": 3})
    assert store.task(task).status == "queued"
    with working(store, task) as work:
        work.report(Progress(0.5, "Half way"))
        work.exchange()
        seen = Store().task(task)
        assert (seen.status, seen.progress, seen.message) == ("running", 0.5, "Half way")
        with pytest.raises(InputError, match="still going"):
            store.delete(task)
        work.result = [1, 2]
    seen = store.task(task)
    assert (seen.status, seen.progress, seen.title) == ("done", 1, "'); DROP TABLE tasks; --")
    assert store.document(task, "request", "plan") == {"parts": 3}
    assert store.document(task, "result", "plan") == [1, 2]


def test_a_cancel_reaches_the_work_and_its_best_is_kept():
    store = Store()
    task = store.add("plan", "", {})
    with working(store, task) as work:
        assert not work.cancelled()
        store.cancel(task)
        work.exchange()
        assert work.cancelled()
        work.result = "best so far"
    assert store.task(task).status == "cancelled"
    assert store.document(task, "result", "plan") == "best so far"


@pytest.mark.parametrize(
    ("error", "reason"), [(NoPlanError("too large"), "too large"), (KeyError(1), "A fault in Sawfloor: KeyError: 1")]
)
def test_an_error_fails_the_task_with_its_reason(error, reason):
    store = Store()
    task = store.add("plan", "", {})
    with pytest.raises(type(error)), working(store, task):
        raise error
    assert (store.task(task).status, store.task(task).message) == ("failed", reason)


def test_a_task_that_no_process_takes_up_fails(monkeypatch):
    store = Store()
    task = store.add("plan", "", {})
    monkeypatch.setattr(tasks, "START_SECONDS", 0)
    assert (store.task(task).status, store.task(task).message) == ("failed", "Its process never started.")


def test_tasks_are_listed_by_kind_and_an_id_is_never_used_again():
    store = Store()
    first, second = store.add("plan", "", {}), store.add("study", "", {})
    assert [task.id for task in store.tasks()] == [second, first]
    assert [task.id for task in store.tasks("plan", "strip")] == [first]
    store.end(second, "done")
    store.delete(second)
    assert store.add("plan", "", {}) > second
    for missing in (second, 10**30):
        with pytest.raises(InputError, match="there is no run"):
            store.task(missing)
    with pytest.raises(InputError, match="is a plan, not a study"):
        store.document(first, "result", "study")
