"""A lower bound on the length of a roll."""

from __future__ import annotations

import math

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints
from optimizer.core.job import Job, X, Y
from optimizer.engine import work
from optimizer.engine.bounds import quick_bound
from optimizer.strip.roll import ways, with_length

MOST_BIT_WORK = 2**28


class Sums:
    """The extents that parts laid end to end can have, up to `most`. Where listing them is too much work, all count."""

    def __init__(self, job: Job, axis: int, most: int) -> None:
        sides, allowed = (job.size if axis == X else job.size[:, ::-1]), ways(job)
        copies = np.broadcast_to(job.demand[:, None], allowed.shape)[allowed]
        sizes, which = np.unique(sides[allowed], return_inverse=True)
        counts = np.minimum(np.bincount(which, copies).astype(np.int64), most // sizes)
        self._every = (2 << most) - 1
        self._bits = self._every if most * np.log2(1 + counts).sum() > MOST_BIT_WORK else self._listed(sizes, counts)

    def _listed(self, sizes: Ints, counts: Ints) -> int:
        bits = 1
        for size, count in zip(sizes.tolist(), counts.tolist(), strict=True):
            batch = 1
            while count:
                bits |= (bits << size * batch) & self._every
                count -= batch
                batch = min(2 * batch, count)
        return bits

    def at_most(self, extent: int) -> int:
        return (self._bits & ((2 << extent) - 1)).bit_length() - 1

    def at_least(self, extent: int) -> int:
        above = self._bits >> extent
        return extent + (above & -above).bit_length() - 1


def lower_bound(job: Job, known: int, meter: Meter) -> int:
    """By area and by the longest part; then past each length that is shown to be too short.

    `known` is a length that will do.
    """
    width = Sums(job, Y, int(job.board_size[0, Y])).at_most(int(job.board_size[0, Y]))
    area = sum(x * y * copies for (x, y), copies in zip(job.size.tolist(), job.demand.tolist(), strict=True))
    longest = int(np.where(ways(job), job.size, known).min(axis=1).max())
    low, high = max(-(-area // width), longest), known
    while low < high and not meter.exhausted:
        length = (low + high) // 2
        meter.spend(work.LENGTH_TEST())
        if _strips_overrun(job, (length, width)) or quick_bound(with_length(job, length)) == math.inf:
            low = length + 1
        else:
            high = length
    return Sums(job, X, known).at_least(low)


def _strips_overrun(job: Job, room: tuple[int, int]) -> bool:
    """In two stages without turning, no layout beats full strips, thickest first, with parts split to fill them."""
    if job.stages > 2 or job.rotate.any():
        return False
    for axis in job.first_axes:
        order = np.argsort(-job.size[:, axis], kind="stable")
        strips = -(-np.cumsum((job.size[:, 1 - axis] * job.demand)[order]) // room[1 - axis])
        if np.diff(strips, prepend=0) @ job.size[order, axis] <= room[axis]:
            return False
    return True
