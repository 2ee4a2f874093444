"""When boards or saw time are short, the most urgent needs are cut and the rest wait."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from optimizer import Budget, NoPlanError, Plan, Schedule
from optimizer.core.errors import TooLargeError
from optimizer.core.identity import material_key
from optimizer.core.materials import boards_left, split_by_material
from optimizer.schedule.saw import material_of
from sim.planning.lot_for_lot import cut_together
from sim.planning.view import Need, View
from sim.state.hours import Hours

TRIALS = 5
TRIAL_EFFORT = 0.25  # of the period's own
MARGIN = 0.03  # of the day, left free when aiming to fill it


class _Trial(NamedTuple):
    area: Decimal
    finish: float
    plan: Plan
    timed: Schedule


def within_stock(view: View, budget: Budget) -> Plan:
    """For each material, the longest run of due needs that its boards can meet."""
    result = cut_together(view, [], budget)
    for material in split_by_material([need.part for need in view.due_now], view.boards):
        keys = {material_key(part) for part in material.parts}
        needs = [need for need in view.due_now if material_key(need.part) in keys]
        # Materials may share a board that names none, or a stack.
        left = _boards_left(view, result)
        longer = replace(result, patterns=result.patterns + _longest_run(left, needs, budget).patterns)
        if longer.max_open_stacks <= (view.preferences.max_stacks or longer.max_open_stacks):
            result = longer
    return replace(result, bound=0.0)


def within_time(
    view: View, plan: Plan, timed: Schedule, hours: Hours, budget: Budget, time: Callable[[Plan], Schedule]
) -> tuple[Plan, Schedule]:
    """Plan again for less, until the saws finish in time. Only lines that are due may run into overtime.

    Time is taken to grow with the area of the parts. Materials that only other saws cut keep their patterns.
    """
    saws, materials = _crowded(timed, hours.limit, view.rules.unit)
    kept = replace(plan, patterns=tuple(p for p in plan.patterns if material_of(p) not in materials), bound=0.0)
    dropped = [pattern for pattern in plan.patterns if material_of(pattern) in materials]
    keys = {material_key(part) for pattern in dropped for part in pattern.yields}
    needs, rest = [need for need in view.needs if material_key(need.part) in keys], _boards_left(view, kept)
    due = sum((need.part.area * need.part.quantity for need in needs if need.due <= view.period), Decimal(0))
    whole = sum((pattern.areas["part"] * pattern.count for pattern in dropped), Decimal(0))
    least = min(pattern.areas["part"] for pattern in dropped)
    trials = [_Trial(whole, _finish(timed, saws), plan, timed)]
    while len(trials) <= TRIALS and (area := _next_area(trials, due, least, hours)):
        try:
            patterns = cut_together(rest, _first(needs, area, lambda need: need.part.area), _lighter(budget)).patterns
            timed = time(plan := replace(kept, patterns=kept.patterns + patterns))
        except (NoPlanError, TooLargeError):
            break
        trials.append(_Trial(area, _finish(timed, saws), plan, timed))
    fitting = [trial for trial in trials if trial.finish <= hours.limit]
    best = max(fitting, key=lambda trial: trial.area) if fitting else min(trials, key=lambda trial: trial.finish)
    return best.plan, best.timed


def _crowded(timed: Schedule, limit: float, unit: str) -> tuple[set[str], set[object]]:
    """The saws that could take some of the work that overflows, and the materials that they cut."""
    overflow = [slot.run.pattern for slots in timed.slots.values() for slot in slots if slot.end > limit]
    saws = {saw.name for saw in timed.saws if any(saw.can_cut(pattern, unit) for pattern in overflow)}
    return saws, {material_of(slot.run.pattern) for saw in saws for slot in timed.slots[saw]}


def _finish(timed: Schedule, saws: set[str]) -> float:
    return max((slot.end for saw in saws for slot in timed.slots[saw]), default=0.0)


def _next_area(trials: Sequence[_Trial], due: Decimal, least: Decimal, hours: Hours) -> Decimal | None:
    """The area that the last trial's pace suggests, or None if that has been tried."""
    pace = float(trials[-1].area) / max(trials[-1].finish, 1e-9)
    in_shifts, in_overtime = (Decimal(pace * seconds * (1 - MARGIN)) for seconds in (hours.regular, hours.limit))
    # Coming close is not enough for what is due: it is tried whole before any of it is let go.
    if in_shifts <= due <= in_overtime * Decimal(1 + 3 * MARGIN) and all(trial.area != due for trial in trials):
        return due
    area = min(trials[0].area, max(least, in_shifts, min(due, in_overtime)))
    return None if any(math.isclose(area, trial.area, rel_tol=MARGIN / 2) for trial in trials) else area


def _lighter(budget: Budget) -> Budget:
    return replace(budget, effort=budget.effort * TRIAL_EFFORT)


def _boards_left(view: View, plan: Plan) -> View:
    return replace(view, boards=tuple(boards_left(view.boards, plan.patterns)))


def _longest_run(view: View, needs: Sequence[Need], budget: Budget) -> Plan:
    """Bisect on the number of pieces, trying all of them first."""
    best = cut_together(view, [], budget)
    enough, too_many = 0, sum(need.part.quantity for need in needs) + 1
    pieces, effort = too_many - 1, budget
    while pieces > enough:
        try:
            best, enough = cut_together(view, _first(needs, pieces, lambda need: 1), effort), pieces
        except NoPlanError:
            too_many = pieces
        pieces, effort = (enough + too_many) // 2, _lighter(budget)
    return best


def _first(needs: Iterable[Need], room: Decimal | int, size: Callable[[Need], Decimal | int]) -> list[Need]:
    """The most urgent pieces that fill `room`; the last of them may reach past it."""
    chosen = []
    for need in needs:
        if room <= 0:
            break
        pieces = min(need.part.quantity, math.ceil(room / size(need)))
        chosen.append(need if pieces == need.part.quantity else replace(need, part=replace(need.part, quantity=pieces)))
        room -= pieces * size(need)
    return chosen
