"""A method of `lot_size` as a policy: plan the horizon, and cut its first period."""

from __future__ import annotations

from optimizer import Budget, Demand, LotTerms, Plan, lot_size
from sim.planning.view import View


def cut_now(view: View, budget: Budget) -> Plan:
    demands = [Demand(need.part, need.due - view.period + 1) for need in view.within_horizon]
    if not demands:
        return Plan((), view.rules, preferences=view.preferences)
    costs, method = view.settings.costs, view.settings.planning.policy
    terms = LotTerms(cut_cost=costs.cutting, holding_cost=costs.holding)
    lots = lot_size(demands, view.boards, view.rules, view.preferences, terms, method=method, budget=budget)
    return lots.periods[0].plan
