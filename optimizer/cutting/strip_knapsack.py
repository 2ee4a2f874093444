"""The most valuable strip of each thickness, with no more copies of a part than are wanted."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Flags, Floats, Ints
from optimizer.core.job import Job
from optimizer.engine import work
from optimizer.engine.columns.pricing import CELLS


class _Item(NamedTuple):
    """Copies of a part that go into a strip together. Items of 1, 2, 4... make up any number."""

    part: int
    copies: int
    cells: int
    is_taken: Flags  # by the room left beside it


class StripKnapsack:
    """A knapsack along a strip, for every thickness at once.

    One sweep from the thinnest part to the thickest, none turned.
    On fine sizes, lengths are rounded down to cells, so no true strip is worth more.
    """

    def __init__(self, job: Job, board: int, values: Floats, meter: Meter) -> None:
        across = job.first_axes[0]
        room = int(job.board_size[board, 1 - across])
        self._cells = cells = room if room <= 2 * CELLS else CELLS
        useful = np.flatnonzero(job.fits[board] & (values > 0))
        self._items: list[_Item] = []
        table, reached = np.zeros(cells + 1), [0.0]
        for part in useful[np.argsort(job.size[useful, across], kind="stable")].tolist():
            length = int(job.size[part, 1 - across])
            left, copies = min(int(job.demand[part]), room // length), 1
            while copies := min(copies, left):
                taken = copies * length * cells // room
                with_item = table[: cells + 1 - taken] + copies * values[part]
                self._items.append(_Item(part, copies, taken, with_item > table[taken:]))
                np.maximum(table[taken:], with_item, out=table[taken:])
                reached.append(table[cells])
                left, copies = left - copies, 2 * copies
        self._reached = np.array(reached)
        self._thickness = job.size[[item.part for item in self._items], across]
        meter.spend(work.STRIP_KNAPSACK(len(self._items), len(self._items) * cells))

    def worth(self, thicknesses: Ints) -> Floats:
        return np.asarray(self._reached[np.searchsorted(self._thickness, thicknesses, "right")])

    def parts(self, thickness: int) -> Iterator[int]:
        room = self._cells
        for item in reversed(self._items[: np.searchsorted(self._thickness, thickness, "right")]):
            if room >= item.cells and item.is_taken[room - item.cells]:
                room -= item.cells
                yield from [item.part] * item.copies
