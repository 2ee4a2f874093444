"""A period by column generation: the LP of a window of periods that starts with it, and a dive on its own patterns.

    minimise    price[t, board(p)] x[t, p] + holding * area[i] stock[t, i]
    subject to  sum of copies[i, p] x[t, p] + stock[t - 1, i] - stock[t, i] >= due[t, i]    dual: the part's value then
                the supply of each board, and in each period the saw hours and the storage

Each material has a bucket for each period. Later periods stay fractional until their turn.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Flags, Floats, Ints
from optimizer.core.job import Job, Layout, Run
from optimizer.engine import work
from optimizer.engine.columns.diving import dive
from optimizer.engine.columns.generation import ByLocalSearch, Pricing, generate
from optimizer.engine.columns.master import Bucket, Master, Usage
from optimizer.engine.greedy import greedy_runs
from optimizer.engine.lp import WHOLE
from optimizer.engine.portfolio import finish
from optimizer.lots.board_by_board import board_by_board
from optimizer.lots.inventory import Inventory
from optimizer.lots.workday import Workday

OVERTIME_COST = 30.0  # of one board's saw time past the cap, in boards
DELAY = 1e-4  # of a board's price, added to holding so that nothing is cut early without a reason
ROWS_A_SECOND = 450  # of parts, that a window can afford
LEAST_ROWS, MOST_ROWS = 60, 400
SMOOTHING, DRIFT = (0.7, 0.0), 0.2
TOP_ROUNDS, DIVE_ROUNDS = 12, 2
BREADTH, STEPS, BOARDS, SEEDS = 10, 50, 4, 3  # of local search in a round
TOPPING_STEPS = 150  # of local search on a single board that is really cut


def by_window(workday: Workday, meter: Meter) -> None:
    """What the LP has no time for is filled board by board."""
    end = _window_end(workday, meter)
    if not meter.exhausted and any(inventory.caps(end)[0].any() for inventory in workday.inventories):
        window, diving = WindowMaster(workday, end, meter), meter.share(0.9)
        pricing = Pricing(window.propose, SMOOTHING, DRIFT)
        if finish(generate(window, pricing, diving.share(0.45), TOP_ROUNDS)):
            finish(dive(window, lambda _: window.cut_some(diving), pricing, diving, DIVE_ROUNDS, share=0.2))
        for material in window.materials:
            material.hand_on()
    board_by_board(workday, meter)


def _window_end(workday: Workday, meter: Meter) -> int:
    """As far as the LP stays affordable, and on through any stretch that the saw cannot keep up with."""
    most, backlog = np.clip(ROWS_A_SECOND * meter.remaining, LEAST_ROWS, MOST_ROWS), workday.backlog()
    end = min(workday.period + 2, workday.end)
    while end < workday.end:
        rows = sum(np.count_nonzero(inventory.caps(end + 1)) for inventory in workday.inventories)
        if rows > (3 * most if backlog[end - workday.period - 1] else most):
            break
        end += 1
    return end


class WindowMaster(Master):
    """The LP of a window. Periods are counted from the present one, and saw time in full boards."""

    def __init__(self, workday: Workday, end: int, meter: Meter) -> None:
        super().__init__(max(float(inventory.lots.price.max()) for inventory in workday.inventories))
        self.workday, self.end, self.span = workday, end, range(end - workday.period)
        self.saw = [self.lp.row() for _ in self.span] if workday.terms.saw_hours is not None else []
        self.storage = [self.lp.row() for _ in self.span] if workday.terms.storage is not None else []
        for row in self.saw:
            self.lp.column(OVERTIME_COST * self.lp.money, [(row, -1)])
        self.materials = [_Material(self, inventory, meter) for inventory in workday.inventories]
        self._searches = {bucket: material.search for material in self.materials for bucket in material.buckets}
        self.buckets += self._searches
        self.after([])

    @property
    def is_pressed(self) -> Flags:
        """By period, whether the saw is short of time."""
        return np.asarray(self.duals[self.saw] < 0 if self.saw else np.zeros(len(self.span), np.bool_))

    def propose(self, bucket: Bucket, values: Floats, meter: Meter) -> list[Layout]:
        return self._searches[bucket](bucket, values, meter)

    def cut_some(self, meter: Meter) -> list[Run]:
        return [run for material in self.materials for run in material.cut_some(meter)]

    def after(self, runs: Sequence[Run]) -> WindowMaster:
        """The limits are read from the workday, which knows which of the runs' parts were really cut."""
        workday = self.workday
        for step, row in enumerate(self.saw):
            later = workday.terms.saw_hours_in(workday.period + step + 1) - workday.reserves[step]
            self.lp.set_row(row, high=max(0.0, later if step else workday.hours_left) / workday.board_hours)
        for row, room in zip(self.storage, workday.room_left().tolist(), strict=False):
            self.lp.set_row(row, high=max(0.0, room))
        for material in self.materials:
            material.set_limits()
        return self


class _Material:
    """One material's buckets, the columns of its stock of parts, and the rounding of its present period."""

    def __init__(self, window: WindowMaster, inventory: Inventory, meter: Meter) -> None:
        self._window, self._inventory, workday = window, inventory, window.workday
        self.search = ByLocalSearch(workday.pricers[inventory], BREADTH, STEPS, BOARDS, SEEDS)
        self.buckets: list[Bucket] = []
        times = [workday.terms.hours_for(*counts) / workday.board_hours for counts in ((1, 0), (0, 1))]
        for step, (job, need) in enumerate(self._periods()):
            usage = [Usage(window.saw[step], *times)] if window.saw else []
            bucket = Bucket(window.lp, job, need, before=self.buckets[-1] if step else None, usage=usage)
            bucket.centre = inventory.lots.part_area * inventory.lots.dearest_square_metre
            if not bucket.add(layout for period, layout in inventory.columns if period == workday.period + step):
                bucket.add(layout for layout, _ in greedy_runs(job.with_demand(need, self._new_supply())))
            self.buckets.append(bucket)
        self._stock = self._stock_columns()
        meter.spend(work.WINDOW_SETUP(sum(len(bucket.rows) for bucket in self.buckets)))

    def set_limits(self) -> None:
        # The present period goes last: its supply counts for the rows that all share.
        for bucket, limits in reversed(list(zip(self.buckets, self._periods(), strict=True))):
            bucket.limit(*limits)
        for (step, part), column in self._stock.items():
            self._window.lp.set_most(column, int(self.buckets[step].job.demand[part] - self.buckets[step].need[part]))

    def cut_some(self, meter: Meter) -> list[Run]:
        """Cut the whole uses of the present period, or else one board; nothing if it needs no more."""
        used, due = self.buckets[0].runs, self._inventory.due_now()
        if whole := [run for layout, use in used if self._cut(*(run := (layout, math.floor(use + WHOLE))))]:
            return whole
        serving = [layout for layout, _ in used if due[layout.placements[:, 0]].any()]
        # Cutting ahead must be worth half a board, unless the saw will be short of time.
        if not serving and sum(use for _, use in used) < (0.2 if self._window.is_pressed[1:].any() else 0.5):
            return []
        filled = (self._topped_up(layout, meter) for layout in serving or [used[0][0]])
        return next(([(layout, 1)] for layout in filled if self._cut(layout, 1)), [])

    def hand_on(self) -> None:
        """Leave the next window the patterns that look best, the present period's among those of the next."""
        first, inventory = self._window.workday.period, self._inventory
        pools = ((step, bucket.columns(len(bucket.rows) // 2)) for step, bucket in enumerate(self.buckets))
        inventory.columns = [
            (first + max(step, 1), x) for step, pool in pools for x in pool if x.board < inventory.new_boards
        ]

    def _periods(self) -> list[tuple[Job, Ints]]:
        """For each bucket, its job and its need. Leftovers are on offer only in the present period."""
        inventory, end = self._inventory, self._window.end
        supplies = [inventory.job.supply.copy(), *[self._new_supply()] * (end - inventory.period - 1)]
        return [
            (replace(inventory.job, demand=caps, supply=supply, cost=inventory.cost_in(inventory.period + step)), need)
            for step, (caps, need, supply) in enumerate(
                zip(inventory.caps(end), inventory.needs(end), supplies, strict=True)
            )
        ]

    def _new_supply(self) -> Ints:
        supply = self._inventory.job.supply
        return np.where(np.arange(len(supply)) < self._inventory.new_boards, supply, 0)

    def _stock_columns(self) -> dict[tuple[int, int], int]:
        window, lots, stock = self._window, self._inventory.lots, {}
        rate = window.workday.terms.holding_cost + DELAY * lots.dearest_square_metre
        for step, (bucket, following) in enumerate(zip(self.buckets, self.buckets[1:], strict=False)):
            for part in sorted(bucket.rows.keys() & following.rows.keys()):
                area = float(lots.part_area[part])
                terms = [(bucket.rows[part], -1.0), (following.rows[part], 1.0)]
                stock[step, part] = window.lp.column(
                    rate * area, terms + [(row, area) for row in window.storage[step : step + 1]]
                )
        return stock

    def _cut(self, layout: Layout, count: int) -> bool:
        return count > 0 and self._window.workday.cut(self._inventory, layout, count, self._worth_cutting())

    def _topped_up(self, layout: Layout, meter: Meter) -> Layout:
        """Without the copies that are cut by now, with whatever else fits, and with no less of what is due."""
        job, due, caps = self._inventory.job, self._inventory.due_now(), self._worth_cutting()
        by_area = job.area / job.board_area.max() * self._window.lp.money
        values = np.minimum(self.buckets[0].values, 2 * by_area) + by_area

        def served(layout: Layout) -> float:
            return float(np.minimum(job.made_by([(layout, 1)]), due) @ job.area)

        for urgency in (1.15, 3.0):
            urgent = values * np.where(due > 0, urgency, 1)
            for filled in self.search.pricer.improved([layout], urgent, caps, meter, TOPPING_STEPS):
                if served(filled) >= served(layout):
                    return filled
        return layout

    def _worth_cutting(self) -> Ints:
        """By part: what is due now, and later copies whose value then pays for holding them."""
        window, inventory = self._window, self._inventory
        holding = window.workday.terms.holding_cost * np.outer(window.span, inventory.lots.part_area)
        pays = holding <= np.array([bucket.values for bucket in self.buckets]) * (1 + WHOLE)
        pays |= window.is_pressed[:, None]  # the saw will have no time for them then
        return np.asarray(np.minimum((inventory.needs(window.end) * pays).sum(axis=0), inventory.caps(window.end)[0]))
