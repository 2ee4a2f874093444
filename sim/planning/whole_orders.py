"""Cut each order within one batch: those that are due, and with them later ones that share their materials."""

from __future__ import annotations

from dataclasses import replace

from optimizer import Budget, Plan
from optimizer.core.budget import Meter
from optimizer.core.identity import line_key
from sim.planning.view import View

FORMING = 0.25  # of the effort


def cut_now(view: View, budget: Budget) -> Plan:
    # These load the compiled engine.
    from optimizer.api.cutting import solver_for
    from optimizer.batches.auto import cut_batches, rates_of
    from optimizer.batches.forming import fits_a_batch, form_batches, whole_orders
    from optimizer.cutting.by_material import jobs_of

    wanted, rules, planning, meter = view.preferences, view.rules, view.settings.planning, Meter(budget)
    due: dict[object, int] = {}
    for need in view.needs:
        due.setdefault(need.line.order or line_key(need.line), need.due)
    dated = [
        (order, period)
        for order in whole_orders([need.line for need in view.needs], wanted, rules.unit)
        if (period := due[order[0].order or line_key(order[0])]) < view.period + view.horizon
    ]
    oversize = [
        order for order, period in dated if period <= view.period and not fits_a_batch(order, wanted, rules.unit)
    ]
    dated = [(order, period) for order, period in dated if fits_a_batch(order, wanted, rules.unit)]
    batches = [[order] for order in oversize]
    if any(period <= view.period for _, period in dated):
        orders, periods = zip(*dated, strict=True)
        rates = rates_of(jobs_of([line for order in orders for line in order], view.boards, rules, wanted))
        formed = form_batches(orders, rates, wanted, rules.unit, meter.share(FORMING), periods)
        batches += [[orders[place] for place in batch] for batch in formed]
    if not batches:
        return Plan((), rules, preferences=wanted)
    # The rack takes a period's offcuts only at its end.
    solve = solver_for(planning.method, planning.options, wanted)
    plan = cut_batches(batches, view.boards, rules, wanted, solve, meter, hand_on_offcuts=False)
    notes = (f"Order '{order[0].order}' is larger than a batch, and was cut as one of its own." for order in oversize)
    return replace(plan, notes=(*plan.notes, *notes))
