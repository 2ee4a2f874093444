"""Morabito and Pureza's block repair: clear a block of surplus parts, and refill it with parts still wanted."""

from __future__ import annotations

import numpy as np

from optimizer.core.compiled import Ints
from optimizer.engine import work
from optimizer.patterns.and_or import AndOrSearch
from optimizer.patterns.partial import COPIES, ITEM, LENGTH, WIDTH, counts_in, value_of, within
from optimizer.patterns.problem import Task

_MOST_ROWS = 2000  # beyond which comparing every plate with every piece takes too long


def repaired(search: AndOrSearch, rows: Ints, depth: int) -> Ints:
    """A traced pattern brought within the caps. At depth 0 a block is refilled by homogeneous rows alone."""
    task = search.task
    while len(rows) < _MOST_ROWS and not search.meter.exhausted:
        surplus = counts_in(task, rows) - task.cap
        blocks = _blocks(task, rows, surplus)
        if not blocks:
            break
        search.meter.spend(work.BLOCK_REPAIR(len(rows) ** 2))
        rows = max((search.replan(rows, block, depth) for block in blocks), key=lambda rows: value_of(task, rows))
    return search.climb(_within_caps(task, rows), depth)


def _blocks(task: Task, rows: Ints, surplus: Ints) -> list[Ints]:
    """For each part in surplus, the plate that holds it alone and in a number nearest to that surplus.

    A plate of the cut tree includes the waste around its parts, and can be cut anew whatever lies outside it.
    """
    if surplus.max() <= 0:
        return []
    best: dict[int, tuple[tuple[int, int], Ints]] = {}
    pieces = rows[rows[:, COPIES] > 0]
    for plate in rows[rows[:, COPIES] == 0]:
        held = pieces[within(pieces, plate)]
        parts = set(task.part[held[:, ITEM]].tolist())
        if len(parts) == 1 and surplus[part := parts.pop()] > 0:
            # One piece often leaves a hole that nothing else fits, so a pair is as good.
            miss = abs(2 * int(held[:, COPIES].sum()) - max(2 * int(surplus[part]), 3))
            rank = (miss, -int(plate[LENGTH] * plate[WIDTH]))
            if part not in best or rank < best[part][0]:
                best[part] = (rank, plate)
    return [plate for _, plate in best.values()]


def _within_caps(task: Task, rows: Ints) -> Ints:
    left, kept = task.cap.copy(), np.ones(len(rows), np.bool_)
    for row in np.flatnonzero(rows[:, COPIES]).tolist():
        part = task.part[rows[row, ITEM]]
        kept[row] = rows[row, COPIES] <= left[part]
        left[part] -= kept[row] * rows[row, COPIES]
    return rows[kept]
