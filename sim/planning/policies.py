"""The table of planning policies. Each answers a view with the patterns to cut in this period."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from optimizer import Budget, Plan
from sim.planning import integrated, lot_for_lot, lot_sizing
from sim.planning.view import View


@dataclass(frozen=True)
class Policy:
    """`effort` is the counted work for one period, unless the scenario sets its own."""

    cut_now: Callable[[View, Budget], Plan]
    effort: float


POLICIES = {
    "integrated": Policy(integrated.cut_now, 0.4),
    "lot-for-lot": Policy(lot_for_lot.cut_now, 0.12),
    "all-at-once": Policy(lot_sizing.cut_now, 0.12),
    "model-1": Policy(lot_sizing.cut_now, 2.0),
    "model-2": Policy(lot_sizing.cut_now, 2.0),
}
