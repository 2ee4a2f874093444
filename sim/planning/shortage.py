"""When boards or saw time are short, the most urgent needs are cut and the rest wait."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from optimizer import Budget, NoPlanError, Plan, Schedule
from optimizer.core.materials import material_key, split_by_material
from sim.planning.lot_for_lot import cut_together
from sim.planning.view import Need, View

TRIALS = 5
TRIAL_EFFORT = 0.25  # of the period's own
FULL_ENOUGH = 0.93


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
    view: View, plan: Plan, timed: Schedule, limit: float, budget: Budget, time: Callable[[Plan], Schedule]
) -> tuple[Plan, Schedule]:
    """Plan again for less, until the saws finish just within `limit` seconds. Time is taken to grow with area."""
    area = whole = float(sum(part.area * count for part, count in plan.produced.items()))
    least = min(whole, float(min(pattern.areas["part"] for pattern in plan.patterns)))
    finish, fitted = timed.finish, False
    for _ in range(TRIALS):
        area = max(least, min(whole, area * limit / finish * (1 + FULL_ENOUGH) / 2))
        try:
            trial = cut_together(view, _first_area(view.needs, area), _trial(budget))
        except NoPlanError:
            break
        finish = (trial_timed := time(trial)).finish
        fits = finish <= limit
        if finish > timed.finish if fitted and fits else finish < timed.finish and not fitted:
            plan, timed, fitted = trial, trial_timed, fits
        if FULL_ENOUGH * limit <= finish <= limit or (area == least and not fits) or not finish:
            break
    return plan, timed


def _trial(budget: Budget) -> Budget:
    return replace(budget, effort=budget.effort * TRIAL_EFFORT)


def _boards_left(view: View, plan: Plan) -> View:
    boards = []
    for board in view.boards:
        used = sum(p.count for p in plan.patterns if replace(p.board, quantity=board.quantity) == board)
        boards.append(board if board.quantity is None else replace(board, quantity=max(0, board.quantity - used)))
    return replace(view, boards=tuple(boards))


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
        pieces, effort = (enough + too_many) // 2, _trial(budget)
    return best


def _first_area(needs: Sequence[Need], area: float) -> list[Need]:
    return _first(needs, Decimal(area), lambda need: need.part.area)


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
