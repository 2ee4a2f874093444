"""For few set-ups or few open stacks: plan the horizon as one job, and cut those of its boards that cannot wait.

Any part of a sequence keeps its stack limit, and a run that is cut whole needs no second set-up.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from optimizer import Budget, NoPlanError, Pattern, Plan
from optimizer.core.dealing import pool_key
from optimizer.core.sizes import square_metres
from sim.planning.lot_for_lot import cut_together
from sim.planning.view import View


def cut_now(view: View, budget: Budget) -> Plan:
    pooled, key = view.within_horizon if view.due_now else [], pool_key(view.preferences)
    try:
        plan = cut_together(view, pooled, budget)
    except NoPlanError:
        if len(pooled) == len(view.due_now):
            raise
        return cut_together(view, view.due_now, budget)  # the stock reaches only for today
    spare: Counter[object] = Counter()
    for need in pooled[len(view.due_now) :]:
        spare[key(need.part)] += need.part.quantity
    copies = [_copies(view, pattern) for pattern in plan.patterns]
    counts = [pattern.count for pattern in plan.patterns]
    wasteful_first = sorted(range(len(counts)), key=lambda place: -_price(plan.patterns[place]))
    for whole_runs in (True, False) if view.preferences.pattern_cost else (False,):
        for place in wasteful_first:
            waiting = min(counts[place], *(spare[part] // each for part, each in copies[place].items()))
            if waiting < counts[place]:
                waiting = 0 if whole_runs else _worth_leaving(view, plan, plan.patterns[place], waiting)
            counts[place] -= waiting
            spare.subtract({part: waiting * each for part, each in copies[place].items()})
    patterns = tuple(pattern.some_boards(count) for pattern, count in zip(plan.patterns, counts, strict=True) if count)
    return replace(plan, patterns=patterns, bound=0.0)


def _copies(view: View, pattern: Pattern) -> Counter[object]:
    copies, key = Counter[object](), pool_key(view.preferences)
    for part, each in pattern.yields.items():
        copies[key(part)] += each
    return copies


def _price(pattern: Pattern) -> float:
    """Of a unit of its parts' area."""
    return pattern.cost / float(pattern.areas["part"])


def _worth_leaving(view: View, plan: Plan, pattern: Pattern, waiting: int) -> int:
    """Of the boards that could wait: none if a second set-up costs more than they do today, else whole books."""
    wanted = view.preferences
    if not wanted.pattern_cost:
        return waiting
    area = pattern.areas["part"]
    usual = plan.board_cost / float(sum(p.count * p.areas["part"] for p in plan.patterns))
    holding = view.settings.costs.holding * square_metres(area, view.rules.unit) * view.horizon / 2
    each = holding + max(0.0, pattern.cost - usual * float(area))
    if each * waiting <= wanted.pattern_cost:
        return 0
    filling = min(waiting, (waiting - pattern.count) % wanted.book)
    return waiting - filling if each * filling <= wanted.pattern_cost / 2 else waiting
