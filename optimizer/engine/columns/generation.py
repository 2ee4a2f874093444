"""The pricing loop: solve the master, look for patterns that gain at its duals, add them, and repeat."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Flags, Floats
from optimizer.core.job import Layout, empty_layout
from optimizer.engine.columns.master import Bucket, Master
from optimizer.engine.columns.pricing import Pricer


class Pricing(NamedTuple):
    """How patterns are looked for. `propose` gives valuable ones for a bucket, at these values of its parts.

    Duals jump about, so the values are a mix of them and the bucket's centre. `smoothing` has the weights of the
    centre to try in turn, until a pattern gains. The centre then moves by the share `drift` towards those values.
    """

    propose: Callable[[Bucket, Floats, Meter], Iterable[Layout]]
    smoothing: tuple[float, ...] = (0.0,)
    drift: float = 0.0


def generate(master: Master, pricing: Pricing, meter: Meter, rounds: float = inf) -> Generator[None, None, bool]:
    """Price until no pattern gains, or for so many rounds. Yields after each solve; returns whether there was one."""
    for done in count():
        if not master.solve(meter):
            break
        yield
        if done >= rounds or not any(_add_columns(master, pricing, weight, meter) for weight in pricing.smoothing):
            return True
    return done > 0


def _add_columns(master: Master, pricing: Pricing, weight: float, meter: Meter) -> int:
    added = 0
    for bucket in master.buckets:
        if not meter.exhausted and bucket.job.demand.any():
            values = np.where(bucket.job.demand > 0, weight * bucket.centre + (1 - weight) * bucket.values, 0.0)
            added += (new := bucket.offer(pricing.propose(bucket, values, meter)))
            if new and not bucket.is_short:
                bucket.centre = bucket.centre + pricing.drift * (values - bucket.centre)
    return added


@dataclass
class ByLocalSearch:
    """Proposes patterns within the demand, by `steps` of local search from each of several starts.

    `breadth` starts are patterns in use, which are worth exactly their price, so that any gain is a new column.
    So many new `boards` and as many offcuts take turns to start empty, and the new ones also from the recursion.
    """

    pricer: Pricer
    breadth: int
    steps: int = 60
    boards: int = 8
    seeds: int = 4  # from the recursion, on each board
    _turn: int = 0

    def __call__(self, bucket: Bucket, values: Floats, meter: Meter) -> list[Layout]:
        job, pricer = bucket.job, self.pricer
        starts = pricer.some_of([layout for layout, _ in bucket.runs if job.supply[layout.board]], self.breadth)
        offcuts, new = (self._in_turn(kind & (job.supply > 0)) for kind in (job.is_offcut, ~job.is_offcut))
        seeds = [x for board in new for x in pricer.uncapped(board, values, meter, self.seeds, deep=False).layouts]
        self._turn += 1
        return pricer.improved(
            [*seeds, *map(empty_layout, new + offcuts), *starts], values, job.demand, meter, self.steps
        )

    def _in_turn(self, boards: Flags) -> list[int]:
        return list(np.roll(np.flatnonzero(boards), -self._turn * self.boards)[: self.boards].tolist())
