"""The default method: on each core, level filling and the cutting engine's ruin and recreate, on a shrinking length."""

from __future__ import annotations

from functools import partial

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.core.job import FREE, Job, Layout, X
from optimizer.engine.portfolio import side_by_side
from optimizer.engine.ruin_recreate.packer import Packer
from optimizer.strip.bounds import Sums
from optimizer.strip.level_filling import LevelFiller
from optimizer.strip.levels import AXIS
from optimizer.strip.roll import completed, length_of, with_length
from optimizer.strip.sheets import by_sheets, suits_sheets
from optimizer.strip.tiling import Tiler, may_tile

ROUND = 0.1  # seconds between two exchanges of the best layout
PATIENCE = 5e-4  # seconds for each piece cubed; a job of a few pieces cannot use more
MOST_TO_REPACK = 2_000  # pieces; on more, one step of ruin and recreate could overrun a time limit
SHEETS = 0.7  # of the budget, for jobs of many copies
REPAIRING = 0.3  # times a filling's work, to find room for what it left out
REPACKING = (0.1, 0.6)  # by lane, to go on from the best layout
TILING = 2.0  # and in the second lane, to look for an exact tiling


def solve(job: Job, start: Layout, bound: int, meter: Meter) -> Layout:
    meter = meter.share(at_most=PATIENCE * float(job.demand.sum()) ** 3)
    if suits_sheets(job) and length_of(job, start) > bound:
        start = min(start, by_sheets(job, meter.share(SHEETS)) or start, key=lambda layout: length_of(job, layout))
    sums = Sums(job, X, length_of(job, start))
    lanes = [_Lane(job, start, bound, sums, meter.lane(), number) for number in range(2)]
    best, before = start, meter.used
    while length_of(job, best) > bound and not meter.exhausted:
        until = max(lane.meter.used for lane in lanes) + min(ROUND, 0.005 + (meter.used - before) / 3)
        side_by_side(meter, *(partial(lane.advance, until) for lane in lanes))
        meter.spend(max(0.0, before + max(lane.meter.used for lane in lanes) - meter.used))
        best = min((lane.best for lane in lanes), key=lambda layout: length_of(job, layout))
        for lane in lanes:
            lane.offer(best)
        meter.report("Shortening the strip")
        if all(lane.meter.exhausted for lane in lanes):
            break
    return best


class _Lane:
    """Aims part of the way from its best length to the bound, and less far after each failure."""

    def __init__(self, job: Job, start: Layout, bound: int, sums: Sums, meter: Meter, number: int) -> None:
        self.best, self.meter = start, meter
        self._job, self._bound, self._sums, self._length = job, bound, sums, length_of(job, start)
        random = np.random.default_rng([meter.seed, number])
        self._filler, self._stream = LevelFiller(job, random), random_stream(meter.seed, number)
        self._packer: Packer | None = None  # goes on from the best layout, at the next shorter length
        self._may_repack, self._repacking = job.demand.sum() <= MOST_TO_REPACK, REPACKING[number]
        self._tiler = Tiler(job, bound, self._stream) if number and may_tile(job, bound) else None
        self._aim = 0.5

    def offer(self, layout: Layout) -> None:
        if (length := length_of(self._job, layout)) < self._length:
            self.best, self._length, self._packer = layout, length, None

    def advance(self, until: float, _: Meter) -> None:
        while self._length > self._bound and self.meter.used < until and not self.meter.exhausted:
            work = self._fill()
            if self._tiler and (tiling := self._tiler.tiling(self.meter.share(at_most=TILING * work))):
                self.offer(tiling)
            if self._may_repack and self._length > self._bound and not self.meter.exhausted:
                self._packer = self._packer or self._pack(self.best, self._target(0))
                self._repack(self._packer, work * self._repacking)

    def _target(self, aim: float) -> int:
        return self._sums.at_most(self._length - max(1, int(aim * (self._length - self._bound))))

    def _fill(self) -> float:
        """One attempt, and a short search for room for what it left out. Returns its work."""
        before, meter = self._length, self.meter.share()
        filling = self._filler.attempt(self._target(self._aim), meter)
        work, nearer = meter.used, self._target(self._aim / 2)
        if not filling.missing:
            self.offer(filling.layout)
        elif self._job.stages == FREE or filling.rests[0, AXIS] == X:
            self.offer(completed(self._job, filling.layout))
        if self._may_repack and nearer < self._length and not meter.exhausted:
            self._repack(self._pack(filling.layout, nearer), work * REPAIRING)
        self._aim = min(0.6, self._aim * (1.5 if self._length < before else 0.7)) if self._aim > 0.01 else 0.2
        return work

    def _pack(self, layout: Layout, length: int) -> Packer:
        return Packer(with_length(self._job, length), [(layout, 1)], self._stream)

    def _repack(self, packer: Packer, seconds: float) -> None:
        if packer.place_all(self.meter.share(at_most=seconds)):
            self.offer(packer.runs[0][0])
