"""Scoring an assignment, and improving it by late acceptance: move a block of runs, swap two, or reverse a stretch."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints, Stream, below, inner, kernel, random_stream, uniform
from optimizer.engine import work
from optimizer.schedule.problem import Assignment, Problem, Score, Tables
from optimizer.schedule.stations import Stacks, follow_stacks

Key = tuple[float, float, float, float, float]  # a score, then the saws' squared ends, which leads off its plateaus
ORDER, SAW_OF = 0, 1  # the rows of a state
TRIAL, CURRENT, BEST = 0, 1, 2


class Timing(NamedTuple):
    """When each run ends and each saw comes free."""

    end: Ints  # by run
    free: Ints  # by saw
    last: Ints  # by saw: its latest run
    queue: Ints


def scored(problem: Problem, order: Ints, saw_of: Ints) -> Assignment:
    key = _score(problem.tables, problem.stacks, _timing(problem), np.array([order, saw_of], np.int64))
    return Assignment(order, saw_of, Score(*key[:4]))


def improve(problem: Problem, assignment: Assignment, meter: Meter, seconds: float, attempt: int = 0) -> Assignment:
    """Search for about this much counted work, or for less where a small problem cannot use it."""
    tables, stacks, timing = problem.tables, problem.stacks, _timing(problem)
    runs, saws = tables.cutting.shape
    step_cost = work.SAW_SEARCH(30 + len(stacks.fed) + runs * (1 + saws / 8))
    steps = min(int(seconds / step_cost), 4 * (runs * saws) ** 2 * runs)
    states = np.array([[assignment.order, assignment.saw_of]] * 3, np.int64)
    # The history is as long as still lets the search settle within its steps.
    history = np.tile(_score(tables, stacks, timing, states[BEST]), (1 + steps // (25 * runs), 1))
    stream = random_stream(meter.seed, attempt)
    stride = max(1, int(2 * work.SLICE / step_cost))
    for start in range(0, steps, stride):
        if meter.exhausted:
            break
        stop = min(steps, start + stride)
        _search(tables, stacks, timing, states, history, stream, start, stop)
        meter.spend((stop - start) * step_cost)
    return scored(problem, states[BEST, ORDER], states[BEST, SAW_OF])


def _timing(problem: Problem) -> Timing:
    runs, saws = len(problem.runs), len(problem.saws)
    return Timing(*(np.zeros(length, np.int64) for length in (runs, saws, saws, runs)))


@inner
def _setup(tables: Tables, saw: int, before: int, run: int) -> int:
    changes_tree, changes_material = (
        tables.tree[before] != tables.tree[run],
        tables.material[before] != tables.material[run],
    )
    return int(changes_tree * tables.setup[saw, 0] + changes_material * tables.setup[saw, 1])


@kernel
def _score(tables: Tables, stacks: Stacks, timing: Timing, state: Ints) -> Key:
    """Infinite if a run stands before its predecessor or on a saw that cannot take it."""
    end, free, last, queue = timing
    runs = len(end)
    for saw in range(len(free)):
        length = 0
        for place in range(runs):
            queue[length] = state[ORDER, place]
            length += state[SAW_OF, state[ORDER, place]] == saw
        follow_stacks(stacks, queue, length, tables.stations[saw])
        free[saw], last[saw] = tables.ready[saw], runs + saw
    for run in range(runs):
        end[run] = 0
    excess = lateness = all_moves = finish = spread = 0.0
    for place in range(runs):
        run = state[ORDER, place]
        saw = state[SAW_OF, run]
        start, possible = free[saw], tables.cutting[run, saw] > 0
        for entry in range(tables.after_starts[run], tables.after_starts[run + 1]):
            start, possible = max(start, end[tables.after[entry]]), possible and end[tables.after[entry]] > 0
        if not possible:
            return np.inf, 0.0, 0.0, 0.0, 0.0
        moves = stacks.first[run] + stacks.later[run] * (tables.books[run, saw] - 1)
        end[run] = start + _setup(tables, saw, last[saw], run) + tables.cutting[run, saw] + moves * tables.move[saw]
        free[saw], last[saw] = end[run], run
        excess += max(0, stacks.opened[run] - tables.stack_limit)
        lateness += tables.priority[run] * max(0, end[run] - tables.due[run])
        all_moves += moves
        finish = max(finish, float(end[run]))
    for saw in range(len(free)):
        spread += float(free[saw]) ** 2
    return excess, lateness, all_moves, finish, spread


@kernel
def _search(
    tables: Tables, stacks: Stacks, timing: Timing, states: Ints, history: Floats, stream: Stream, start: int, stop: int
) -> None:
    current = _score(tables, stacks, timing, states[CURRENT])
    best = _score(tables, stacks, timing, states[BEST])
    for step in range(start, stop):
        _copy(states[CURRENT], states[TRIAL])
        _change(states[TRIAL], len(tables.ready), stream)
        trial = _score(tables, stacks, timing, states[TRIAL])
        past = history[step % len(history)]
        if trial <= current or trial <= (past[0], past[1], past[2], past[3], past[4]):
            current = trial
            _copy(states[TRIAL], states[CURRENT])
            if current < best:
                best = current
                _copy(states[TRIAL], states[BEST])
        past[0], past[1], past[2], past[3], past[4] = current


@inner
def _change(state: Ints, saws: int, stream: Stream) -> None:
    order, saw_of = state[ORDER], state[SAW_OF]
    runs = len(order)
    here, there, kind = below(stream, runs), below(stream, runs), uniform(stream)
    if kind < 0.2:
        saw_of[order[here]], saw_of[order[there]] = saw_of[order[there]], saw_of[order[here]]
        order[here], order[there] = order[there], order[here]
    elif kind < 0.3:
        _reverse(order, min(here, there), max(here, there) + 1)
    else:
        end = min(runs, here + 1 + int(uniform(stream) ** 4 * runs / 2))
        if uniform(stream) < 0.6:
            old, new = saw_of[order[here]], below(stream, saws)
            for place in range(here, end):
                if saw_of[order[place]] == old:
                    saw_of[order[place]] = new
        if kind < 0.9 and there < here:
            _exchange(order, there, here, end)
        elif kind < 0.9 and there >= end:
            _exchange(order, here, end, there + 1)


@inner
def _exchange(order: Ints, start: int, middle: int, end: int) -> None:
    """Swap two neighbouring blocks."""
    _reverse(order, start, middle)
    _reverse(order, middle, end)
    _reverse(order, start, end)


@inner
def _reverse(order: Ints, start: int, end: int) -> None:
    for step in range((end - start) // 2):
        order[start + step], order[end - 1 - step] = order[end - 1 - step], order[start + step]


@inner
def _copy(source: Ints, target: Ints) -> None:
    for column in range(source.shape[1]):
        target[ORDER, column], target[SAW_OF, column] = source[ORDER, column], source[SAW_OF, column]
