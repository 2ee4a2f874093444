"""Diving: fix the whole part of the LP's answer, solve the LP again on what is left, and so on down."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints
from optimizer.core.job import Job, Layout, Run
from optimizer.cutting.columns import capped_rounds, worth
from optimizer.cutting.greedy import greedy_runs
from optimizer.cutting.master import Master, Relaxation
from optimizer.cutting.pricing import Pricer

Pool = dict[object, Layout]
ROUNDS = 4  # of pricing after each step down
FIXED_SHARE = 0.15  # of the boards still to cut, fixed in a step where no pattern has a whole part


def dive(
    root: Master,
    relaxation: Relaxation,
    pricer: Pricer,
    pool: Pool,
    meter: Meter,
    random: np.random.Generator,
    centre: Floats,
) -> Generator[None, None, list[Run]]:
    """Runs that cover the demand if the stock allows. When the meter runs out, shelves take what is left."""
    job, master = root.job, root
    left, supply = job.demand.copy(), job.supply.copy()
    fixed: list[Run] = []
    while chosen := _round(job, relaxation, left, supply, random):
        fixed += chosen
        if not left.any() or meter.exhausted:
            break
        master = Master(job.with_demand(left.copy(), supply.copy()), _promising(master, relaxation, left))
        before = len(master.layouts)
        for done, relaxation in enumerate(capped_rounds(master, pricer, meter, centre=centre)):  # noqa: B007
            yield
            if done >= ROUNDS:
                break
        pool.update((layout.key, layout) for layout in master.layouts[before:])
    return fixed + greedy_runs(job.with_demand(left, supply))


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
