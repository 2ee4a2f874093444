"""A plan over several periods as people read it in a terminal."""

from __future__ import annotations

import math
from collections import Counter
from itertools import groupby
from typing import TYPE_CHECKING

from optimizer import Board, LotPeriod, LotPlan, LotTerms, Rules
from reports.text import show_sides
from sawfloor.summary import guessed_prices, parts_text, pattern_table, rules_text
from sawfloor.terminal import facts, figure, show, table

if TYPE_CHECKING:
    from rich.table import Table

_MOST_PERIODS = 20  # that are shown pattern by pattern


def show_lots(plan: LotPlan, rules: Rules) -> None:
    """The details come first, so that the figures are what stays on the screen."""
    busy = list(filter(_is_busy, plan.periods))
    for period in busy[:_MOST_PERIODS]:
        show(f"Period {period.period}", *([pattern_table(period.patterns, rules.unit)] if period.patterns else []))
        show(facts(_movements(period, rules.unit)), "")
    if len(busy) > _MOST_PERIODS:
        show(f"Periods after {busy[_MOST_PERIODS - 1].period} are only summed up; --out and --json have them all.", "")
    show(_period_table(plan), "", facts(_totals(plan, rules)), *(f"Note: {note}" for note in plan.notes))


def _is_busy(period: LotPeriod) -> bool:
    return bool(period.patterns or period.due)


def _movements(period: LotPeriod, unit: str) -> dict[str, str]:
    lists = {
        "Cut": parts_text(period.cut, unit) or "nothing",
        "From stock": parts_text(period.from_stock, unit),
        "Offcuts taken": _offcuts_text(period.offcuts_taken, unit),
        "Parts stored": parts_text(period.stored, unit),
        "Offcuts stored": _offcuts_text(period.offcuts_stored, unit),
    }
    return {label: text for label, text in lists.items() if text}


def _offcuts_text(counts: Counter[Board], unit: str) -> str:
    def name(piece: Board) -> str:
        return f"{piece.material} ({show_sides(piece.length, piece.width, unit)})".strip()

    return ", ".join(f"{number:,} × {name(piece)}" for piece, number in counts.items())


def _period_table(plan: LotPlan) -> Table:
    """Idle periods in a row that look alike share a line, with their cost together."""

    def look(period: LotPeriod) -> object:
        return period.period if _is_busy(period) else _period_cells(period, plan.terms)

    rows = []
    for _, alike in groupby(plan.periods, look):
        first, *rest = periods = list(alike)
        name = f"{first.period}–{rest[-1].period}" if rest else first.period
        rows.append((name, *_period_cells(first, plan.terms), f"{sum(period.cost for period in periods):,.2f}"))
    headers = ("Period", "Boards", "Due", "Cut", "From stock", "Stored", "Offcuts", "Stored m²", "Saw hours", "Cost")
    return table(headers, rows, right=range(len(headers)))


def _period_cells(period: LotPeriod, terms: LotTerms) -> tuple[str, ...]:
    def against(used: float, cap: float) -> str:
        return figure(used) + (f" of {figure(cap)}" if cap < math.inf else "")

    counts = (period.due, period.cut, period.from_stock, period.stored, period.offcuts_stored)
    return (
        f"{period.plan.boards:,}",
        *(f"{pieces.total():,}" for pieces in counts),
        against(period.stored_area, terms.storage_in(period.period)),
        against(period.saw_hours, terms.saw_hours_in(period.period)),
    )


def _totals(plan: LotPlan, rules: Rules) -> dict[str, str]:
    offcuts = sum(period.plan.offcuts_used for period in plan.periods)
    patterns = [pattern for period in plan.periods for pattern in period.patterns]
    split = (
        f"boards {figure(plan.board_cost)}, cutting {figure(plan.cutting_cost)}, holding {figure(plan.holding_cost)}"
    )
    verdict = "this one is optimal" if plan.status == "optimal" else f"a gap of {plan.gap:.2%}"
    return {
        "Boards": f"{plan.boards:,}" + (f" new, and {offcuts:,} from offcuts" if offcuts else ""),
        "Cost": f"{figure(plan.cost)}: {split}" + ("" if plan.terms.prices else guessed_prices(patterns)),
        "Bound": f"no plan costs less than {figure(plan.bound)}: {verdict}",
        "Rules": rules_text(rules),
        "Method": f"{plan.method}, {plan.seconds:.2f} s",
    }
