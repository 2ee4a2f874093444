"""Diving: fix the whole part of the LP's answer, solve the LP again on what is left, and so on down."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints
from optimizer.core.job import Job, Layout, Run
from optimizer.engine.columns.generation import capped_rounds, worth
from optimizer.engine.columns.master import Master, Relaxation
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.greedy import greedy_runs

Pool = dict[object, Layout]
FIXED_SHARE = 0.15  # of the boards still to cut, fixed in a step where no pattern has a whole part


class Care(NamedTuple):
    """How much pricing a dive does."""

    top_rounds: int
    rounds: int  # after each step down
    breadth: int  # the starts of local search in one round


QUICK, CAREFUL = Care(5, 2, 20), Care(7, 3, 30)


@dataclass(frozen=True)
class Dive:
    """Every pattern that it meets goes into `pool`. A `centre` steadies the duals, and follows them in place."""

    pricer: Pricer
    pool: Pool
    random: np.random.Generator
    care: Care

    def at_top(self, root: Master, centre: Floats, meter: Meter) -> Generator[None, None, Relaxation | None]:
        """The LP's answer to start from; None if it could not be solved."""
        return self._priced(root, self.care.top_rounds, centre, meter)

    def down(
        self, master: Master, relaxation: Relaxation, centre: Floats, meter: Meter
    ) -> Generator[None, None, list[Run]]:
        """Runs that cover the demand if the stock allows. When the meter runs out, shelves take what is left."""
        job = master.job
        left, supply = job.demand.copy(), job.supply.copy()
        fixed: list[Run] = []
        while chosen := _round(job, relaxation, left, supply, self.random):
            fixed += chosen
            if not left.any() or meter.exhausted:
                break
            master = Master(job.with_demand(left.copy(), supply.copy()), _promising(master, relaxation, left))
            relaxation = (yield from self._priced(master, self.care.rounds, centre, meter)) or relaxation
        return fixed + greedy_runs(job.with_demand(left, supply))

    def _priced(
        self, master: Master, rounds: int, centre: Floats, meter: Meter
    ) -> Generator[None, None, Relaxation | None]:
        before, last = len(master.layouts), None
        for relaxation in islice(capped_rounds(master, self.pricer, centre, self.care.breadth, meter), rounds + 1):
            last = relaxation
            yield
        self.pool.update((layout.key, layout) for layout in master.layouts[before:])
        return last


def _round(job: Job, relaxation: Relaxation, left: Ints, supply: Ints, random: np.random.Generator) -> list[Run]:
    """The whole part of every pattern, or failing that a few of those nearest to a whole board; taken from `left`."""
    chosen: list[Run] = []

    def take(layout: Layout, count: int, *, whole: bool) -> None:
        parts = layout.placements[:, 0]
        if whole:
            count = min(count, *(int(left[part]) // copies for part, copies in layout.counts.items()))
        if (count := min(count, int(supply[layout.board]))) and left[parts].any():
            np.subtract.at(left, parts, count)
            np.maximum(left, 0, out=left)
            supply[layout.board] -= count
            chosen.append((layout, count))

    for layout, use in relaxation.runs:
        if use > 1 - 1e-6:
            take(layout, math.floor(use + 1e-6), whole=False)
    if not chosen:
        boards = sum(use for _, use in relaxation.runs)
        for layout, _ in sorted(relaxation.runs, key=lambda run: -run[1] * random.uniform(0.6, 1)):
            take(layout, 1, whole=bool(chosen))
            if len(chosen) >= FIXED_SHARE * boards:
                break
    return chosen


def _promising(master: Master, relaxation: Relaxation, left: Ints) -> Sequence[Layout]:
    """The patterns that lose least at the last duals, counting only parts that are still wanted."""
    values = np.where(left > 0, relaxation.values, 0.0)
    ranked = sorted(master.layouts, key=lambda layout: relaxation.prices[layout.board] - worth(layout, values))
    return [layout for layout, _ in relaxation.runs] + ranked[: 20 + 3 * np.count_nonzero(left)]
