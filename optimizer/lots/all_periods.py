"""From demands to a plan of all periods: the job, a method's patterns in cutting order, the accounts and the bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.domain import Board, Preferences, Rules
from optimizer.core.errors import NoPlanError
from optimizer.core.job import FREE
from optimizer.cutting.by_material import PIECES_A_TYPE
from optimizer.engine import work
from optimizer.engine.columns.bound import rules_bound
from optimizer.engine.greedy import greedy_runs
from optimizer.lots.faults import cap_faults
from optimizer.lots.job import LotJob, LotSolution, MaterialLots, make_lot_job
from optimizer.lots.result import LotPlan
from optimizer.lots.stockout import first_stockout
from optimizer.lots.terms import Demand, LotTerms
from optimizer.sequencing.auto import in_cutting_order

Solver = Callable[[LotJob, Meter], LotSolution]


def solve_lots(
    demands: Sequence[Demand],
    boards: Sequence[Board],
    rules: Rules,
    preferences: Preferences,
    terms: LotTerms,
    solve: Solver,
    meter: Meter,
) -> LotPlan:
    job = make_lot_job(demands, boards, rules, preferences, terms)
    if not job.materials:
        return LotPlan((), terms)
    least = sum(_least_board_cost(job, lots, meter.share(0.05 / len(job.materials))) for lots in job.materials)
    pieces = sum(int(np.minimum(lots.due, PIECES_A_TYPE).sum()) for lots in job.materials)
    solution = solve(job, work.for_search(meter, pieces, 0.96))
    ordering = meter.share(0.3)
    ordered = [
        in_cutting_order(patterns, preferences, ordering.share(1 / (job.periods - done), at_most=0.05))
        for done, patterns in enumerate(solution.patterns)
    ]
    result = replace(job.accounted(ordered), bound=job.cutting_cost + max(solution.bound, least), notes=solution.notes)
    if fault := next(cap_faults(result), None):
        raise NoPlanError(f"this method found no plan within the caps: {fault}")
    # Sums of floats taken in another order must not leave the bound a hair above the cost.
    return replace(result, bound=result.cost) if result.status == "optimal" else result


def _least_board_cost(job: LotJob, lots: MaterialLots, meter: Meter) -> float:
    """All periods as one job at the lowest prices. A stored offcut starts its stages afresh, so they count as free."""
    pooled = replace(lots.job, cost=lots.price.min(axis=0))
    if job.periods > 1 and job.preferences.max_offcuts != 0:
        pooled = replace(pooled, stages=FREE, exact=False)
    if (bound := rules_bound(pooled, greedy_runs(pooled), meter)) == math.inf:
        raise first_stockout(job, pooled, lots.due)
    return bound
