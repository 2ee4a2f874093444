"""The default method: sweeps of multi-period column generation, held against simpler plans and, if small, model I."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints, random_stream
from optimizer.core.errors import NoPlanError, TooLargeError
from optimizer.lots.baselines import lot_for_lot, period_by_period
from optimizer.lots.job import LotJob, LotSolution, MaterialLots, material_by_material
from optimizer.lots.models import model_1
from optimizer.lots.sweep import sweep
from optimizer.lots.verify import cap_faults

Method = Callable[[LotJob, Meter], LotSolution]
SECONDS_A_LINE = 0.0015  # of an order, below which a sweep cannot solve its LPs
SWEEPS = 6
EXACT_CELLS = 40  # part types times periods, up to which model I is tried
POOLING = 0.04  # of the price of board, that holding may cost in a plan that merely pools periods


def solve(job: LotJob, meter: Meter) -> LotSolution:
    return material_by_material(job, meter, _solve)


class _Best:
    def __init__(self, job: LotJob) -> None:
        self.job = job
        self.solution: LotSolution | None = None
        self.cost, self.bound = math.inf, 0.0
        self.failure = NoPlanError("no plan was found within the budget")

    def consider(self, method: Method, meter: Meter) -> None:
        try:
            solution = method(self.job, meter)
        except NoPlanError as failure:
            self.failure = failure
            return
        plan = self.job.accounted(solution.patterns)
        self.bound = max(self.bound, solution.bound)
        if fault := next(cap_faults(plan), None):
            self.failure = NoPlanError(f"no plan within the caps was found; in the last one tried, {fault}")
        elif plan.cost < self.cost * (1 - 1e-9):
            self.solution, self.cost = solution, plan.cost

    @property
    def proven(self) -> bool:
        return self.cost <= (self.job.cutting_cost + self.bound) * (1 + 1e-9)


def _solve(job: LotJob, meter: Meter) -> LotSolution:
    best, notes = _Best(job), list[str]()
    wanted = SECONDS_A_LINE * sum(lots.weight for lots in job.materials)
    if job.preferences.max_stacks:
        best.consider(_pooled, meter.share(0.5))
        best.consider(lot_for_lot, meter)
        notes.append("under a stack limit, whole periods are pooled or planned alone")
    elif meter.remaining < wanted and not job.capped:
        best.consider(_pooled, meter)
        if job.periods > 3:
            notes.append(
                "the budget is small for so many periods, so they are merely pooled; give it more time or effort"
            )
    else:
        _search(best, meter)
    if best.solution is None:
        raise best.failure
    return replace(best.solution, bound=best.bound, notes=tuple(notes))


def _search(best: _Best, meter: Meter) -> None:
    job = best.job
    small = sum(lots.due.size for lots in job.materials) <= EXACT_CELLS
    began = meter.used
    best.consider(partial(_swept, 0), meter.share(0.3 if small else 0.9))
    one_sweep = meter.used - began
    if small and not meter.exhausted:
        with suppress(TooLargeError):
            best.consider(model_1, meter.share(0.7))
    others: list[Method] = [lot_for_lot, _pooled, *(partial(_swept, turn) for turn in range(1, SWEEPS))]
    for method in others:
        if best.proven or meter.cancelled or (best.solution and meter.remaining < 0.3 * one_sweep):
            return
        best.consider(method, meter.share(0.7, at_most=2 * one_sweep + 0.05))


def _swept(turn: int, job: LotJob, meter: Meter) -> LotSolution:
    """Each turn has its own random stream and its own margin of saw time."""
    return LotSolution(sweep(job, meter, random_stream(meter.seed, turn), (0.5, 1, 0.25, 1.5, 0, 2.5)[turn]))


def _pooled(job: LotJob, meter: Meter) -> LotSolution:
    return period_by_period(job, [_pooled_amounts(lots, job.terms.holding_cost) for lots in job.materials], meter)


def _pooled_amounts(lots: MaterialLots, holding_cost: float) -> Ints:
    """Whenever something is due, cut with it all that is known and due within the periods that holding allows."""
    periods = len(lots.due)
    reach = int(min(periods, 2 * POOLING * lots.dearest_square_metre / holding_cost)) if holding_cost else periods
    due, released = lots.due.cumsum(axis=0), lots.released.cumsum(axis=0)
    amounts, made = np.zeros_like(due), np.zeros_like(due[0])
    for period in range(periods):
        if (due[period] > made).any():
            amounts[period] = np.minimum(released[period], due[min(period + reach, periods - 1)]) - made
            made += amounts[period]
    return amounts
