"""`plan`: from the user's parts and boards to a verified plan."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from optimizer.core.budget import Budget, Meter
from optimizer.core.clock import importing
from optimizer.core.domain import Board, Part, Preferences, Rules
from optimizer.core.methods import Options
from optimizer.core.result import Plan
from optimizer.core.verify import verified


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
    with importing():
        from optimizer.batches.auto import solve_in_batches
        from optimizer.cutting.pipeline import solve_job, solver_for

        solve = solver_for(method, options, preferences)
    meter = Meter(budget or Budget())
    solve_all = solve_in_batches if preferences.has_batches else solve_job
    result = verified(solve_all(parts, boards, rules, preferences, solve, meter), parts, boards)
    return replace(result, method=method, seconds=meter.seconds)
