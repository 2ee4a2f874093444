"""One period of a forward pass: the saw time and the storage that its materials share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optimizer.core.compiled import Floats, Ints, Stream
from optimizer.core.job import Layout
from optimizer.engine.columns.pricing import Pricer
from optimizer.lots.inventory import Inventory

HORIZON = 40  # periods that a forward pass looks ahead
BOARD_TO_PARTS = 1.2  # by area, to estimate the saw time of later periods
TIGHT = 3  # boards of spare saw time, below which what is due goes before all else


class Workday:
    """The present period, with the saw time that it has left.

    `reserves` is the saw time, by period, that is expected to be lost to rounding and awkward parts.
    """

    def __init__(self, inventories: Sequence[Inventory], stream: Stream, reserves: Floats) -> None:
        self.inventories = inventories
        self.terms, self.period = inventories[0].problem.terms, inventories[0].period
        self.end = min(self.period + HORIZON, inventories[0].problem.periods)
        self.reserves = reserves[self.period : self.end]
        self.pricers = {inventory: Pricer(inventory.job, stream) for inventory in inventories}
        self.hours_left = self.terms.saw_hours_in(self.period + 1)
        self.board_hours = inventories[0].problem.board_hours
        # An offcut takes as long to load as a board, so a saw that is short of time leaves it.
        offered = sum(int(inventory.job.supply[inventory.new_boards :].sum()) for inventory in inventories)
        if self.backlog()[0] or self.spare_boards() < TIGHT + offered:
            for inventory in inventories:
                inventory.job.supply[inventory.new_boards :] = 0

    def spare_boards(self) -> float:
        """About how many boards the saw has time for in this period, beyond what is due."""
        owed = sum(float(self._hours(inventory, inventory.due_now())) for inventory in self.inventories)
        return (self.hours_left - owed) / self.board_hours

    def room_left(self) -> Floats:
        stock = sum(inventory.stock_area(self.end) for inventory in self.inventories)
        return np.asarray(self.inventories[0].room.area[self.period : self.end] - stock)

    def backlog(self) -> Floats:
        """By period from now, about how many saw hours of later work must be done by its end."""
        ahead = np.zeros(self.end - self.period)
        if self.terms.saw_hours is None:
            return ahead
        hours = self.reserves + np.sum([self._hours(x, x.needs(self.end)) for x in self.inventories], axis=0)
        for step in range(len(ahead) - 1, 0, -1):
            ahead[step - 1] = max(0.0, ahead[step] + hours[step] - self.terms.saw_hours_in(self.period + step + 1))
        return ahead

    def cut(self, inventory: Inventory, layout: Layout, count: int, wanted: Ints) -> bool:
        """Cut the parts that are due, and as many others of the `wanted` as the limits allow. False if that is none."""
        if (count := min(count, int(inventory.job.supply[layout.board]))) < 1:
            return False
        parts = np.minimum(inventory.job.made_by([(layout, count)]), wanted)
        due = np.minimum(parts, inventory.due_now())
        room = None if self.terms.storage is None else self.room_left() + inventory.stock_area(self.end) + 1e-9
        owed = sum(self._hours(x, x.due_now() - (due if x is inventory else 0)) for x in self.inventories)
        while (parts > due).any() and (
            self.terms.hours_for(count, parts.sum()) > self.hours_left - owed + 1e-9
            or (room is not None and (inventory.stock_area(self.end, parts) > room).any())
        ):
            part = np.argmax(parts - due)
            parts[part] -= max(1, (parts[part] - due[part]) // 8)
        if not parts.any():
            return False
        inventory.cut(layout, count, parts)
        self.hours_left -= self.terms.hours_for(count, parts.sum())
        return True

    def _hours(self, inventory: Inventory, parts: Ints) -> Floats:
        """About how long it takes to cut these parts, or each row of them."""
        full = parts @ inventory.job.area / inventory.job.board_area.max()
        boards = np.maximum(np.ceil(full - 1e-9), np.round(BOARD_TO_PARTS * full + 0.3))
        return np.asarray(self.terms.hours_for(1, 0) * boards + self.terms.hours_for(0, 1) * parts.sum(axis=-1))
