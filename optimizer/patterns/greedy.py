"""A plate filled at once with rows of equal parts: the lower bound of the AND/OR search, and the block repair."""

from __future__ import annotations

from optimizer.core.compiled import hot
from optimizer.patterns.knapsack import available
from optimizer.patterns.partial import (
    COPIES,
    LENGTH,
    STAGE,
    TOP,
    WIDTH,
    WORK,
    Area,
    Partial,
    add_line,
    add_plate,
    add_strip,
    area_at,
    divided,
    side,
)
from optimizer.patterns.problem import Task, axis_of

_STRIP_STEPS = 100


@hot
def fill(task: Task, partial: Partial, area: Area) -> int:
    """Add the plate and its filling to the pattern, and return their value. The new rows are the queue of plates."""
    row, value = partial.counters[TOP], 0
    add_plate(partial, area)
    while row < partial.counters[TOP]:
        if not partial.rows[row, COPIES]:
            plate = area_at(partial.rows, row)
            if plate[STAGE] == task.stages:
                value += add_strip(task, partial, plate, _STRIP_STEPS + len(task.part))
            else:
                value += _start_block(task, partial, plate)
        row += 1
    return value


@hot
def _start_block(task: Task, partial: Partial, plate: Area) -> int:
    """Cut off one row of the part whose homogeneous pattern is worth most, and queue what is beside and beyond it."""
    item = _best_item(task, partial, plate)
    if item < 0:
        return 0
    stage, part = plate[STAGE], task.part[item]
    axis, left = axis_of(task, stage), partial.tally.left[part]
    if stage + 1 < task.stages and _spare(task, plate, item, 1 - axis, left) < _spare(task, plate, item, axis, left):
        stage, axis = stage + 1, 1 - axis
    band, rest = divided(plate, axis, task.size[item, axis], stage)
    copies = min(left, side(band, 1 - axis) // task.size[item, 1 - axis])
    beside = add_line(task, partial, band, item, copies)
    if side(rest, axis):
        add_plate(partial, rest)
    if side(beside, 1 - axis):
        add_plate(partial, beside)
    return int(copies * task.value[part])


@hot
def _best_item(task: Task, partial: Partial, plate: Area) -> int:
    best, chosen = 0, -1
    for item in range(len(task.part)):
        length, width = task.size[item, 0], task.size[item, 1]
        if length <= plate[LENGTH] and width <= plate[WIDTH]:
            copies, value = available(partial.tally, task.part[item]), task.value[task.part[item]]
            if copies * value > best:
                value *= min(copies, int(plate[LENGTH] / length) * int(plate[WIDTH] / width))
                if value > best:
                    best, chosen = value, item
    partial.counters[WORK] += 8 + len(task.part) // 2
    return chosen


@hot
def _spare(task: Task, plate: Area, item: int, axis: int, left: int) -> int:
    """The area beside one row of the item, in a band cut off along the axis."""
    room, size = side(plate, 1 - axis), task.size[item, 1 - axis]
    return int((room - size * min(left, room // size)) * task.size[item, axis])
