"""Cut what is due, when it is due."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from optimizer import Budget, Plan, plan
from sim.planning.view import Need, View


def cut_now(view: View, budget: Budget) -> Plan:
    return cut_together(view, view.due_now, budget)


def cut_together(view: View, needs: Iterable[Need], budget: Budget) -> Plan:
    """These needs as one job, by the scenario's method."""
    parts = [need.part for need in needs]
    if not parts:
        return Plan((), view.rules, preferences=view.preferences)
    method, options = view.settings.planning.method, view.settings.planning.options
    wanted = replace(view.preferences, batch_pieces=None, batch_area=None)
    return plan(parts, view.boards, view.rules, wanted, method=method, options=options, budget=budget)
