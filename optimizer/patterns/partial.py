"""A pattern being built from the top down: its plates and its rows of equal parts, on a stack that can be undone."""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np

from optimizer.core.compiled import Flags, Ints, hot
from optimizer.core.job import X
from optimizer.patterns.knapsack import (
    CHOSEN,
    LABEL,
    SIZE,
    Tally,
    available,
    knapsack,
    new_entries,
    new_tally,
    set_entry,
    take,
)
from optimizer.patterns.problem import Problem, Task, axis_of

LEFT, BOTTOM, LENGTH, WIDTH, STAGE, ITEM, COPIES = range(7)  # the columns of a row; a plate has no copies
TOP, WORK = range(2)
ONE = cast(int, np.int64(1))  # Numba would compile a callee once more for each literal that it is given

# Left, bottom, length, width, and the stage of the cuts that may divide it next.
Area = tuple[int, int, int, int, int]


class Partial(NamedTuple):
    """A partial pattern. `rows[: counters[TOP]]` are in use, and `counters[WORK]` counts steps for the meter."""

    rows: Ints
    counters: Ints
    tally: Tally
    entries: Ints


def new_partial(problem: Problem, capacity: int) -> Partial:
    """An empty pattern, with the whole board ready in its first row."""
    task, rows = problem.tasks[0], np.empty((capacity, COPIES + 1), np.int64)
    rows[0] = whole_board(task)
    tally = new_tally(task.cap, problem.stack, problem.max_kinds)
    return Partial(rows, np.zeros(2, np.int64), tally, new_entries(len(task.part)))


def whole_board(task: Task) -> Ints:
    """The rows of an empty pattern."""
    return np.array([[0, 0, task.length, task.width, 1, 0, 0]], np.int64)


def counts_in(task: Task, rows: Ints) -> Ints:
    return np.bincount(task.part[rows[:, ITEM]], rows[:, COPIES], len(task.cap)).astype(np.int64)


def value_of(task: Task, rows: Ints) -> int:
    return int(task.value[task.part[rows[:, ITEM]]] @ rows[:, COPIES])


def within(rows: Ints, plate: Ints) -> Flags:
    """The rows that are cut from the plate, itself included."""
    starts, ends = rows[:, :2], rows[:, :2] + rows[:, 2:4]
    inside = ((starts >= plate[:2]) & (ends <= plate[:2] + plate[2:4])).all(axis=1)
    return np.asarray(inside & ((rows[:, STAGE] >= plate[STAGE]) | (rows[:, COPIES] > 0)))


def pieces_of(task: Task, rows: Ints) -> Ints:
    """One (item, x, y) a piece."""
    copies = rows[:, COPIES]
    each = np.repeat(rows, copies, axis=0)
    place = np.arange(len(each)) - np.repeat(copies.cumsum() - copies, copies)
    size = task.size[each[:, ITEM]]
    return np.column_stack([each[:, ITEM], each[:, :2] + place[:, None] * size * (each[:, 2:4] > size)])


@hot
def side(area: Area, axis: int) -> int:
    return area[LENGTH] if axis == X else area[WIDTH]


@hot
def divided(area: Area, axis: int, at: int, stage: int) -> tuple[Area, Area]:
    """The strip that a cut of this stage takes off, and the rest."""
    left, bottom, length, width, _ = area
    if axis == X:
        return (left, bottom, at, width, stage + 1), (left + at, bottom, length - at, width, stage)
    return (left, bottom, length, at, stage + 1), (left, bottom + at, length, width - at, stage)


@hot
def area_at(rows: Ints, row: int) -> Area:
    return rows[row, LEFT], rows[row, BOTTOM], rows[row, LENGTH], rows[row, WIDTH], rows[row, STAGE]


@hot
def set_area(rows: Ints, row: int, area: Area) -> None:
    rows[row, LEFT], rows[row, BOTTOM], rows[row, LENGTH], rows[row, WIDTH], rows[row, STAGE] = area


@hot
def add_plate(partial: Partial, area: Area) -> None:
    row = partial.counters[TOP]
    set_area(partial.rows, row, area)
    partial.rows[row, ITEM], partial.rows[row, COPIES] = 0, 0
    partial.counters[TOP] += 1


@hot
def add_line(task: Task, partial: Partial, area: Area, item: int, copies: int) -> Area:
    """Put copies side by side from the area's corner, along the axis of its stage, and return the area beyond them."""
    axis, row = axis_of(task, area[STAGE]), partial.counters[TOP]
    add_plate(partial, (area[LEFT], area[BOTTOM], task.size[item, 0], task.size[item, 1], area[STAGE]))
    partial.rows[row, LENGTH + axis] *= copies
    partial.rows[row, ITEM], partial.rows[row, COPIES] = item, copies
    take(partial.tally, task.part[item], copies)
    return divided(area, axis, partial.rows[row, LENGTH + axis], area[STAGE])[1]


@hot
def settle(task: Task, partial: Partial, start: int, end: int, sign: int) -> None:
    """Take the parts of these rows from the tally, or with a negative sign give them back."""
    for row in range(start, end):
        if partial.rows[row, COPIES]:
            take(partial.tally, task.part[partial.rows[row, ITEM]], sign * partial.rows[row, COPIES])


@hot
def best_strip(task: Task, partial: Partial, axis: int, room: int, thickness: int, flush: bool, steps: int) -> int:
    """Solve the knapsack of parts in a row along the axis, into `partial.entries`, and count its entries."""
    count = 0
    for item in task.order[axis]:
        across, part = task.size[item, 1 - axis], task.part[item]
        fits = task.size[item, axis] <= room and (across == thickness or (across < thickness and not flush))
        if fits and available(partial.tally, part):
            set_entry(partial.entries, count, task.size[item, axis], task.value[part], part, item)
            count += 1
    knapsack(partial.entries, count, room, partial.tally, steps)
    partial.counters[WORK] += len(task.part) + min(
        steps, count * count * (1 + room // max(partial.entries[0, SIZE], 1))
    )
    return count


@hot
def add_strip(task: Task, partial: Partial, area: Area, steps: int) -> int:
    """Fill a plate of the last stage, which can hold only one row of parts, and return its value."""
    axis, value = axis_of(task, area[STAGE]), 0
    for at in range(best_strip(task, partial, axis, side(area, axis), side(area, 1 - axis), task.exact, steps)):
        item, copies = partial.entries[at, LABEL], partial.entries[at, CHOSEN]
        if copies:
            area = add_line(task, partial, area, item, copies)
            value += copies * task.value[task.part[item]]
    return value
