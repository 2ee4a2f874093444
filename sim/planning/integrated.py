"""Plan the periods of the horizon together."""

from __future__ import annotations

from optimizer import Budget, Plan
from sim.planning.lot_for_lot import cut_together
from sim.planning.view import View


def cut_now(view: View, budget: Budget) -> Plan:
    """Whenever something falls due, cut all that is due within the horizon as one job."""
    return cut_together(view, view.within_horizon if view.due_now else [], budget)
