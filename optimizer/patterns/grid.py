"""The sizes at which the recursion keeps a value: few where sizes are coarse, and never more than a cap.

A normal point is a sum of part sizes. A raster point is the largest normal point that fits beside another one.
Blocks whose sizes round up to the same raster point fit beside exactly the same others, so the rest can be left out.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from optimizer.core.compiled import Flags, Ints, kernel
from optimizer.core.job import X, Y
from optimizer.patterns.problem import Task

_LONGEST = 2**15
_FEWEST_CELLS = 1024  # a table this small is filled whatever the meter says


class Ruler(NamedTuple):
    """One axis, in marks. A mark is one of the job's steps unless there would be too many points."""

    points: Ints  # the marks that have a place in the tables, rising from 0
    below: Ints  # [mark]: the last point at or before it
    above: Ints  # [mark]: the first point that holds whatever the mark holds
    item: Ints  # [item]: its point
    marks: int
    steps: int  # the length of the axis in the job's steps

    @property
    def is_true(self) -> bool:
        return self.marks == self.steps


class Grid(NamedTuple):
    """A ruler for each axis.

    On a coarse ruler sizes are rounded down, so the best pattern on the grid still bounds every real one.
    """

    x: Ruler
    y: Ruler

    @property
    def cells(self) -> int:
        return len(self.x.points) * len(self.y.points)

    @property
    def is_true(self) -> bool:
        return self.x.is_true and self.y.is_true


def make_grid(task: Task, cells: int, *, round_up: bool = False) -> Grid:
    """At most about `cells` cells. With `round_up`, every pattern on the grid is real, and its value bounds nothing."""
    sides, cells = (task.length, task.width), max(cells, _FEWEST_CELLS)
    rulers = [_ruler(task, axis, min(sides[axis], _LONGEST, cells), round_up) for axis in (X, Y)]
    small, large = sorted((X, Y), key=lambda axis: len(rulers[axis].points))
    if len(rulers[small].points) * len(rulers[large].points) > cells:
        if len(rulers[small].points) > math.isqrt(cells) + 1:
            rulers[small] = _ruler(task, small, math.isqrt(cells), round_up)
        if len(rulers[large].points) > (marks := cells // len(rulers[small].points)) + 1:
            rulers[large] = _ruler(task, large, marks, round_up)
    return Grid(*rulers)


def _ruler(task: Task, axis: int, marks: int, round_up: bool) -> Ruler:
    steps = (task.length, task.width)[axis]
    sizes = (task.size[:, axis] * marks + (steps - 1) * round_up) // steps
    normal = np.zeros(marks + 1, np.bool_)
    _sieve(np.sort(sizes), normal)
    every = np.arange(marks + 1, dtype=np.int64)
    floor = np.maximum.accumulate(every * normal)
    # An exact last stage joins only parts that are equally thick, so thicknesses must not be merged.
    keep_all = task.exact and axis == (task.first_axis + task.stages) & 1
    kept = np.full(marks + 1, keep_all)
    kept[floor[marks - every[normal]]] = True
    points, below = every[kept], kept.cumsum(dtype=np.int64) - 1
    above = every if keep_all else np.searchsorted(points, floor).astype(np.int64)
    return Ruler(points, below, above, above[sizes], marks, steps)


@kernel
def _sieve(sizes: Ints, normal: Flags) -> None:
    normal[0] = True
    for size in sizes:
        if not normal[size]:
            for mark in range(size, len(normal)):
                normal[mark] |= normal[mark - size]
