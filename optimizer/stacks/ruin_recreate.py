"""Ruin and recreate under the stack limit, from Python: load runs, cap their cost, and search until all is placed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Stream
from optimizer.core.job import Job, Run, empty_layout
from optimizer.engine.incumbent import Incumbent
from optimizer.engine.kernels import slots
from optimizer.engine.slot_trees import blank_trees, layout_of, most_on_a_board, put
from optimizer.stacks.building import SECONDS_A_UNIT, part_table
from optimizer.stacks.line import Line
from optimizer.stacks.recreate import Annealing, anneal

SLICE = 0.01  # seconds between looks at the meter
SINGLES = 100  # about so many boards are searched one by one; the rest of each run changes as a whole
MOST_ROWS = 400_000  # of all the trees together
HEAT, RENT, BASE = 0.035, 0.02, 0.06  # in mean part areas; BASE is added to each part's own as its weight


def reline(best: Incumbent, runs: Sequence[Run], limit: int, meter: Meter, stream: Stream) -> Iterator[None]:
    """Search from the runs for ever cheaper plans and offer them to `best`. It yields often."""
    job, places = best.job, _places(best, runs)
    if not places or len(places) * (2 * most_on_a_board(job, job.demand) + 8) > MOST_ROWS:
        return
    reliner, cap = Reliner(job, places, limit, stream), None
    meter.spend(3e-4 + 1e-5 * len(places))
    while not meter.exhausted:
        if cap != best.target:
            reliner.cap_cost(cap := best.target)
        if reliner.place_all(meter):
            best.offer(reliner.runs)
        yield


def _places(best: Incumbent, runs: Sequence[Run]) -> list[Run]:
    """Some boards of each run on their own, and empty places where other boards might be wanted."""
    job, places = best.job, []
    singles = SINGLES if sum(count for _, count in runs) <= SINGLES else max(1, SINGLES // len(runs))
    for layout, count in runs:
        places += [(layout, count - singles)] * (count > singles) + [(layout, 1)] * min(count, singles)
    spare = 3 + min(len(places), SINGLES) // 8 if len(job.cost) > 1 else 0
    lacking = min(best.target / max(job.cost[0], 1e-12), job.supply[0]) - job.boards_in(runs).sum()
    for place in np.linspace(len(places), 0, spare or int(np.clip(lacking, 0, SINGLES))).astype(int):
        places.insert(place, (empty_layout(0), 1))
    return places


class Reliner:
    """The runs must keep the limit as they stand. Demand that they do not meet starts left out."""

    def __init__(self, job: Job, runs: Sequence[Run], limit: int, stream: Stream) -> None:
        self.job = job
        trees = blank_trees(job, len(runs), most_on_a_board(job, job.demand))
        sizes = np.cumsum([len(job.stack), job.stack.max() + 1, job.stack.max() + 1, len(runs), len(job.cost)])
        ledger = np.zeros(sizes[-1], np.int64)
        left, first, last, load, supply = np.split(ledger, sizes[:-1])
        left[:] = job.demand
        for tree, (layout, count) in zip(trees, runs, strict=True):
            put(job, tree, layout, left, count)
        self._line = Line(
            *(trees, np.arange(len(runs), dtype=np.int64), part_table(job), job.board_size, job.cost, limit),
            *(left, first, last, load, supply, ledger),
            *(ledger.copy(), np.empty_like(trees), np.zeros(1 + len(runs), np.int64), stream),
        )
        mean = float(job.area @ job.demand / job.demand.sum())
        base = job.area + BASE * mean
        self._annealing = Annealing(base.copy(), base, left.copy(), base.copy(), np.inf, HEAT * mean, RENT * mean)
        self._steps = 8

    @property
    def runs(self) -> list[Run]:
        trees = [self._line.trees[tree] for tree in self._line.order]
        return [
            (layout_of(tree), int(tree[slots.HEAD, slots.COUNT])) for tree in trees if tree[slots.HEAD, slots.PARTS]
        ]

    @property
    def missing(self) -> float:
        """The area of the parts left out."""
        return float(self._line.left @ self.job.area)

    def cap_cost(self, most: float) -> None:
        """Empty the trees that hold least for their cost until the rest cost no more than `most`."""
        job, line = self.job, self._line
        board, count, parts, spare = line.trees[:, slots.HEAD, [slots.BOARD, slots.COUNT, slots.PARTS, slots.SPARE]].T
        count = count * (parts > 0)
        loss = (job.board_area[board] - spare) * count / np.maximum(job.cost[board], 1e-12)
        for tree in np.argsort(loss, kind="stable").tolist():
            if count[tree] and job.cost[board] @ count > most:
                np.add.at(line.left, layout_of(line.trees[tree]).placements[:, 0], count[tree])
                put(job, line.trees[tree], empty_layout(board[tree]), line.left, count[tree])
                count[tree] = 0
        line.supply[:] = job.supply - np.bincount(board, count, len(job.cost))
        self._annealing = self._annealing._replace(most_cost=float(most))

    def place_all(self, meter: Meter) -> bool:
        """Search for one slice of time, and say whether every part is placed."""
        placed, units = anneal(self._line, self._annealing, self._steps)
        meter.spend(work := 4e-5 + SECONDS_A_UNIT * units)
        if not placed:
            self._steps = max(2, int(self._steps * min(4.0, min(SLICE, meter.allowance / 8) / work)))
        return placed
