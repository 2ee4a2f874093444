"""A first plan in milliseconds, whatever the quantities."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints
from optimizer.core.job import Job, Layout, Run
from optimizer.engine import work
from optimizer.engine.kernels.shelves import fill_shelves
from optimizer.engine.remainder import Remainder
from optimizer.engine.slot_trees import most_on_a_board

BOARDS_TRIED = 12  # for each pattern; the rest wait their turn


def greedy_runs(job: Job, meter: Meter | None = None) -> list[Run]:
    """Shelves on whichever board gives most area for its cost, each repeated while the demand lasts.

    Where stock is short, the runs leave some of the demand unmet.
    """
    axis = job.first_axes[0]
    shapes = _shapes(job, axis)
    rest = Remainder(job)
    left, supply = rest.left, rest.supply
    rows = np.empty((most_on_a_board(job, job.demand), 4), np.int64)
    boards = np.argsort(job.cost / np.maximum(job.board_area, 1), kind="stable").tolist()
    flush = job.exact and job.stages == 2
    while left.any():
        if len(rest.runs) % 16 == 15:
            shapes = shapes[left[shapes[:, 0]] > 0]
        options = []
        for board in list(boards):
            placed, repeats = fill_shelves(shapes, left, job.board_size[board], axis, flush, rows)
            if not placed or not supply[board]:
                boards.remove(board)
                continue
            area = job.area[rows[:placed, 0]].sum()
            merit = (job.cost[board] / area, job.board_area[board] / area)
            options.append((merit, Layout(board, rows[:placed].copy()), repeats))
            if len(options) == BOARDS_TRIED:
                break
        if not options:
            break
        rest.take(*min(options, key=lambda option: option[0])[1:])
    if meter:
        meter.spend(work.SHELVES(len(rest.runs)))
    return rest.runs


def completed(job: Job, runs: Sequence[Run], meter: Meter | None = None) -> list[Run]:
    """The runs, and shelves for what they leave, as far as the stock goes."""
    rest = job.after(runs)
    return [*runs, *(greedy_runs(rest, meter) if rest.demand.any() else ())]


def _shapes(job: Job, axis: int) -> Ints:
    """A part that may turn lies flat in its shelf, unless some board holds it only standing."""
    parts = np.arange(len(job.size))
    shapes = np.concatenate(
        [np.column_stack([parts, 0 * parts, job.size]), np.column_stack([parts, 0 * parts + 1, job.size[:, ::-1]])]
    )
    standing = shapes[:, 2 + axis] > shapes[:, 3 - axis]
    shortest = job.board_size[:, 1 - axis].min()
    may_turn = np.tile(job.rotate, 2)
    needed = ~standing | (shapes[:, 2 + axis] > shortest)
    shapes = shapes[np.where(may_turn, needed, shapes[:, 1] == 0) & np.tile(job.demand > 0, 2)]
    return np.ascontiguousarray(shapes[np.lexsort((-shapes[:, 3 - axis], -shapes[:, 2 + axis]))])
