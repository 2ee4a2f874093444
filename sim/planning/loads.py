"""The work that the saws face, in seconds: that of the known needs, and that of orders still to come."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optimizer import Board, Part
from optimizer.core.identity import ShapeKey, material_key, shape_key
from optimizer.core.materials import board_costs, fits
from optimizer.core.sizes import square_metres
from sim.planning.saws import piece_seconds
from sim.planning.view import View, can_load

Floats = NDArray[np.float64]

UNPRICED = 50  # Without a price, a late line counts for this many boards or hours, for each hour of the longest line.
LEAST_SPREAD = 0.5  # of the mean, for arrivals that were seen in only one period; it fades as more are


@dataclass(frozen=True)
class Loads:
    """Arrays by need, in the view's order."""

    view: View

    @cached_property
    def pieces(self) -> Floats:
        return np.array([need.part.quantity for need in self.view.needs], np.float64)

    @cached_property
    def piece_area(self) -> Floats:
        """In m²."""
        scale = square_metres(Decimal(1), self.view.rules.unit)
        return np.array([scale * float(need.part.area) for need in self.view.needs])

    @cached_property
    def waits(self) -> NDArray[np.int64]:
        """Periods until it is due."""
        return np.array([max(0, need.due - self.view.period) for need in self.view.needs], np.int64)

    @cached_property
    def board_price(self) -> float:
        """Of a usual board. Small sums are measured against it."""
        return float(np.median([price for price in board_costs(self.view.boards).values() if price] or [1.0]))

    @cached_property
    def late_price(self) -> Floats:
        """Of one period. Each step of priority counts as one more line."""
        priority = np.array([need.priority for need in self.view.needs], np.float64)
        dearest = max(self.board_price, *(3600 * kind.overtime_price for kind in self.view.kinds))
        longest = (self.pieces * self.piece_seconds.min(axis=1)).max(initial=3600) / 3600
        price = self.view.settings.costs.late or UNPRICED * dearest * longest
        return np.asarray(price * (1 + np.abs(priority)) ** np.sign(priority))

    @cached_property
    def piece_seconds(self) -> Floats:
        """[need, kind of saw]; infinite where that saw takes no board that holds the part."""
        view, wanted = self.view, Counter[ShapeKey]()
        shapes = [shape_key(need.part) for need in view.needs]
        for shape, need in zip(shapes, view.needs, strict=True):
            wanted[shape] += need.part.quantity
        boards: dict[object, list[list[Board]]] = {}
        known: dict[ShapeKey, list[float]] = {}
        for shape, need in zip(shapes, view.needs, strict=True):
            if shape not in known:
                if (material := material_key(need.part)) not in boards:
                    boards[material] = self._boards_by_kind(need.part)
                known[shape] = self._seconds(need.part, wanted[shape], boards[material])
        return np.array([known[shape] for shape in shapes]).reshape(len(shapes), len(view.kinds))

    def unknown(self, periods: int) -> tuple[Floats, Floats]:
        """For today and each later period: the mean and variance of the m² due by then that are not yet ordered."""
        seen, lead = self.view.arrivals, self.view.settings.planning.lead_periods
        by_notice = np.zeros((max(1, len(seen)), periods))
        for row, areas in zip(by_notice, seen, strict=False):
            for notice, area in areas:
                if notice - lead < periods:
                    row[max(0, notice - lead)] += area
        # An order that comes r periods from now is due by period t if its notice is at most t - r.
        within = by_notice.cumsum(axis=1)[:, :-1]
        mean = within.mean(axis=0)
        variance = np.maximum(within.var(axis=0), (LEAST_SPREAD * mean) ** 2 / len(by_notice))
        return np.concatenate([[0.0], mean.cumsum()]), np.concatenate([[0.0], variance.cumsum()])

    def _boards_by_kind(self, part: Part) -> list[list[Board]]:
        view = self.view
        largest_first = sorted(view.boards_for(part), key=lambda board: -board.area)
        return [[b for b in largest_first if can_load(b, part, kind.saws[:1], view.rules)] for kind in view.kinds]

    def _seconds(self, part: Part, wanted: int, boards: list[list[Board]]) -> list[float]:
        rules, seconds = self.view.rules, []
        for kind, own in zip(self.view.kinds, boards, strict=True):
            board = next((board for board in own if fits(part, board, rules)), None)
            seconds.append(max(1e-6, piece_seconds(kind.saws[0], part, wanted, board, rules)) if board else np.inf)
        return seconds
