"""The recursion with its state space relaxed: all caps become one limit on the parts' total weight.

    best[q](x, y) = max over t and w of  best[w](t, y) + best[q − w](x − t, y),   and likewise along y

Layer 0 is the unconstrained recursion on the parts that weigh nothing. Each later layer joins two lighter ones,
and is then closed by setting layer 0 beside it.
"""

from __future__ import annotations

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints, kernel
from optimizer.core.job import X
from optimizer.engine import work
from optimizer.patterns.grid import Grid, Ruler
from optimizer.patterns.problem import Task
from optimizer.patterns.recursion import OutOfTimeError, axes_of, close, inside_tables, is_flush, too_thin
from optimizer.patterns.trace import Relaxed


def weighted_tables(task: Task, grid: Grid, weight: Ints, meter: Meter) -> Relaxed:
    value = task.value * ~too_thin(task, grid)
    weightless = inside_tables(task, grid, value * (weight == 0), meter)
    tables = np.zeros((len(weightless), int(weight @ task.cap) + 1, *weightless.shape[1:]), np.int64)
    tables[:, 0] = weightless
    for level in reversed(range(len(tables))):
        layers, axes, flush = tables[level], axes_of(task, level), is_flush(task, level)
        corners = [np.zeros((0, 2), np.int64)]
        for load in range(1, len(layers)):
            layers[load] = layers[load - 1]
            if level + 1 < len(tables):
                np.maximum(layers[load], tables[level + 1, load], out=layers[load])
            else:
                np.maximum.at(layers[load], (grid.y.item, grid.x.item), (value * (weight == load))[task.part])
            for light in range(1, load):
                for axis in axes:
                    _join_layers(layers, load, light, corners[light], axis, grid[axis])
                meter.spend(work.WEIGHTED_JOIN(len(corners[light]) * sum(layers.shape[1:])))
                if meter.exhausted:
                    raise OutOfTimeError
            close(layers[load], grid, axes, meter, filler=layers[0], flush=flush)
            corners.append(_corners(layers[load], layers[load - 1], axes[0] if flush else None))
            meter.spend(work.WEIGHTED_JOIN(0, grid.cells))
    return Relaxed(tables, grid, value, weight)


def _corners(layer: Ints, lighter: Ints, only_along: int | None) -> Ints:
    """The cells (y, x) that beat every smaller and lighter one. Joining any other is no gain."""
    beats = layer > lighter
    if only_along != X:
        beats[1:] &= layer[1:] > layer[:-1]
    if only_along in (None, X):
        beats[:, 1:] &= layer[:, 1:] > layer[:, :-1]
    return np.ascontiguousarray(np.argwhere(beats), np.int64)


@kernel
def _join_layers(layers: Ints, load: int, light: int, corners: Ints, axis: int, ruler: Ruler) -> None:
    target, other = layers[load], layers[load - light]
    for corner in range(len(corners)):
        y, x = corners[corner, 0], corners[corner, 1]
        value, start = layers[light, y, x], x if axis == X else y
        for point in range(start, len(ruler.points)):
            rest = ruler.below[ruler.points[point] - ruler.points[start]]
            if axis == X:
                target[y, point] = max(target[y, point], value + other[y, rest])
            else:
                target[point, x] = max(target[point, x], value + other[rest, x])
