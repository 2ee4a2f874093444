import multiprocessing
import os
import sys
import threading
from functools import partial

import pytest

from optimizer import InputError
from sim.study import executors
from sim.study.executors import LostWorkError, processes, spread

TWO = partial(processes, 2)


def never():
    return False


def test_the_runs_of_a_process_that_dies_are_done_again(tmp_path):
    mark = str(tmp_path / "died")
    dies_once = f"__import__('os').path.exists({mark!r}) or open({mark!r}, 'w') and __import__('os')._exit(1)"
    work = {"a": "1", "b": dies_once, "c": "3", "d": "4", "e": "5", "f": "6"}
    assert sorted(spread(eval, work, TWO, never)) == [("a", 1), ("b", True), ("c", 3), ("d", 4), ("e", 5), ("f", 6)]
    assert (tmp_path / "died").exists()


def test_a_run_that_always_kills_its_process_ends_in_a_clear_error():
    with pytest.raises(LostWorkError, match="1 runs failed 3 times"):
        list(spread(os._exit, {"a": 1}, partial(processes, 1), never))


def test_a_cancel_ends_processes_in_the_middle_of_a_run():
    stop = threading.Event()
    for _ in spread(eval, {"quick": "1", "endless": "__import__('time').sleep(9999)"}, TWO, stop.is_set):
        stop.set()
    assert not multiprocessing.active_children()


def test_a_cluster_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"sawfloor\[cluster\]"), executors.cluster("tcp://127.0.0.1:8786"):
        pass
