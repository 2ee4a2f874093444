"""The rolling horizon: cut what is due, and with it the later parts that make the best boards."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from optimizer import Budget, Plan
from optimizer.core.identity import part_key, with_quantity
from sim.planning.lot_for_lot import cut_together
from sim.planning.view import Need, View

USABLE = 0.92  # of the saws' time; the rest goes to set-ups, waiting and an uneven split between saws
GLANCE = 0.02  # of the effort, for a rough plan that shows how fast the saws will be


def cut_now(view: View, budget: Budget) -> Plan:
    """Where later periods lack the saw time for what falls due in them, the excess is cut today."""
    plan = _planned(view, view.needs, budget)
    if len(view.within_horizon) == len(view.due_now):
        return plan
    sample = (
        plan
        if plan.patterns
        else cut_together(view, view.within_horizon, replace(budget, effort=GLANCE * budget.effort))
    )
    pace = _seconds_an_area(view, sample)
    area = _area_for_today(view, pace)
    return _planned(view, _brought_forward(view, area), budget) if area > _made_in_time(view, plan) else plan


def _planned(view: View, needs: Sequence[Need], budget: Budget) -> Plan:
    from optimizer.lots.rolling_horizon import plan_ahead  # it loads the compiled engine

    farthest = view.period + 2 * (view.horizon - 1)  # as far again, for parts that only fill spare room
    return plan_ahead(
        [(need.part, max(0, need.due - view.period)) for need in needs if need.due <= farthest],
        view.boards,
        view.rules,
        view.preferences,
        budget,
        horizon=view.horizon,
        holding_cost=view.settings.costs.holding,
    )


def _seconds_an_area(view: View, plan: Plan) -> float:
    """Saw time for a unit of the parts' area, on the average saw."""
    seconds = 0.0
    for pattern in plan.patterns:
        saws = [saw for saw in view.saws if saw.can_cut(pattern, view.rules.unit)]
        times = [saw.pattern_setup_time + sum(c.seconds for c in saw.cycles(pattern, view.rules.unit)) for saw in saws]
        seconds += sum(times) / max(1, len(times))
    return seconds / float(sum(pattern.count * pattern.areas["part"] for pattern in plan.patterns))


def _area_for_today(view: View, pace: float) -> float:
    """The least that leaves no later period of the horizon short, as far as today's own time allows."""
    capacity = [USABLE * seconds / pace if pace else math.inf for seconds in view.seconds]
    due = [0.0] * view.horizon
    for need in view.within_horizon:
        due[max(0, need.due - view.period)] += _area(need)
    short = max(a - b for a, b in zip(accumulate(due), accumulate([0.0, *capacity[1:]]), strict=True))
    return min(short, capacity[0])


def _made_in_time(view: View, plan: Plan) -> float:
    """The area of the plan's parts that are due within the horizon, give or take a rounding."""
    wanted: Counter[str] = Counter()
    for need in view.within_horizon:
        wanted[part_key(need.part)] += need.part.quantity
    return 1.001 * sum(float(part.area) * min(n, wanted[part_key(part)]) for part, n in plan.produced.items())


def _brought_forward(view: View, area: float) -> list[Need]:
    """The needs, with the most urgent `area` of them due today."""
    needs = []
    for need in view.needs:
        early = min(need.part.quantity, max(0, math.ceil(area / float(need.part.area))))
        area -= _area(need)
        for quantity, due in ((early, view.period), (need.part.quantity - early, need.due)):
            if quantity:
                needs.append(replace(need, part=with_quantity(need.part, quantity), due=due))
    return needs


def _area(need: Need) -> float:
    return float(need.part.area * need.part.quantity)
