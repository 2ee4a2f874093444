"""`plan`: from the user's parts and boards to a verified plan."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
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
    partial: bool = False,
) -> Plan:
    """Cut every part at the least cost. Raises `InputError` for bad input and `NoPlanError` if it cannot be done.

    Where the stock is short, the error says what to buy. With `partial` there is a plan all the same, for what the
    stock allows, with the rest in its `uncut` and `to_buy`.
    """
    parts, boards = list(parts), list(boards)
    rules, preferences = rules or Rules(), preferences or Preferences()
    with importing():
        from optimizer.batches.auto import solve_in_batches
        from optimizer.cutting.buying import within_stock
        from optimizer.cutting.pipeline import solve_job, solver_for
        from optimizer.cutting.whole_boards import WholeBoards

        solve = solver_for(method, options, preferences)

    def solve_all(lines: Sequence[Part], stock: Sequence[Board], wanted: Preferences, meter: Meter) -> Plan:
        whole = WholeBoards(lines, stock, rules)
        if wanted.has_batches:
            return solve_in_batches(lines, whole.stock, rules, wanted, solve, meter, whole)
        return whole.added_to(solve_job(whole.lines, whole.stock, rules, wanted, solve, meter), {0: lines})

    meter = Meter(budget or Budget())
    result = verified(within_stock(solve_all, parts, boards, rules, preferences, meter, partial=partial), parts, boards)
    return replace(result, method=method, seconds=meter.seconds)
