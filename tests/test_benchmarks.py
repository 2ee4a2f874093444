"""The suites' table must count a wrong, late or missing answer as a failure."""

import os
from pathlib import Path

import pytest

from benchmarks.reference import Reference, Result
from benchmarks.suites import against, cells
from sawfloor import app


@pytest.fixture
def reference(monkeypatch):
    if not (folder := os.environ.get("SAWFLOOR_REFERENCE")):
        pytest.skip("SAWFLOOR_REFERENCE does not name the reference folder")
    monkeypatch.syspath_prepend(Path(folder, "tools"))
    return Reference(Path(folder))


def test_a_total_says_how_many_jobs_it_covers():
    results = [Result("a", 4, "optimal", 0.5), Result("b", 7, "LATE", 9), Result("c", None, "INVALID exit 3", 0)]
    assert cells(results) == ("11 on 2", 1, "9.5", 2)


def test_the_command_line_is_run_and_compared(reference):
    sample = reference.sample("furniture-2").only({"A1"})
    [result] = reference.run_product(sample)
    assert result.value == reference.stored_peer(sample)[0].value == 4
    assert [against(sample, [result], {"A1": theirs}) for theirs in (3, 4, 5)] == ["0 / 1", "0 / 0", "1 / 0"]
    assert "exit 2" in reference.run_product(sample, ["--method", "guess"])[0].status


def test_a_plan_that_cuts_nothing_fails(reference, monkeypatch):
    monkeypatch.setattr(
        app, "main", lambda _: print('{"patterns": [], "summary": {"status": "optimal", "seconds": 0}}')
    )
    [result] = reference.run_product(reference.sample("furniture-2").only({"A1"}))
    assert result.failed and result.value is None
