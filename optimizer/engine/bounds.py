"""Lower bounds on the cost of a job's boards."""

from __future__ import annotations

import math
from decimal import Decimal

import numpy as np

from optimizer.core.compiled import Floats, Ints
from optimizer.core.job import Job

TOLERANCE = 1e-9  # the margin that every bound leaves for rounding


def cost_step(job: Job) -> float:
    """Every plan's cost is a whole multiple of this, unless it is so small as to make no difference."""
    costs = [Decimal(repr(cost)) for cost in set(job.cost[job.supply > 0].tolist()) if cost > 0]
    if len(costs) < 2:
        return float(costs[0]) if costs else 1.0
    scale = 10 ** max(0, *(-int(cost.as_tuple().exponent) for cost in costs))
    return max(math.gcd(*(int(cost * scale) for cost in costs)) / scale, TOLERANCE * float(min(costs)))


def round_up(job: Job, bound: float) -> float:
    """The least cost at or above the bound that whole boards can add up to."""
    if not 0 < bound < math.inf:
        return max(bound, 0.0)
    bound *= 1 - TOLERANCE
    held = (job.supply > 0) & (job.cost > 0)
    costs = np.unique(job.cost[held]).tolist()
    sums = np.zeros(1)
    for cost in costs[1:]:
        most = min(math.ceil(bound / cost), int(job.supply[job.cost == cost].sum()))
        if len(sums) * (most + 1) > 200_000:
            step = cost_step(job)
            return math.ceil(bound / step) * step if step > 2 * TOLERANCE * max(bound, costs[0]) else bound
        sums = np.add.outer(sums, cost * np.arange(most + 1)).ravel()
    if not costs:
        return bound
    return float((sums + costs[0] * np.ceil(np.maximum(bound - sums, 0) / costs[0])).min())


def covering_bound(job: Job, total: float, capacity: Floats) -> float:
    """The least cost of boards, in fractions, to hold a `total` of some measure of which a board holds `capacity`.

    With the LP's duals as the measure this is Farley's bound. It is infinite if the stock cannot hold the total.
    """
    cost, total = 0.0, total * (1 - TOLERANCE)
    usable = np.flatnonzero((capacity > 0) & (job.supply > 0))
    for board in usable[np.argsort(job.cost[usable] / capacity[usable])].tolist():
        if capacity[board] == math.inf:
            return 0.0
        if total <= job.supply[board] * capacity[board]:
            return float(cost + total / capacity[board] * job.cost[board])
        cost += job.supply[board] * job.cost[board]
        total -= job.supply[board] * capacity[board]
    return math.inf if total > 0 else 0.0


def quick_bound(job: Job) -> float:
    """By area and, on one size of board, by areas after dual feasible functions have rescaled each side."""
    bound = covering_bound(job, float(job.area @ job.demand), job.board_area)
    held = np.flatnonzero(job.supply > 0)
    if len(held) == 1 and job.board_area[held[0]] and bound < math.inf:
        capacity = np.zeros(len(job.supply))
        capacity[held] = 1
        bound = max(bound, covering_bound(job, _rescaled_area(job, job.board_size[held[0]]), capacity))
    return round_up(job, bound)


def _rescaled_area(job: Job, board: Ints) -> float:
    """The most boards that any pair of rescalings proves; a part that may turn counts the way that proves least."""
    may_stand, may_lie = (job.size <= board).all(axis=1), (job.size[:, ::-1] <= board).all(axis=1) & job.rotate
    # A part that fits only one way has that way twice.
    upright = np.concatenate([may_stand, ~may_lie])[:, None]
    sides = np.where(upright, np.tile(job.size, (2, 1)), np.tile(job.size[:, ::-1], (2, 1)))
    lengths, widths = (rescalings(sides[:, axis], int(board[axis])) for axis in range(2))
    demand, best = job.demand * (may_stand | may_lie), 0.0
    # The mean of the two ways is quick to find for every pair, and few pairs can then beat the best.
    ceilings = np.einsum("ap,bp->ab", lengths * np.tile(demand, 2), widths).ravel() / 2
    order = np.argsort(-ceilings, kind="stable")
    for first in range(0, len(order), 32):
        if ceilings[order[first]] <= best:
            break
        length, width = np.divmod(order[first : first + 32], len(widths))
        areas = (lengths[length] * widths[width]).reshape(len(length), 2, -1)
        best = max(best, float((areas.min(axis=1) @ demand).max()))
    return best


def rescalings(sizes: Ints, whole: int) -> Floats:
    """Rows of shares such that sizes which fit side by side never add up to more than 1 (Fekete and Schepers)."""
    rows = [sizes / whole]
    for k in range(1, 5):
        rows.append(np.where((k + 1) * sizes % whole == 0, sizes / whole, (k + 1) * sizes // whole / k))
    cutoffs = np.unique(np.minimum(sizes, whole - sizes + 1))
    cutoffs = cutoffs[(cutoffs > 0) & (2 * cutoffs <= whole)]
    for cutoff in cutoffs[:: 1 + len(cutoffs) * len(sizes) // 8000][:40].tolist():
        rows.append(np.where(sizes > whole - cutoff, 1.0, np.where(sizes < cutoff, 0.0, sizes / whole)))
    return np.array(rows)
