"""From the patterns of an LP to whole boards."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.job import UNLIMITED, Job, Layout, Run
from optimizer.core.mip import Model, solve_mip
from optimizer.cutting.greedy import greedy_runs

WHOLE = 1e-6  # how far from a whole number an LP's value may stray
SECONDS_A_RUN = 1e-4


def rest_after(job: Job, runs: Sequence[Run]) -> Job:
    return job.with_demand(np.maximum(job.demand - job.made_by(runs), 0), job.supply - job.boards_in(runs))


def completed(job: Job, runs: Sequence[Run], meter: Meter) -> list[Run]:
    """The runs, and greedy ones for what they leave, as far as the stock goes."""
    rest = rest_after(job, runs)
    every = [*runs, *(greedy_runs(rest) if rest.demand.any() else ())]
    meter.spend(SECONDS_A_RUN * len(every))
    return every


def within_stock(job: Job, runs: Sequence[Run]) -> list[Run]:
    """Later runs are cut short where the boards give out."""
    supply, kept = job.supply.tolist(), []
    for layout, count in runs:
        if (count := min(count, supply[layout.board])) > 0:
            supply[layout.board] -= count
            kept.append((layout, count))
    return kept


def least_cover(job: Job, layouts: Sequence[Layout], start: Sequence[Run], meter: Meter) -> list[Run]:
    """The integer master problem over these layouts and those of `start`. Empty if no solution was found."""
    model, demand = Model(), job.demand.tolist()
    parts = [model.row(low=wanted) for wanted in demand]
    boards = [model.row(high=held) if held < UNLIMITED // 2 else None for held in job.supply.tolist()]
    pool = {layout.key: layout for layout in (*layouts, *(layout for layout, _ in start))}
    for layout in pool.values():
        terms = {parts[part]: min(copies, demand[part]) for part, copies in layout.counts.items() if demand[part]}
        most = max((-(-demand[part] // copies) for part, copies in layout.counts.items()), default=0)
        if (row := boards[layout.board]) is not None:
            terms[row] = 1
        model.column(float(job.cost[layout.board]), terms, most)
    columns, hint = {key: column for column, key in enumerate(pool)}, Counter[int]()
    for layout, count in start:
        hint[columns[layout.key]] += count
    values = solve_mip(model, meter, hint).values
    return [(layout, count) for layout, count in zip(pool.values(), values, strict=True) if count] if values else []
