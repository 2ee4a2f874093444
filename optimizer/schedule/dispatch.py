"""The dispatch rule: a few good orders, each shared among the saws in two ways, and a short search from the best."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from itertools import groupby

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints
from optimizer.schedule.problem import Assignment, Problem
from optimizer.schedule.search import improve, scored
from optimizer.sequencing.auto import cutting_order

MOST_WORK = 0.15  # seconds


def solve(problem: Problem, meter: Meter) -> tuple[Assignment, bool]:
    """The assignment, and that nothing is proven."""
    work = min(meter.allowance, MOST_WORK)
    drafts = [
        scored(problem, order, share(problem, order))
        for order in (_predecessors_first(problem, wish) for wish in _orders(problem, meter, work / 4))
        for share in (_to_first_finished, _in_stretches)
    ]
    return improve(problem, min(drafts, key=lambda assignment: assignment.score), meter, work * 3 / 4), False


def _orders(problem: Problem, meter: Meter, work: float) -> Iterator[Sequence[int]]:
    """As given, for the fewest open stacks, and that again by due time and by the cost of waiting."""
    tables = problem.tables
    yield range(len(problem.runs))
    sequenced = cutting_order(problem.rows, meter.share(at_most=work))
    yield sequenced
    if any(run.due is not None for run in problem.runs):
        by_due = sorted(sequenced, key=lambda run: tables.due[run])
        yield by_due
        weight = tables.priority / tables.cutting.max(axis=1)
        equally_due = groupby(by_due, key=lambda run: tables.due[run])
        yield [run for _, group in equally_due for run in sorted(group, key=lambda run: -weight[run])]


def _predecessors_first(problem: Problem, wish: Sequence[int]) -> Ints:
    """The wished order, with each run held back until its predecessors are placed."""
    rank = {run: place for place, run in enumerate(wish)}
    sorter = TopologicalSorter({run: problem.runs[run].after for run in wish})
    sorter.prepare()
    order: list[int] = []
    free: list[int] = []
    while sorter.is_active():
        for run in sorter.get_ready():
            heapq.heappush(free, rank[run])
        order.append(wish[heapq.heappop(free)])
        sorter.done(order[-1])
    return np.array(order, np.int64)


def _times(problem: Problem) -> list[list[float]]:
    """[run][saw], with a change of pattern; infinite where the saw cannot take the board."""
    tables = problem.tables
    times: list[list[float]] = np.where(tables.cutting > 0, tables.cutting + tables.setup[:, 0], math.inf).tolist()
    return times


def _to_first_finished(problem: Problem, order: Ints) -> Ints:
    """Each run goes to the saw that would finish it first."""
    times, free = _times(problem), problem.tables.ready.tolist()
    saw_of = np.zeros_like(order)
    for run in order.tolist():
        end, saw_of[run] = min((free[saw] + time, saw) for saw, time in enumerate(times[run]))
        free[saw_of[run]] = end
    return saw_of


def _in_stretches(problem: Problem, order: Ints) -> Ints:
    """Each saw takes a stretch of the order, its share of the work, so that stacks and materials stay together."""
    times, free = _times(problem), problem.tables.ready.tolist()
    balanced = _to_first_finished(problem, order)
    share = max(free[saw] + sum(times[run][saw] for run in np.flatnonzero(balanced == saw)) for saw in set(balanced))
    saw_of = np.zeros_like(order)
    for run in order.tolist():
        with_room = (saw for saw, time in enumerate(times[run]) if free[saw] + time / 2 <= share)
        saw_of[run] = saw = next(with_room, balanced[run])
        free[saw] += times[run][saw]
    return saw_of
