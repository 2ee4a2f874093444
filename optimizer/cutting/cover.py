"""A set cover: the cheapest whole numbers of boards over the patterns seen so far."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.job import UNLIMITED, Layout, Run
from optimizer.core.mip import Model, solve_mip
from optimizer.cutting.columns import worth
from optimizer.cutting.incumbent import Incumbent
from optimizer.cutting.master import Relaxation

MOST_COLUMNS = 1500


def cover(best: Incumbent, layouts: Iterable[Layout], relaxation: Relaxation, meter: Meter) -> list[Run]:
    """A plan cheaper than `best`, or nothing. A pattern that loses more at the LP's duals than the gap is left out."""
    job = best.job
    gap = best.target - relaxation.cost
    losses = ((float(relaxation.prices[x.board]) - worth(x, relaxation.values), x) for x in layouts)
    ranked = sorted((entry for entry in losses if entry[0] <= gap), key=lambda entry: entry[0])[:MOST_COLUMNS]
    model, demand = Model(), job.demand.tolist()
    part_rows = [model.row(low=wanted) for wanted in demand]
    board_rows = {b: model.row(high=int(job.supply[b])) for b in np.flatnonzero(job.supply < UNLIMITED // 2).tolist()}
    cost_row = model.row(best.bound * (1 - 1e-6), best.target)
    for loss, layout in ranked:
        copies = {part: min(count, demand[part]) for part, count in layout.counts.items() if demand[part]}
        useful = max((-(-demand[part] // count) for part, count in copies.items()), default=0)
        terms: dict[int, float] = {part_rows[part]: count for part, count in copies.items()}
        terms[cost_row] = cost = float(job.cost[layout.board])
        if layout.board in board_rows:
            terms[board_rows[layout.board]] = 1
        model.column(cost, terms, min(useful, gap / loss) if loss > 1e-9 else useful)
    counts = solve_mip(model, meter).values if ranked else None
    return [(layout, count) for (_, layout), count in zip(ranked, counts or (), strict=False) if count]
