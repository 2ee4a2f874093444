"""What every method's answer goes through: a cutting order in each period, the accounts and the bound."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from optimizer.core.budget import Meter
from optimizer.core.domain import Board, Preferences, Rules
from optimizer.core.errors import NoPlanError
from optimizer.core.result import Plan
from optimizer.core.tree import Pattern
from optimizer.lots.job import LotJob, LotSolution, make_lot_job
from optimizer.lots.result import LotPlan, accounts
from optimizer.lots.terms import Demand, LotTerms
from optimizer.lots.verify import cap_faults
from optimizer.stacks.ordering import cutting_order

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
    solution = solve(job, meter.share(0.92))
    ordering = meter.share(0.4)
    plans = []
    for done, patterns in enumerate(solution.patterns):
        share = ordering.share(1 / (job.periods - done), at_most=0.05)
        plans.append(Plan(_in_cutting_order(patterns, preferences, share), rules, preferences=preferences))
    bound = job.cutting_cost + max(solution.bound, sum(lots.least_board_cost() for lots in job.materials))
    result = LotPlan(tuple(accounts(plans, demands, terms)), terms, bound=bound, notes=solution.notes)
    if fault := next(cap_faults(result), None):
        raise NoPlanError(f"this method found no plan within the caps: {fault}")
    # Sums of floats taken in another order must not leave the bound a hair above the cost.
    return replace(result, bound=result.cost) if result.status == "optimal" else result


def _in_cutting_order(patterns: Sequence[Pattern], preferences: Preferences, meter: Meter) -> tuple[Pattern, ...]:
    if len(patterns) < 3:
        return tuple(patterns)
    rows = [[preferences.stack_of(part) for part in pattern.yields] for pattern in patterns]
    return tuple(patterns[place] for place in cutting_order(rows, meter))
