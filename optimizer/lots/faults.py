"""The gate for a plan over several periods. Like the gate for one job, it reads only patterns and the user's input."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from optimizer.core.domain import Board
from optimizer.core.identity import line_key
from optimizer.core.tree import Pattern
from optimizer.core.verify import BOUND_SLACK, pattern_faults, stock_faults
from optimizer.lots.result import LotPlan, offcuts_of
from optimizer.lots.terms import DemandLike

SLACK = 1e-6  # hours or m² by which a sum of floats may pass its cap


def lot_faults(plan: LotPlan, demands: Sequence[DemandLike], boards: Sequence[Board]) -> list[str]:
    found = [*_pattern_faults(plan), *_board_faults(plan, boards), *_demand_faults(plan, demands), *cap_faults(plan)]
    if plan.gap > BOUND_SLACK and plan.cost < plan.bound:
        found.append(f"the plan's cost of {plan.cost} is better than its bound of {plan.bound}")
    return found


def cap_faults(plan: LotPlan) -> Iterator[str]:
    for period in plan.periods:
        wanted, number = period.plan.preferences, period.period
        figures = (
            (period.saw_hours, plan.terms.saw_hours_in(number), "saw hours"),
            (period.stored_area, plan.terms.storage_in(number), "m² of storage"),
            (period.offcuts_stored.total(), wanted.max_offcuts, "places for offcuts"),
            (period.plan.max_open_stacks, wanted.max_stacks, "open stacks"),
        )
        for needed, cap, what in figures:
            if cap is not None and needed > cap + SLACK:
                yield f"period {number} needs {needed:,.6g} {what}, and the cap is {cap:,.6g}"


def _pattern_faults(plan: LotPlan) -> Iterator[str]:
    for period in plan.periods:
        wanted = period.plan.preferences
        for number, pattern in enumerate(period.patterns, 1):
            where = f"period {period.period}, pattern {number}"
            yield from (f"{where}: {fault}" for fault in pattern_faults(pattern, period.plan.rules))
            if wanted.keep_offcuts and not all(wanted.keeps(piece.length, piece.width) for piece in pattern.offcuts):
                yield f"{where}: an offcut is too small to keep"


def _board_faults(plan: LotPlan, boards: Sequence[Board]) -> Iterator[str]:
    """Every board is an offcut made in an earlier period, or else comes from the stock."""
    rack: Counter[Board] = Counter()
    bought: list[Pattern] = []
    for period in plan.periods:
        for pattern in period.patterns:
            if pattern.board not in rack:
                bought.append(pattern)
                continue
            rack[pattern.board] -= pattern.count
            if rack[pattern.board] < 0:
                yield f"period {period.period} cuts more of {pattern.board.label} than were stored"
        rack.update(offcuts_of(period.patterns))
    yield from stock_faults(bought, boards)


def _demand_faults(plan: LotPlan, demands: Sequence[DemandLike]) -> Iterator[str]:
    """By the end of each period, a part is cut at least as often as it was due and at most as it was released."""
    due: list[Counter[tuple[object, ...]]] = [Counter() for _ in plan.periods]
    released: list[Counter[tuple[object, ...]]] = [Counter() for _ in plan.periods]
    names = {line_key(line.part): line.part.name for line in demands}
    for line in demands:
        due[line.period - 1][line_key(line.part)] += line.part.quantity
        released[line.release - 1][line_key(line.part)] += line.part.quantity
    ahead: Counter[tuple[object, ...]] = Counter()
    allowed: Counter[tuple[object, ...]] = Counter()
    for period, asked, known in zip(plan.periods, due, released, strict=True):
        ahead.subtract(asked)
        allowed.update(known)
        for part, copies in period.plan.produced.items():
            ahead[line_key(part)] += copies
            allowed[line_key(part)] -= copies
        yield from (f"part '{names[key]}' is late in period {period.period}" for key in asked if ahead[key] < 0)
        unasked = (part for part in period.plan.produced if allowed[line_key(part)] < 0)
        yield from (f"part '{part.name}' is cut unasked in period {period.period}" for part in unasked)
