"""The plan that users get, and the figures that sum it up."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from typing import Literal, TypeVar

from optimizer.core.domain import Part, Preferences, Rules
from optimizer.core.sizes import metres, square_metres
from optimizer.core.tree import Pattern

Status = Literal["optimal", "feasible"]
Stack = TypeVar("Stack", bound=Hashable)


def open_stacks(rows: Sequence[Iterable[Stack]]) -> list[set[Stack]]:
    """The stacks open during each row: a stack is open from its first row through its last."""
    last = {stack: place for place, row in enumerate(rows) for stack in row}
    profile: list[set[Stack]] = []
    carried: set[Stack] = set()
    for place, row in enumerate(rows):
        profile.append(carried | set(row))
        carried = {stack for stack in profile[-1] if last[stack] > place}
    return profile


@dataclass(frozen=True)
class Plan:
    """Patterns in cutting order, with a bound on what any plan under the same rules can reach.

    `goal` says what `objective` and `bound` measure: the least "cost" of a job, the most "value"
    from one board, or the least "length" of a strip.
    """

    patterns: tuple[Pattern, ...]
    rules: Rules
    _: KW_ONLY
    bound: float = 0.0
    goal: Literal["cost", "value", "length"] = "cost"
    preferences: Preferences = field(default_factory=Preferences)
    method: str = "auto"
    seconds: float = field(default=0.0, compare=False)
    notes: tuple[str, ...] = ()

    @property
    def objective(self) -> float:
        if self.goal == "value":
            return math.fsum(n * float(p.area if p.value is None else p.value) for p, n in self.produced.items())
        if self.goal == "length":
            return float(sum(pattern.board.length for pattern in self.patterns))
        return self.cost

    @property
    def status(self) -> Status:
        return "optimal" if math.isclose(self.objective, self.bound, rel_tol=1e-9) else "feasible"

    @property
    def gap(self) -> float:
        """How far the plan may be from the best, as a share of the larger of objective and bound."""
        return 0.0 if self.status == "optimal" else abs(self.objective - self.bound) / max(self.objective, self.bound)

    @property
    def boards(self) -> int:
        """New boards only."""
        return sum(pattern.count for pattern in self.patterns if not pattern.board.offcut)

    @property
    def offcuts_used(self) -> int:
        return sum(pattern.count for pattern in self.patterns if pattern.board.offcut)

    @property
    def offcuts_kept(self) -> int:
        return sum(pattern.count * len(pattern.offcuts) for pattern in self.patterns)

    @property
    def board_cost(self) -> float:
        return math.fsum(pattern.count * pattern.cost for pattern in self.patterns)

    @property
    def cost(self) -> float:
        """Boards, and patterns and metres of cut where they have a price."""
        prices = self.preferences
        cutting = prices.metre_cost * self.cut_length if prices.metre_cost else 0.0
        return self.board_cost + prices.pattern_cost * len(self.patterns) + cutting

    @property
    def cycles(self) -> int:
        """How many books the saw loads."""
        return sum(math.ceil(pattern.count / self.preferences.book) for pattern in self.patterns)

    @property
    def cut_length(self) -> float:
        """Metres over every board, trim cuts included."""
        return metres(sum((p.count * p.cut_length for p in self.patterns), Decimal(0)), self.rules.unit)

    @property
    def areas(self) -> dict[str, float]:
        """The m² that become "part", "offcut", "waste", "trim" and "kerf"."""
        return {
            kind: square_metres(sum((p.count * p.areas[kind] for p in self.patterns), Decimal(0)), self.rules.unit)
            for kind in ("part", "offcut", "waste", "trim", "kerf")
        }

    @property
    def waste(self) -> float:
        """The share of the material cut that becomes no part, kept offcuts included."""
        areas = self.areas
        return 1 - areas["part"] / sum(areas.values()) if self.patterns else 0.0

    @property
    def produced(self) -> Counter[Part]:
        made: Counter[Part] = Counter()
        for pattern in self.patterns:
            made.update({part: pattern.count * copies for part, copies in pattern.yields.items()})
        return made

    @property
    def open_stacks(self) -> list[set[str]]:
        """The stacks open while each pattern is cut."""
        return open_stacks([{self.preferences.stack_of(part) for part in p.yields} for p in self.patterns])

    @property
    def max_open_stacks(self) -> int:
        return max(map(len, self.open_stacks), default=0)
