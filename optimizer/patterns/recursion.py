"""The unconstrained recursion: the best value in every rectangle, and in everything around it.

    inside[s](x, y) = max over t of  inside[s + 1](t, y) + inside[s](x − t, y)      where stage s cuts along x
    around[s](x, y) = max over t of  around[s](x + t, y) + inside[s](t, y),  and around[s − 1](x, y)

Without stages there is one table of each, which cuts along both axes. Tables are indexed [y, x], and `around`
by the room that the rectangle leaves, so that one kernel fills both.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Flags, Ints, hot, kernel
from optimizer.core.job import FREE, X, Y
from optimizer.engine import work
from optimizer.patterns.grid import Grid, Ruler, make_grid
from optimizer.patterns.problem import Task

NOTHING = -(2**62)
_CELL_STEPS = 12
_MOST_CELLS = 600_000
_CELLS_A_SECOND = 2_000_000
_STEPS_A_CALL = 15_000_000


class OutOfTimeError(Exception):
    """The meter ran out before a table was complete."""


class _Lines(NamedTuple):
    """The rows or the columns of a table being filled. A source is a cell that no cut along its line explains."""

    filler: Ints  # [line, point]: what may be set beside a source
    marks: Ints  # [line, source]
    values: Ints  # [line, source]
    sources: Ints  # [line]
    cuts: bool


class Ceiling:
    """The recursion on as fine a grid as the meter can afford. `extra` is the value of the parts that it leaves out."""

    def __init__(self, task: Task, meter: Meter) -> None:
        try:
            self._fill(task, meter, int(min(_MOST_CELLS, meter.remaining * _CELLS_A_SECOND)) // levels_of(task))
        except OutOfTimeError:
            self._fill(task, meter, 0)
        self.bound = int(self.tables[0, -1, -1]) + self.extra

    def _fill(self, task: Task, meter: Meter, cells: int) -> None:
        self.grid = make_grid(task, cells)
        thin = too_thin(task, self.grid)
        self.tables = inside_tables(task, self.grid, task.value * ~thin, meter)
        self.extra = int((task.value * task.cap)[thin].sum())


def levels_of(task: Task) -> int:
    return 1 if task.stages == FREE else task.stages


def axes_of(task: Task, level: int) -> Sequence[int]:
    return (X, Y) if task.stages == FREE else ((task.first_axis + level) & 1,)


def is_flush(task: Task, level: int) -> bool:
    return task.exact and level == task.stages - 1


def too_thin(task: Task, grid: Grid) -> Flags:
    """The parts that measure nothing on the grid. The tables leave them out, and bounds count every copy."""
    thin = np.zeros(len(task.cap), np.bool_)
    for axis, ruler in enumerate(grid):
        thin[task.part[task.size[:, axis] * ruler.marks < ruler.steps]] = True
    return thin


def inside_tables(task: Task, grid: Grid, values: Ints, meter: Meter) -> Ints:
    """[level, y, x], for these values of the parts."""
    tables = np.zeros((levels_of(task), len(grid.y.points), len(grid.x.points)), np.int64)
    np.maximum.at(tables[-1], (grid.y.item, grid.x.item), values[task.part])
    for level in reversed(range(len(tables))):
        if level + 1 < len(tables):
            tables[level] = tables[level + 1]
        close(tables[level], grid, axes_of(task, level), meter, flush=is_flush(task, level))
    return tables


def around_tables(task: Task, grid: Grid, inside: Ints, meter: Meter) -> Ints:
    """[level, room along y, room along x]"""
    tables = np.full_like(inside, NOTHING)
    tables[0, 0, 0] = 0
    for level, filler in enumerate(inside):
        (axis, *_) = axes = axes_of(task, level)
        if level:
            tables[level] = tables[level - 1]
        filler = np.maximum.accumulate(filler, axis=axis) if is_flush(task, level) else filler
        close(tables[level], grid, axes, meter, filler=filler, mirrored=True)
    return tables


def close(
    table: Ints,
    grid: Grid,
    axes: Sequence[int],
    meter: Meter,
    *,
    filler: Ints | None = None,
    mirrored: bool = False,
    flush: bool = False,
) -> None:
    """Raise each cell to the best of a smaller one with `filler` (by default, the table itself) set beside it.

    `mirrored` takes the filler's lines from the far end. With `flush`, a line inherits nothing from thinner ones.
    """
    rows = _lines(table if filler is None else filler, X in axes, mirrored)
    columns = _lines((table if filler is None else filler).T, Y in axes, mirrored)
    row = 0
    while row < len(table):
        row, steps = _sweep(table, grid, rows, columns, row, filler is None, filler is None or mirrored, flush)
        meter.spend(work.TABLE_SWEEP(steps))
        if row < len(table) and meter.exhausted:
            raise OutOfTimeError


def _lines(filler: Ints, cuts: bool, mirrored: bool) -> _Lines:
    filler = np.ascontiguousarray(filler[::-1] if mirrored else filler) if cuts else np.zeros((1, 1), np.int64)
    return _Lines(filler, np.empty_like(filler), np.empty_like(filler), np.zeros(len(filler), np.int64), cuts)


@kernel
def _sweep(
    table: Ints, grid: Grid, rows: _Lines, columns: _Lines, row: int, own: bool, sparse: bool, flush: bool
) -> tuple[int, int]:
    """Fill some rows, and return the next one and the work done.

    With `sparse`, a cell that only repeats the line before is no source. That is safe where any cut left untried
    would fit that line too: if the filler is the table itself, or shrinks from line to line.
    """
    steps, edge = 0, 0 if own else -1
    while row < len(table) and steps < _STEPS_A_CALL:
        for column in range(table.shape[1]):
            left = table[row, column - 1] if column and (rows.cuts or not flush) else edge
            below = table[row - 1, column] if row and (columns.cuts or not flush) else edge
            along_x = _best_cut(rows, row, grid.x, column) if rows.cuts else NOTHING
            along_y = _best_cut(columns, column, grid.y, row) if columns.cuts else NOTHING
            best = max(table[row, column], left, below, along_x, along_y)
            table[row, column] = best
            if rows.cuts:
                steps += _note(rows, row, grid.x, column, best, best > max(left, along_x, below if sparse else edge))
            if columns.cuts:
                steps += _note(columns, column, grid.y, row, best, best > max(below, along_y, left if sparse else edge))
                if own:
                    columns.filler[column, row] = best
        row, steps = row + 1, steps + _CELL_STEPS * table.shape[1]
    return row, steps


@hot
def _best_cut(lines: _Lines, line: int, ruler: Ruler, point: int) -> int:
    # Unsigned indices spare this loop, where nearly all the time goes, the test for negative ones.
    best, end, at = NOTHING, ruler.points[point], np.uint64(line)
    for source in range(lines.sources[line]):
        rest = ruler.below[np.uint64(end - lines.marks[at, np.uint64(source)])]
        best = max(best, lines.values[at, np.uint64(source)] + lines.filler[at, np.uint64(rest)])
    return best


@hot
def _note(lines: _Lines, line: int, ruler: Ruler, point: int, value: int, is_source: bool) -> int:
    count = int(lines.sources[line])
    if is_source:
        lines.marks[line, count], lines.values[line, count] = ruler.points[point], value
        lines.sources[line] += 1
    return count
