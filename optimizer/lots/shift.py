"""One period of a sweep: the saw time and the storage that its materials share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optimizer.core.compiled import Floats, Ints, Stream
from optimizer.core.job import Layout
from optimizer.cutting.pricing import Pricer
from optimizer.lots.ledger import Ledger

HORIZON = 40  # periods that a sweep looks ahead
BOARD_TO_PARTS = 1.2  # by area, to estimate the saw time of later periods


class Shift:
    """`margin` is saw time, in boards, that later periods are expected to lose to rounding."""

    def __init__(self, ledgers: Sequence[Ledger], stream: Stream, margin: float) -> None:
        self.ledgers, self.margin = ledgers, margin * len(ledgers)
        self.terms, self.period = ledgers[0].problem.terms, ledgers[0].period
        self.end = min(self.period + HORIZON, ledgers[0].problem.periods)
        self.pricers = {ledger: Pricer(ledger.job, stream) for ledger in ledgers}
        self.hours_left = self.terms.saw_hours_in(self.period + 1)
        self.board_hours = max(self.terms.hours_for(1, ledger.lots.parts_a_board) for ledger in ledgers) or 1.0

    def room_left(self) -> Floats:
        stock = sum(ledger.stock_area(self.end) for ledger in self.ledgers)
        return np.asarray(self.ledgers[0].room.area[self.period : self.end] - stock)

    def backlog(self) -> Floats:
        """By period from now, about how many saw hours of later work must be done by its end."""
        ahead = np.zeros(self.end - self.period)
        if self.terms.saw_hours is None:
            return ahead
        hours = np.full(len(ahead), self.margin * self.board_hours)
        for ledger in self.ledgers:
            job = ledger.job
            boards = BOARD_TO_PARTS * job.area / job.board_area.max()
            hours += ledger.needs(self.end) @ (self.terms.hours_for(1, 0) * boards + self.terms.hours_for(0, 1))
        for step in range(len(ahead) - 1, 0, -1):
            ahead[step - 1] = max(0.0, ahead[step] + hours[step] - self.terms.saw_hours_in(self.period + step + 1))
        return ahead

    def cut(self, ledger: Ledger, layout: Layout, count: int, wanted: Ints) -> bool:
        """Cut the parts that are due, and as many others of the `wanted` as the limits allow. False if that is none."""
        if (count := min(count, int(ledger.job.supply[layout.board]))) < 1:
            return False
        parts = np.minimum(ledger.job.made_by([(layout, count)]), wanted)
        due = np.minimum(parts, ledger.due_now())
        room = None if self.terms.storage is None else self.room_left() + ledger.stock_area(self.end) + 1e-9
        while (parts > due).any() and (
            self.terms.hours_for(count, parts.sum()) > self.hours_left + 1e-9
            or (room is not None and (ledger.stock_area(self.end, parts) > room).any())
        ):
            part = np.argmax(parts - due)
            parts[part] -= max(1, (parts[part] - due[part]) // 8)
        if not parts.any():
            return False
        ledger.cut(layout, count, parts)
        self.hours_left -= self.terms.hours_for(count, parts.sum())
        return True
