"""Planning a real period, in which one bad line must not stop the others."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from optimizer import InputError
from scenarios.scenario import Scenario
from sim.planning.planner import PeriodPlan, plan_period
from sim.shop.doubts import never_cut
from sim.state.factory import Factory


def plan_what_can_be_cut(scenario: Scenario, factory: Factory, cancelled: Callable[[], bool] | None) -> PeriodPlan:
    """An import refuses such lines, but they may be older than that check, or pass a limit only together."""
    try:
        return plan_period(scenario, factory, cancelled=cancelled)
    except InputError:
        if not (faults := never_cut([line.part for line in factory.lines], scenario, factory)):
            raise
    held = [line for line in factory.lines if line.key in faults]
    rest = replace(factory, lines=[line for line in factory.lines if line.key not in faults])
    made = plan_period(scenario, rest, cancelled=cancelled)
    notes = (f"Line {line.id} is left out until it is changed or cancelled: {faults[line.key]}." for line in held)
    return replace(made, notes=(*made.notes, *notes))
