"""A plan over several periods, and its accounts, which all follow from the patterns."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal

from optimizer.core.domain import Board, Part
from optimizer.core.identity import line_key
from optimizer.core.limits import SAME
from optimizer.core.result import Plan, Status
from optimizer.core.sizes import square_metres
from optimizer.core.tree import Pattern, Piece
from optimizer.lots.terms import DemandLike, LotTerms

STORED_OFFCUT = "stored offcut"


def rack_board(length: Decimal, width: Decimal, material: str, thickness: Decimal | None) -> Board:
    return Board(STORED_OFFCUT, length, width, cost=0, material=material, thickness=thickness, offcut=True)


def stored_board(pattern: Pattern, offcut: Piece) -> Board:
    """The board that a later pattern names when it is cut from this offcut."""
    return rack_board(offcut.length, offcut.width, pattern.material, pattern.thickness)


def offcuts_of(patterns: Iterable[Pattern]) -> Counter[Board]:
    made: Counter[Board] = Counter()
    for pattern in patterns:
        for offcut in pattern.offcuts:
            made[stored_board(pattern, offcut)] += pattern.count
    return made


@dataclass(frozen=True)
class LotPeriod:
    """One period. `plan` holds its patterns in cutting order; whatever is stored is counted at its end.

    Parts that are due come from stock first. Offcuts here are those that the plan makes itself:
    offcuts in the stock are boards like any other, and pay no holding.
    """

    period: int
    plan: Plan
    _: KW_ONLY
    cut: Counter[Part]
    due: Counter[Part]
    from_stock: Counter[Part]
    stored: Counter[Part]
    offcuts_taken: Counter[Board]
    offcuts_stored: Counter[Board]
    stored_area: float
    saw_hours: float
    board_cost: float
    cutting_cost: float
    holding_cost: float

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        return self.plan.patterns

    @property
    def cost(self) -> float:
        return self.board_cost + self.cutting_cost + self.holding_cost


@dataclass(frozen=True)
class LotPlan:
    """What to cut in every period from 1 to the last that has demand, with a bound on the cost of any such plan."""

    periods: tuple[LotPeriod, ...]
    terms: LotTerms
    _: KW_ONLY
    bound: float = 0.0
    method: str = "auto"
    seconds: float = field(default=0.0, compare=False)
    notes: tuple[str, ...] = ()

    @property
    def boards(self) -> int:
        """New boards only."""
        return sum(period.plan.boards for period in self.periods)

    @property
    def board_cost(self) -> float:
        return math.fsum(period.board_cost for period in self.periods)

    @property
    def cutting_cost(self) -> float:
        return math.fsum(period.cutting_cost for period in self.periods)

    @property
    def holding_cost(self) -> float:
        return math.fsum(period.holding_cost for period in self.periods)

    @property
    def cost(self) -> float:
        return self.board_cost + self.cutting_cost + self.holding_cost

    @property
    def status(self) -> Status:
        return "optimal" if math.isclose(self.cost, self.bound, rel_tol=SAME) else "feasible"

    @property
    def gap(self) -> float:
        return 0.0 if self.status == "optimal" else abs(self.cost - self.bound) / max(self.cost, self.bound)


def accounts(plans: Sequence[Plan], demands: Sequence[DemandLike], terms: LotTerms) -> Iterator[LotPeriod]:
    """Carry stock from period to period. A part is named by the first line that asks for it."""
    names: dict[object, Part] = {}
    due: list[Counter[Part]] = [Counter() for _ in plans]
    for line in demands:
        due[line.period - 1][names.setdefault(line_key(line.part), line.part)] += line.part.quantity
    stored: Counter[Part] = Counter()
    rack: Counter[Board] = Counter()
    for period, (plan, asked) in enumerate(zip(plans, due, strict=True), 1):
        cut: Counter[Part] = Counter()
        for part, copies in plan.produced.items():
            cut[names.get(line_key(part), part)] += copies
        taken: Counter[Board] = Counter()
        for pattern in plan.patterns:
            if pattern.board in rack:
                taken[pattern.board] += pattern.count
        from_stock, stored, rack = stored & asked, stored + cut - asked, rack - taken + offcuts_of(plan.patterns)
        area = square_metres(_area(stored) + _area(rack), plan.rules.unit)
        yield LotPeriod(
            period,
            plan,
            cut=cut,
            due=asked,
            from_stock=from_stock,
            stored=stored,
            offcuts_taken=taken,
            offcuts_stored=rack,
            stored_area=area,
            saw_hours=terms.hours_for(plan.boards + plan.offcuts_used, cut.total()),
            board_cost=plan.board_cost,
            cutting_cost=terms.cut_cost * square_metres(_area(cut), plan.rules.unit) + (plan.cost - plan.board_cost),
            holding_cost=terms.holding_cost * area,
        )


def _area(pieces: Mapping[Part, int] | Mapping[Board, int]) -> Decimal:
    return sum((piece.area * count for piece, count in pieces.items()), Decimal(0))
