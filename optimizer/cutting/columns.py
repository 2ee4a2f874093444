"""Column generation: solve the master, price patterns at its duals, and repeat."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats
from optimizer.core.job import Job, Layout
from optimizer.cutting.bounds import covering_bound, round_up
from optimizer.cutting.master import Master, Relaxation
from optimizer.cutting.pricing import Pricer
from optimizer.cutting.trees import empty_layout

GAIN = 1e-5  # of its price, that a pattern must gain to be added
SMOOTHING = 0.7  # the weight of the best duals so far in those that are priced
BOARDS_PRICED = 8  # in one round


def worth(layout: Layout, values: Floats) -> float:
    return float(values[layout.placements[:, 0]].sum())


@dataclass
class BoundSearch:
    """The LP over patterns that may exceed the demand, for a bound that holds for every plan."""

    job: Job
    pricer: Pricer
    starts: Iterable[Layout]
    bound: float = 0.0
    master: Master = field(init=False)
    relaxation: Relaxation | None = None

    def rounds(self, meter: Meter) -> Iterator[float]:
        """Yields the rounded bound after each round, and ends when more rounds could not raise it."""
        job = self.job
        self.master = Master(job, self.starts, capped=False)
        boards = np.flatnonzero(job.supply > 0).tolist()
        centre = np.where(job.demand > 0, job.area, 0.0) * (job.cost.max() or 1.0) / job.board_area.max()
        values, smoothing, best = centre, SMOOTHING, 0.0
        while not meter.exhausted:
            ceilings, layouts = np.zeros(len(job.supply)), []
            for board in boards:
                if meter.exhausted:
                    return
                priced = self.pricer.uncapped(board, values, meter, 4 + len(job.size) // 4)
                ceilings[board] = priced.ceiling
                layouts += priced.layouts
            if (bound := covering_bound(job, float(values @ job.demand), ceilings)) > best:
                best, centre = bound, values
                self.bound = max(self.bound, round_up(job, bound))
            yield self.bound
            if last := self.relaxation:
                layouts = [x for x in layouts if worth(x, last.values) > last.prices[x.board] * (1 + GAIN) + 1e-12]
            if not self.master.add(layouts) and last:
                if not smoothing:
                    return
                smoothing = max(0.0, smoothing - 0.35)
            else:
                smoothing = SMOOTHING
                if (last := self.master.solve(meter)) is None:
                    return
                self.relaxation = last
            if not last.short and round_up(job, last.cost * (1 - 1e-7)) <= self.bound:
                return
            values = smoothing * centre + (1 - smoothing) * last.values


def capped_rounds(master: Master, pricer: Pricer, meter: Meter, steps: int = 100) -> Iterator[Relaxation]:
    """Yields each solution of a capped master, until local search finds no better pattern within the demand.

    The patterns in use are worth exactly their price, so any gain on one of them is a new column.
    """
    job = master.job
    turn = 0
    while (relaxation := master.solve(meter)) is not None:
        yield relaxation
        if meter.exhausted:
            return
        boards = np.flatnonzero(job.supply > 0)
        starts = [layout for layout, _ in relaxation.runs if job.supply[layout.board] > 0]
        for board in np.roll(boards, -turn * BOARDS_PRICED)[:BOARDS_PRICED].tolist():
            seeds = pricer.uncapped(board, relaxation.values, meter, 4, deep=False).layouts
            starts = [*seeds, empty_layout(board), *starts]
        turn += 1
        found = pricer.improved(starts, relaxation.values, job.demand, meter, steps)
        if not master.add(x for value, x in found if value > relaxation.prices[x.board] * (1 + GAIN) + 1e-12):
            return
