"""`plan`: from the user's parts and boards to a verified plan."""

from __future__ import annotations

from collections.abc import Iterable

from optimizer.core.budget import Budget, Meter
from optimizer.core.clock import importing
from optimizer.core.domain import Board, Part, Preferences, Rules
from optimizer.core.methods import Options, choose
from optimizer.core.result import Plan
from optimizer.core.verify import verified
from optimizer.cutting.methods import METHODS


def plan(
    parts: Iterable[Part],
    boards: Iterable[Board],
    rules: Rules | None = None,
    preferences: Preferences | None = None,
    *,
    method: str = "auto",
    options: Options | None = None,
    budget: Budget | None = None,
) -> Plan:
    """Cut every part at the least cost. Raises `InputError` for bad input and `NoPlanError` if it cannot be done."""
    parts, boards = list(parts), list(boards)
    rules, preferences = rules or Rules(), preferences or Preferences()
    solve = choose(METHODS, method, options, preferences.max_stacks)
    with importing():
        from optimizer.cutting.pipeline import solve_job
    meter = Meter(budget or Budget())
    result = verified(solve_job(parts, boards, rules, preferences, solve, meter), parts, boards)
    return Plan(
        result.patterns,
        rules,
        bound=result.bound,
        preferences=preferences,
        method=method,
        seconds=meter.seconds,
        notes=result.notes,
    )
