"""Morabito and Pureza's method: subgradient steps on the weights of the relaxed recursion, repairing each pattern."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints
from optimizer.core.sizes import amount
from optimizer.literature.morabito_pureza.repair import repaired
from optimizer.literature.morabito_pureza.weighted import weighted_tables
from optimizer.patterns import and_or
from optimizer.patterns.and_or import AndOrSearch
from optimizer.patterns.grid import Grid, make_grid
from optimizer.patterns.partial import pieces_of, whole_board
from optimizer.patterns.problem import Record, Task
from optimizer.patterns.recursion import OutOfTimeError, levels_of, too_thin
from optimizer.patterns.trace import Relaxed, trace

_MOST_CELLS = 600_000  # in one layer, over all levels
_ALL_CELLS = 30_000_000
_HEAVIEST = 120
_CELLS_A_SECOND = 1_000_000
_REPAIR_DEPTH = 3
_START_SECONDS = 1.0


def solve(record: Record, meter: Meter, steps: float) -> None:
    """MP, which starts from a pattern of homogeneous rows."""
    _ascend_all(record, meter, steps, 0)


def solve_with_search(record: Record, meter: Meter, steps: float, depth: float, promise: float) -> None:
    """MP_AOG"""
    and_or.solve(record, meter.share(0.5, at_most=_START_SECONDS), depth, promise)
    _ascend_all(record, meter, steps, min(int(depth), _REPAIR_DEPTH))


def _ascend_all(record: Record, meter: Meter, steps: float, depth: int) -> None:
    amount(steps, "option 'steps'", most=10_000)
    tasks = record.problem.tasks
    for place, task in enumerate(tasks):
        if record.is_open(task) and not (record.value and meter.exhausted):
            search = AndOrSearch(record.problem, task, meter.share(1 / (len(tasks) - place)))
            board = whole_board(task)
            record.offer(task, pieces_of(task, search.replan(board, board[0], 0)))
            record.tighten(task, search.bound)
            with suppress(OutOfTimeError):
                _ascend(record, search, int(steps), depth)


def _ascend(record: Record, search: AndOrSearch, steps: int, depth: int) -> None:
    task, meter = search.task, search.meter
    cells = int(min(_MOST_CELLS, meter.remaining * _CELLS_A_SECOND)) // levels_of(task)
    grid = make_grid(task, cells)
    # A coarse grid is rounded one way for the bound, and the other way for patterns that fit.
    fitting = None if grid.is_true else make_grid(task, cells, round_up=True)
    heaviest = min(_HEAVIEST, _ALL_CELLS // (levels_of(task) * grid.cells))
    weight, seen = np.zeros_like(task.cap), set()
    for step in range(steps):
        if not record.is_open(task) or meter.exhausted or weight.tobytes() in seen:
            return
        seen.add(weight.tobytes())
        relaxed = weighted_tables(task, grid, weight, meter)
        bound = _bound(task, grid, relaxed)
        record.tighten(task, bound)
        rows, counts = trace(
            record.problem, task, weighted_tables(task, fitting, weight, meter) if fitting else relaxed
        )
        record.offer(task, pieces_of(task, repaired(search, rows, depth)))
        meter.report(record.progress)
        weight = _next_weights(task, weight, counts, 2 / 2 ** (step // 3), 1 - record.value / bound, heaviest)


def _bound(task: Task, grid: Grid, relaxed: Relaxed) -> int:
    return int(relaxed.tables[0, -1, -1, -1] + (task.value * task.cap)[too_thin(task, grid)].sum())


def _next_weights(task: Task, weight: Ints, counts: Ints, pace: float, gap: float, heaviest: int) -> Ints:
    """A whole step along the surplus. As Lucena advises, parts with no weight or surplus do not shorten it."""
    surplus = np.where((weight == 0) & (counts <= task.cap), 0, counts - task.cap)
    length = max(1, math.floor(math.sqrt(pace * 100 * max(gap, 0) / max(int(surplus @ surplus), 1))))
    raised = weight + length * np.maximum(np.sign(surplus), 0)
    # Weights fall only when the total would outgrow the tables, those of the least used parts first.
    while raised @ task.cap > heaviest:
        raised[np.argmin(np.where(raised > 0, surplus, np.inf))] -= 1
    return np.asarray(raised)
