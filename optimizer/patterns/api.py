"""`best_pattern`: from the user's parts and boards to the one most valuable pattern, verified."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from optimizer.core.budget import Budget, Meter
from optimizer.core.clock import importing
from optimizer.core.domain import Board, Part, Preferences, Rules
from optimizer.core.methods import Options, choose
from optimizer.core.result import Plan
from optimizer.core.verify import verified
from optimizer.patterns.methods import METHODS


def best_pattern(
    parts: Iterable[Part],
    boards: Iterable[Board],
    rules: Rules | None = None,
    preferences: Preferences | None = None,
    *,
    method: str = "auto",
    options: Options | None = None,
    budget: Budget | None = None,
) -> Plan:
    """The most value from any one of the boards. Quantities are caps, and a part without a value is worth its area.

    Raises `InputError` for bad input, and `NoPlanError` if no part fits any board.
    """
    parts, boards = list(parts), list(boards)
    rules, preferences = rules or Rules(), preferences or Preferences()
    preferences.refuse_batches("a single board")
    if method == "auto" and preferences.max_stacks:
        method = "and-or"  # the exact search does not count kinds of part
    solve = choose(METHODS, method, options, preferences.max_stacks)
    with importing():
        from optimizer.patterns.pipeline import best_board
    meter = Meter(budget or Budget())
    result = verified(best_board(parts, boards, rules, preferences, solve, meter), parts, boards)
    return replace(result, method=method, seconds=meter.seconds)
