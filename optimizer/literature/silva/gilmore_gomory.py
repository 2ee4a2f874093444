"""Gilmore and Gomory's method: the LP over two-stage patterns by column generation, and then rounding.

Patterns may hold more of a part than is wanted, so this suits many copies and rounds badly on few.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.core.job import Job, Layout, Run, Solution
from optimizer.engine.bounds import quick_bound
from optimizer.engine.columns.bound import solution_of
from optimizer.engine.columns.cover import least_cover
from optimizer.engine.columns.generation import BoundSearch
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.incumbent import Incumbent
from optimizer.engine.lp import WHOLE
from optimizer.literature.silva.rounding import completed, within_stock


def solve(job: Job, meter: Meter, rounding: str = "residual") -> Solution:
    """`rounding` is "up", "mip" over the LP's columns, or "residual": down, and then the same again for the rest."""
    best = Incumbent(job, quick_bound(job))
    best.offer(start := completed(job, [], meter))
    pricer = Pricer(replace(job, stages=2, exact=job.exact and job.stages == 2), random_stream(meter.seed))
    search = _generate(job, pricer, [layout for layout, _ in start], meter.share(0.5))
    if job.stages == 2:
        best.bound = max(best.bound, search.bound)
    if rounding == "residual":
        _round_residuals(best, pricer, search, meter.share(0.8))
    else:
        best.offer(completed(job, within_stock(job, [(x, math.ceil(use - WHOLE)) for x, use in _used(search)]), meter))
    if rounding == "mip" and not best.proven:
        columns = [_on_its_board(job, layout) for layout in search.master.layouts]
        best.offer(least_cover(job, columns, best.runs, meter.share(0.8)))
    return solution_of(best, start, meter)


def _generate(job: Job, pricer: Pricer, starts: Sequence[Layout], meter: Meter) -> BoundSearch:
    search = BoundSearch(job, pricer, starts)
    for _ in search.rounds(meter):
        meter.report(f"generating columns: {len(search.master.layouts):,}")
    return search


def _round_residuals(best: Incumbent, pricer: Pricer, search: BoundSearch, meter: Meter) -> None:
    """When no pattern runs a whole time, the most used is cut once."""
    fixed: list[Run] = []
    rest = best.job
    while used := _used(search):
        whole = within_stock(rest, [(layout, math.floor(use + WHOLE)) for layout, use in used])
        fixed += whole or within_stock(rest, [(used[0][0], 1)])
        before, rest = rest.demand.sum(), best.job.after(fixed)
        best.offer(runs := completed(best.job, fixed, meter))
        if best.proven or meter.exhausted or rest.demand.sum() in (0, before):
            return
        starts = [layout for layout, _ in (*runs[len(fixed) :], *used)]
        search = _generate(rest, pricer, starts, meter.share(0.3))


def _used(search: BoundSearch) -> list[tuple[Layout, float]]:
    runs = search.relaxation.runs if search.relaxation else []
    return [(_on_its_board(search.job, layout), use) for layout, use in runs]


def _on_its_board(job: Job, layout: Layout) -> Layout:
    """Pricing rounds fine sizes down, so a last part may reach past the edge."""
    inside = (job.boxes(layout)[:, 2:] <= job.board_size[layout.board]).all(axis=1)
    return Layout(layout.board, layout.placements[inside])
