"""Column generation: solve the master, price patterns at its duals, and repeat."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Protocol

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats
from optimizer.core.job import Job, Layout
from optimizer.engine.bounds import covering_bound, round_up
from optimizer.engine.columns.master import Master, Relaxation
from optimizer.engine.columns.pricing import Pricer, Uncapped
from optimizer.engine.slot_trees import empty_layout

GAIN = 1e-5  # of its price, that a pattern must gain to be added
SMOOTHING = 0.7  # the weight of the best duals so far in those that are priced
CAPPED_SMOOTHING, DRIFT = 0.85, 0.1  # likewise, and how fast that centre follows the duals
STEPS = 60  # of local search from each start
BOARDS_PRICED = 8  # in one round


def worth(layout: Layout, values: Floats) -> float:
    return float(values[layout.placements[:, 0]].sum())


class UncappedPricing(Protocol):
    def uncapped(self, board: int, values: Floats, meter: Meter, wanted: int = 1) -> Uncapped: ...


class BoundSearch:
    """The LP over patterns that may exceed the demand, for a bound that holds for every plan."""

    def __init__(self, job: Job, pricer: UncappedPricing, starts: Iterable[Layout], bound: float = 0.0) -> None:
        self.job, self.pricer, self.bound = job, pricer, bound
        self.master = Master(job, starts, capped=False)
        self.relaxation: Relaxation | None = None
        # The duals that gave the best bound so far, and that bound before rounding.
        self.centre = np.where(job.demand > 0, job.area, 0.0) * (job.cost.max() or 1.0) / job.board_area.max()
        self._best = 0.0

    @property
    def runs(self) -> list[tuple[Layout, float]]:
        return self.relaxation.runs if self.relaxation else []

    def rounds(self, meter: Meter, gap: float | None = None) -> Iterator[float]:
        """Yields the rounded bound after each round, and ends when more rounds could not raise it.

        Where it is the duals that are wanted, a `gap` makes it go on until the LP is within that share of its bound.
        A later call goes on from there.
        """
        job = self.job
        boards = np.flatnonzero(job.supply > 0).tolist()
        values, smoothing = self.centre, SMOOTHING
        while not meter.exhausted:
            ceilings, layouts = np.zeros(len(job.supply)), []
            for board in boards:
                if meter.exhausted:
                    return
                priced = self.pricer.uncapped(board, values, meter, 4 + len(job.size) // 4)
                ceilings[board] = priced.ceiling
                layouts += priced.layouts
            if (bound := covering_bound(job, float(values @ job.demand), ceilings)) > self._best:
                self._best, self.centre = bound, values
                self.bound = max(self.bound, round_up(job, bound))
            yield self.bound
            if last := self.relaxation:
                layouts = [layout for layout in layouts if _gains(layout, last)]
            if not self.master.add(layouts) and last:
                if not smoothing:
                    return
                smoothing = max(0.0, smoothing - 0.35)
            else:
                smoothing = SMOOTHING
                if (last := self.master.solve(meter)) is None:
                    return
                self.relaxation = last
            settled = (
                round_up(job, last.cost * (1 - 1e-7)) <= self.bound
                if gap is None
                else last.cost <= self._best * (1 + gap)
            )
            if settled and not last.short:
                return
            values = smoothing * self.centre + (1 - smoothing) * last.values


def capped_rounds(master: Master, pricer: Pricer, centre: Floats, breadth: int, meter: Meter) -> Iterator[Relaxation]:
    """Yields each solution of a capped master, until local search finds no better pattern within the demand.

    It starts from `breadth` patterns in use, which are worth exactly their price, so any gain is a new column.
    With single copies the duals jump about; `centre` is an estimate that steadies them, and is updated in place.
    """
    job = master.job
    boards = np.flatnonzero(job.supply > 0)
    turn = 0
    while (relaxation := master.solve(meter)) is not None:
        yield relaxation
        for smoothing in (CAPPED_SMOOTHING, 0.0):
            if meter.exhausted:
                return
            values = np.where(job.demand > 0, smoothing * centre + (1 - smoothing) * relaxation.values, 0.0)
            starts = pricer.some_of([x for x, _ in relaxation.runs if job.supply[x.board] > 0], breadth)
            for board in np.roll(boards, -turn * BOARDS_PRICED)[:BOARDS_PRICED].tolist():
                seeds = pricer.uncapped(board, values, meter, 4, deep=False).layouts
                starts = [*seeds, empty_layout(board), *starts]
            turn += 1
            found = [x for _, x in pricer.improved(starts, values, job.demand, meter, STEPS)]
            if master.add(x for x in found if _gains(x, relaxation)):
                break
        else:
            return
        if not relaxation.short:
            centre += DRIFT * (values - centre)


def _gains(layout: Layout, relaxation: Relaxation) -> bool:
    return worth(layout, relaxation.values) > float(relaxation.prices[layout.board]) * (1 + GAIN) + 1e-12
