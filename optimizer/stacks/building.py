"""Plans built board by board under the stack limit."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints, Stream
from optimizer.core.job import Job, Layout, Run, empty_layout
from optimizer.engine import work
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.greedy import best_value_for_money, boards_by_price, greedy_runs
from optimizer.engine.kernels.one_board import OpenStacks
from optimizer.engine.remainder import Remainder
from optimizer.engine.value_correction import ValueCorrection

BOARDS_TRIED = 6
CROWDED = 1000  # parts on one board; beyond it, placing them one by one is too slow
STEPS = 60  # of local search for each board
CANDIDATES = 120  # parts on offer for a board, of the open stacks and as many of the others
MOST_TOLL = 0.2  # for leaving a stack open, in mean parts' values


def stacks_of(job: Job, layout: Layout) -> frozenset[int]:
    return frozenset(map(job.stack.item, layout.counts))


def in_groups(job: Job, limit: int) -> list[Run]:
    """Shelves for `limit` stacks at a time, those that fit the fewest boards first. Quick on any job, and wasteful."""
    options = np.where(job.demand > 0, np.minimum(job.supply, job.demand.sum()) @ job.fits, np.inf)
    stacks = list(dict.fromkeys(job.stack[np.argsort(options, kind="stable")].tolist()))
    rest = Remainder(job)
    for start in range(0, len(stacks), limit):
        for run in greedy_runs(
            job.with_demand(job.demand * np.isin(job.stack, stacks[start : start + limit]), rest.supply)
        ):
            rest.take(*run)
    return rest.runs


class StackPasses(ValueCorrection):
    """A pass cuts the most valuable board that the open stacks allow, and again. Short stock leaves some demand unmet.

    Chance varies the values, the toll, and the share of its possible repeats that a layout gets.
    """

    chance = 1.0

    def __init__(self, job: Job, limit: int, stream: Stream) -> None:
        super().__init__(job, power=1.0)
        self._limit, self._pricer, self._random = limit, Pricer(job, stream), np.random.default_rng(int(stream[0]))

    def cut(self, meter: Meter) -> Generator[None, None, list[Run]]:
        """Boards get less search as time runs short."""
        job, draw, rest = self.job, self._random, Remainder(self.job)
        values = self.values * (1 + 0.03 * self.chance * draw.random(len(self.values)))
        toll = self.chance * draw.uniform(0, MOST_TOLL) * float(np.average(values, weights=job.demand))
        pace, steps, types = 1 - self.chance * draw.uniform(0, 0.5), STEPS, np.count_nonzero(job.demand)
        whole = np.bincount(job.stack, job.demand).astype(np.int64)
        while waiting := np.count_nonzero(rest.left):
            hurried, is_behind = meter.exhausted, meter.remaining < 0.9 * meter.allowance * waiting / types
            steps = 1 if hurried else max(3, steps * 3 // 4) if is_behind else min(STEPS, steps + 2)
            unfinished = np.bincount(job.stack, rest.left).astype(np.int64)
            is_open = ((unfinished > 0) & (unfinished < whole)).astype(np.int64)
            stacks = OpenStacks(is_open, unfinished, self._limit - int(is_open.sum()), toll, 0 * whole)
            boards = (board for board in boards_by_price(job, rest.supply) if job.fits[board] @ rest.left)
            layouts = (self.layout(board, values, rest.left, stacks, meter, steps) for board in boards)
            if not (layout := best_value_for_money(job, layouts, values, min(steps + 1, BOARDS_TRIED))):
                break
            rest.take(layout, rest.repeats(layout) if hurried else max(1, int(pace * rest.repeats(layout))))
            yield
        return rest.runs

    def layout(
        self, board: int, values: Floats, left: Ints, stacks: OpenStacks, meter: Meter, steps: int
    ) -> Layout | None:
        """By local search. Where the parts are many, it sees a sample of them."""
        is_open, offered = stacks.is_open[self.job.stack] > 0, np.zeros_like(left)
        for group in (is_open, ~is_open & (stacks.room > 0)):
            parts = self._random.permutation(np.flatnonzero(group & (left > 0) & self.job.fits[board]))[:CANDIDATES]
            offered[parts] = left[parts]
        meter.spend(work.NEXT_BOARD(len(left)))
        return next(iter(self._pricer.improved([empty_layout(board)], values, offered, meter, steps, stacks)), None)
