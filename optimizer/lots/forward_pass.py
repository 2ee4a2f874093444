"""Plan the periods in order, each with an eye on those that follow."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from optimizer.core import limits
from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, random_stream
from optimizer.engine import work
from optimizer.engine.greedy import greedy_runs
from optimizer.lots.inventory import Inventory, Room
from optimizer.lots.job import LotJob, LotSolution
from optimizer.lots.stockout import stockout
from optimizer.lots.workday import Workday

MARGINS = (0.5, 1.0, 0.25, 1.5, 0.0, 2.5)  # boards of saw time kept in reserve for each material, by turn


def forward_pass(
    plan_period: Callable[[Workday, Meter], None], turn: int, overruns: Floats, job: LotJob, meter: Meter
) -> LotSolution:
    """The plan keeps every limit, except that what is due may overrun the saw hours.

    `overruns` is by how many hours earlier forward passes did so in each period. That much more is cut before it.
    """
    room, stream = Room(job), random_stream(meter.seed, turn)
    inventories = [Inventory(job, lots, room) for lots in job.materials]
    reserves = overruns + MARGINS[turn] * len(inventories) * job.board_hours
    weights = np.sum([np.minimum(lots.due, 10).sum(axis=1) + 1.0 for lots in job.materials], axis=0)
    if job.terms.saw_hours is not None:
        weights[:] = weights.mean()  # the work may fall in any period
    # By period, what it takes to finish from there without searching. A deadline needs a margin on that.
    closing = (2 if meter.timed else 1) * work.PERIOD_CLOSING.each["pieces"] * weights[::-1].cumsum()[::-1]
    for period in range(job.periods):
        meter.report(f"period {period + 1} of {job.periods}")
        for inventory in inventories:
            inventory.open(period)
        if (spare := meter.remaining - closing[period]) > 0 or (job.capped and not (meter.timed or meter.cancelled)):
            # The first period starts without patterns.
            share = (2 if period == 0 else 1.1) * weights[period] / weights[period:].sum()
            plan_period(Workday(inventories, stream, reserves), meter.share(at_most=max(0.0, share * spare)))
        for inventory in inventories:
            _cut_the_rest(inventory)
        for inventory in inventories:
            over = sum(other.hours() for other in inventories) - job.terms.saw_hours_in(period + 1)
            if over > 0 and job.terms.part_seconds:
                inventory.postpone(math.ceil(min(3600 * over / job.terms.part_seconds, limits.PIECES)))
            meter.spend(work.PERIOD_CLOSING(sum(len(x.placements) for x, _ in inventory.runs)))
            inventory.close()
    by_inventory = [inventory.patterns() for inventory in inventories]
    return LotSolution([[p for patterns in by_inventory for p in patterns[period]] for period in range(job.periods)])


def _cut_the_rest(inventory: Inventory) -> None:
    if not (due := inventory.due_now()).any():
        return
    rest = inventory.job.with_demand(due, inventory.job.supply.copy())
    runs = greedy_runs(rest)
    if (missing := due - rest.made_by(runs)).any():
        raise stockout(inventory.problem, inventory.lots.job, inventory.period, missing)
    for layout, count in runs:
        inventory.cut(layout, count, rest.made_by([(layout, count)]))
