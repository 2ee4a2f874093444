import subprocess
import sys
from dataclasses import replace

import pytest

from optimizer import (
    Board,
    Budget,
    InputError,
    NoPlanError,
    Part,
    PatternRun,
    Preferences,
    Rules,
    Saw,
    plan,
    schedule_saws,
)
from optimizer.core.budget import Meter
from optimizer.schedule import exact
from optimizer.schedule.dispatch import _to_first_finished
from optimizer.schedule.faults import schedule_faults
from optimizer.schedule.problem import Problem
from optimizer.schedule.search import scored
from tests.optimizer.schedule.cases import brute_force, random_case, row_of, score_of

SMALL = Budget(effort=0.01)


def as_given(runs, saws, limit=None, ready=None):
    problem = Problem(runs, saws, "mm", Preferences(max_stacks=limit), ready or {}, {})
    order = problem.stacks.first * 0 + range(len(runs))
    return problem, scored(problem, order, _to_first_finished(problem, order))


@pytest.mark.parametrize("seed", range(18))
def test_small_cases_equal_brute_force(seed):
    runs, saws = random_case(seed, *[(5, 2), (6, 1), (4, 3), (4, 2)][seed % 4])
    limit, ready = (3 if seed % 5 == 0 else None), {"saw 0": 150.0 * (seed % 2)}
    best = brute_force(runs, saws, limit, ready)
    problem, start = as_given(runs, saws, limit, ready)
    unaided, proven = exact.better(problem, start, Meter(Budget(effort=30)))
    assert proven
    if best is None:
        assert unaided.score.excess
        return
    assert (unaided.score.lateness / 1000, unaided.score.moves, unaided.score.finish / 1000) == pytest.approx(best)
    result = schedule_saws(runs, saws, preferences=Preferences(max_stacks=limit), ready=ready)
    assert (score_of(result), result.status) == (pytest.approx(best), "optimal")


def test_windows_improve_a_long_schedule():
    problem, start = as_given(*random_case(3, 14, 2))
    assignment, proven = exact.better(problem, start, Meter(Budget(effort=1.5)))
    assert assignment.score < start.score
    assert not proven


@pytest.mark.parametrize(("method", "effort"), [("auto", 0.01), ("auto", 0.6), ("cp-sat", 0.6)])
def test_it_repeats_and_is_never_worse_than_dispatch(method, effort):
    runs, saws = random_case(4, 25, 3, "abcdefghijkl")
    budget = Budget(effort=effort, seed=5)
    result = schedule_saws(runs, saws, method=method, budget=budget)
    assert result == schedule_saws(runs, saws, method=method, budget=budget)
    assert score_of(result) <= score_of(schedule_saws(runs, saws, method="dispatch", budget=budget))


def test_a_small_budget_does_not_load_cp_sat():
    script = (
        "import sys; from optimizer import Budget, schedule_saws;"
        "from tests.optimizer.schedule.cases import random_case;"
        "schedule_saws(*random_case(1, 9, 2), budget=Budget(effort=0.05)); sys.exit('ortools' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_cancelled_solve_still_keeps_the_limit_of_the_given_order():
    runs = [PatternRun(row_of([f"p{n}", f"p{n + 1}"]), due=5000 - 100 * n) for n in range(30)]
    budget = Budget(cancelled=lambda: True)
    result = schedule_saws(runs, [Saw("a"), Saw("b")], preferences=Preferences(max_stacks=2), budget=budget)
    assert max(slot.open_stacks for slots in result.slots.values() for slot in slots) == 2


def test_a_saw_that_is_already_set_saves_its_setup():
    oak, mdf = row_of("a", material="oak"), row_of("b")
    result = schedule_saws([PatternRun(mdf), PatternRun(oak)], [Saw()], set_for={"saw": oak}, budget=SMALL)
    assert [(slot.index, slot.setup) for slot in result.slots["saw"]] == [(1, 0), (0, 210)]


def test_a_plan_brings_its_unit():
    inches = plan([Part("door", 24, 12, 30)], [Board("ply", 96, 48)], Rules(unit="in"))
    result = schedule_saws(inches, [Saw("small", max_length=2000, max_width=2000), Saw("large")], budget=SMALL)
    assert (len(result.slots["small"]), len(result.slots["large"])) == (0, len(inches.patterns))


def test_no_runs_make_an_empty_schedule():
    assert score_of(schedule_saws([], [Saw()])) == (0, 0, 0)


@pytest.mark.parametrize(
    ("runs", "saws", "error", "message"),
    [
        ([{}], [], InputError, "from 1 to 100 saws"),
        ([{}], [Saw(), Saw()], InputError, "two saws are named"),
        ([{"after": (1,)}], [Saw()], InputError, "follows run 1"),
        ([{"after": (1,)}, {"after": (0,)}], [Saw()], InputError, "in a circle"),
        ([{"due": float("nan")}], [Saw()], InputError, "due time"),
        ([{}], [Saw(max_length=1500, max_width=1500)], NoPlanError, "too large for every saw"),
        ([{}], [Saw(book_height=10)], NoPlanError, "book height"),
        ([{}], [Saw()], NoPlanError, "1 open stacks"),
    ],
)
def test_what_cannot_be_scheduled_says_why(runs, saws, error, message):
    with pytest.raises(error, match=message):
        schedule_saws(
            [PatternRun(row_of("ab"), **run) for run in runs], saws, preferences=Preferences(max_stacks=1), budget=SMALL
        )


def test_the_check_catches_each_kind_of_fault():
    runs = [PatternRun(row_of("ab")), PatternRun(row_of("bc"), after=(0,))]
    good = schedule_saws(runs, [Saw()], budget=SMALL)
    first, second = good.slots["saw"]

    def faults(*slots, saw=good.saws[0], limit=None):
        result = replace(good, saws=(saw,), slots={"saw": slots})
        return " ".join(schedule_faults(result, runs, "mm", Preferences(max_stacks=limit), {}))

    assert not faults(first, second)
    assert "each cut once" in faults(first)
    assert "not free" in faults(second, first)
    assert "predecessor" in faults(first, replace(second, start=1.0))
    assert "does not fit" in faults(first, second, saw=Saw(book_height=5))
    assert "the limit is 1" in faults(first, second, limit=1)
    assert "stack moves" in faults(first, second, saw=Saw(stations=1))
