"""The way back from the recursion's tables to the pattern that reaches their value."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from optimizer.core import limits
from optimizer.core.compiled import Ints, hot, kernel
from optimizer.core.job import FREE, X
from optimizer.patterns.grid import Grid
from optimizer.patterns.partial import (
    BOTTOM,
    COPIES,
    LEFT,
    LENGTH,
    ONE,
    STAGE,
    TOP,
    WIDTH,
    Area,
    Partial,
    add_line,
    add_plate,
    area_at,
    divided,
    new_partial,
    side,
)
from optimizer.patterns.problem import Problem, Task, axis_of

Cell = tuple[int, int, int]  # weight, y, x


class Relaxed(NamedTuple):
    """Tables by [level, weight, y, x], and the values and weights of parts that they were filled with."""

    tables: Ints
    grid: Grid
    value: Ints
    weight: Ints


def trace(problem: Problem, task: Task, relaxed: Relaxed) -> tuple[Ints, Ints]:
    """The best pattern's rows, which may exceed the quantities, and its copies of each part.

    The rows leave out pieces that fit only on a coarse grid.
    """
    pieces = min(task.length * task.width // int(task.area.min()), limits.PIECES_ON_A_BOARD)
    partial = new_partial(problem, 10 * pieces + 10)
    counts = np.zeros(len(task.cap), np.int64)
    _trace(task, relaxed, partial, np.empty((len(partial.rows), 3), np.int64), counts)
    return partial.rows[: partial.counters[TOP]], counts


@kernel
def _trace(task: Task, relaxed: Relaxed, partial: Partial, cells: Ints, counts: Ints) -> None:
    _, weights, height, length = relaxed.tables.shape
    board = area_at(partial.rows, partial.counters[TOP])
    _queue(partial, cells, board, (weights - 1, height - 1, length - 1))
    row = 0
    while row < partial.counters[TOP] < len(cells) - 2:
        if not partial.rows[row, COPIES]:
            plate, cell = area_at(partial.rows, row), (cells[row, 0], cells[row, 1], cells[row, 2])
            if _value(relaxed, plate[STAGE], cell) and not _place(task, relaxed, partial, plate, cell, counts):
                for stage in range(plate[STAGE], plate[STAGE] + 1 + (task.stages == FREE)):
                    if _split(task, relaxed, partial, cells, plate, cell, stage):
                        break
        row += 1


@hot
def _queue(partial: Partial, cells: Ints, plate: Area, cell: Cell) -> None:
    row = partial.counters[TOP]
    cells[row, 0], cells[row, 1], cells[row, 2] = cell
    add_plate(partial, plate)


@hot
def _value(relaxed: Relaxed, stage: int, cell: Cell) -> int:
    return int(relaxed.tables[min(stage, len(relaxed.tables)) - 1, cell[0], cell[1], cell[2]])


@hot
def _place(task: Task, relaxed: Relaxed, partial: Partial, plate: Area, cell: Cell, counts: Ints) -> bool:
    """Whether one part is worth all that the cell is. Of several, the one that is furthest from its cap is placed."""
    if plate[STAGE] < len(relaxed.tables):
        return False
    value, across, chosen = _value(relaxed, plate[STAGE], cell), 1 - axis_of(task, plate[STAGE]), -1
    for item in range(len(task.part)):
        part, y, x = task.part[item], relaxed.grid.y.item[item], relaxed.grid.x.item[item]
        fits = relaxed.weight[part] <= cell[0] and y <= cell[1] and x <= cell[2]
        flush = not task.exact or (x == cell[2] if across == X else y == cell[1])
        plenty = chosen < 0 or partial.tally.left[part] > partial.tally.left[task.part[chosen]]
        if fits and flush and plenty and relaxed.value[part] == value:
            chosen = item
    if chosen < 0:
        return False
    counts[task.part[chosen]] += 1
    fits = task.size[chosen, 0] <= plate[LENGTH] and task.size[chosen, 1] <= plate[WIDTH]
    if fits and (not task.exact or task.size[chosen, across] == side(plate, across)):
        add_line(task, partial, plate, chosen, ONE)
    return True


@hot
def _split(task: Task, relaxed: Relaxed, partial: Partial, cells: Ints, plate: Area, cell: Cell, stage: int) -> bool:
    """Queue the two sides of the thinnest cut of this stage that explains the cell's value, if one does."""
    axis, value = axis_of(task, stage), _value(relaxed, stage, cell)
    ruler, end = (relaxed.grid.x, cell[2]) if axis == X else (relaxed.grid.y, cell[1])
    for point in range(1, end + 1):
        beyond = ruler.below[ruler.points[end] - ruler.points[point]]
        for weight in range(cell[0] + 1):
            near = (weight, cell[1], point) if axis == X else (weight, point, cell[2])
            far = (cell[0] - weight, cell[1], beyond) if axis == X else (cell[0] - weight, beyond, cell[2])
            gain = _value(relaxed, stage + 1, near)
            if gain and gain + _value(relaxed, stage, far) == value and (gain < value or stage < len(relaxed.tables)):
                cut = min(ruler.points[point] * ruler.steps // ruler.marks, side(plate, axis))
                if task.exact and stage + 1 == task.stages:
                    cut = _thickest(task, axis, cut)
                strip, rest = divided(plate, axis, cut, stage)
                strip = (strip[LEFT], strip[BOTTOM], strip[LENGTH], strip[WIDTH], min(stage + 1, task.stages))
                _queue(partial, cells, strip, near)
                _queue(partial, cells, rest, far)
                return True
    return False


@hot
def _thickest(task: Task, axis: int, most: int) -> int:
    thickest = 0
    for item in range(len(task.part)):
        if task.size[item, axis] <= most:
            thickest = max(thickest, task.size[item, axis])
    return thickest
