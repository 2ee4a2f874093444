"""The LP over the next few periods, with its patterns generated as they pay.

    minimise    price[t, board(p)] x[t, p] + holding * area[i] stock[t, i]
    subject to  sum of copies[i, p] x[t, p] + stock[t - 1, i] - stock[t, i] >= due[t, i]    dual: the part's value then
                the supply of each board, and in each period the saw hours and the storage

A pattern enters period t when the value of its parts exceeds its board's price, premium and saw time.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints
from optimizer.core.job import UNLIMITED, Layout
from optimizer.engine.columns.generation import GAIN, worth
from optimizer.engine.columns.master import SHORTAGE_COST
from optimizer.engine.greedy import greedy_runs
from optimizer.engine.lp import solve_lp, warm_glop
from optimizer.engine.slot_trees import empty_layout
from optimizer.lots.inventory import Inventory
from optimizer.lots.workday import Workday

OVERTIME_COST = 30.0  # of one board's saw time past the cap, in dearest boards
DELAY = 1e-4  # of a board's price, added to holding so that nothing is cut early without a reason
SMOOTHING, DRIFT = 0.7, 0.2
STARTS, STEPS, BOARDS_PRICED = 10, 50, 4
SECONDS_A_COLUMN = 5e-5


class Window:
    """Periods are counted from the present one here."""

    def __init__(self, workday: Workday, end: int, meter: Meter) -> None:
        self.workday, self.terms, self.first, self.end = workday, workday.terms, workday.period, end
        self.span = range(end - self.first)
        self.solver = warm_glop()
        self.money = max(float(inventory.lots.price.max()) for inventory in workday.inventories) or 1.0
        self.saw = [self.row() for _ in self.span] if self.terms.saw_hours is not None else []
        self.storage = [self.row() for _ in self.span] if self.terms.storage is not None else []
        for row in self.saw:
            self.column(OVERTIME_COST * self.money, {row: -1})
        self.hour_values = np.zeros(len(self.span))
        self.blocks = [Block(self, inventory, meter) for inventory in workday.inventories]

    def row(self) -> Any:
        return self.solver.Constraint(-np.inf, np.inf)

    def column(self, cost: float, terms: dict[Any, float]) -> Any:
        variable = self.solver.NumVar(0, np.inf, "")
        self.solver.Objective().SetCoefficient(variable, cost / self.money)
        for row, coefficient in terms.items():
            row.SetCoefficient(variable, coefficient)
        return variable

    def solve(self, rounds: int, meter: Meter) -> bool:
        """Take up what the inventories have cut, and price so many rounds. False if the LP could not be solved."""
        self._set_limits(meter)
        solved = self._read(meter)
        for _ in range(rounds):
            if not solved or meter.exhausted:
                break
            if not any(sum(block.price(smoothing, meter) for block in self.blocks) for smoothing in (SMOOTHING, 0.0)):
                break
            if not self._read(meter):
                break
        return solved

    def _set_limits(self, meter: Meter) -> None:
        for step, row in enumerate(self.saw):
            later = self.terms.saw_hours_in(self.first + step + 1) - self.workday.reserves[step]
            row.SetUb(max(0.0, later if step else self.workday.hours_left) / self.workday.board_hours)
        for row, room in zip(self.storage, self.workday.room_left().tolist(), strict=False):
            row.SetUb(max(0.0, room))
        for block in self.blocks:
            block.set_limits(meter)

    def _read(self, meter: Meter) -> bool:
        if (answer := solve_lp(self.solver, meter)) is None:
            return False
        primal, dual, _ = answer
        if self.saw:
            self.hour_values = -dual[[row.index() for row in self.saw]] * self.money / self.workday.board_hours
        for block in self.blocks:
            block.read(primal, dual * self.money)
        return True


class Block:
    """One material's rows and columns, and its share of the LP's last answer."""

    def __init__(self, window: Window, inventory: Inventory, meter: Meter) -> None:
        self.window, self.inventory, self.pricer = window, inventory, window.workday.pricers[inventory]
        job = inventory.job
        self.needs, self.caps = inventory.needs(window.end), inventory.caps(window.end)
        self.values = np.zeros(self.needs.shape)  # [period, part]
        self.premiums = np.zeros(len(job.supply))
        self.used: list[list[tuple[Layout, float]]] = [[] for _ in window.span]
        self._centre = np.tile(inventory.lots.part_area * inventory.lots.dearest_square_metre, (len(window.span), 1))
        self._rows = {(step, part): window.row() for step, part in np.argwhere(self.caps).tolist()}
        self._row_places = [row.index() for row in self._rows.values()]
        self._cells = np.nonzero(self.caps)
        self._supply = {board: window.row() for board in np.flatnonzero(job.supply < UNLIMITED // 2).tolist()}
        self._stock = self._add_stock()
        self._columns: list[tuple[int, Layout]] = []
        self._places: list[int] = []
        self._known: set[object] = set()
        self._turn = 0
        meter.spend(5e-4 + SECONDS_A_COLUMN * len(self._rows))
        for period, layout in inventory.columns:
            if window.first <= period < window.end:
                self.add(period - window.first, layout, meter)
        for step in set(window.span) - {step for step, _ in self._columns}:
            for layout, _ in greedy_runs(job.with_demand(self.needs[step], job.supply * self._new())):
                self.add(step, layout, meter)

    def add(self, step: int, layout: Layout, meter: Meter) -> bool:
        window, caps = self.window, self.caps[step]
        copies = {part: min(count, int(caps[part])) for part, count in layout.counts.items() if caps[part]}
        if not copies or (key := (step, layout.board, tuple(copies.items()))) in self._known:
            return False
        self._known.add(key)
        terms: dict[Any, float] = {self._rows[step, part]: count for part, count in copies.items()}
        if layout.board in self._supply:
            terms[self._supply[layout.board]] = 1
        if window.saw:
            terms[window.saw[step]] = window.terms.hours_for(1, sum(copies.values())) / window.workday.board_hours
        self._places.append(window.column(self.inventory.cost_in(window.first + step)[layout.board], terms).index())
        self._columns.append((step, layout))
        meter.spend(SECONDS_A_COLUMN)
        return True

    def set_limits(self, meter: Meter) -> None:
        self.needs, self.caps = self.inventory.needs(self.window.end), self.inventory.caps(self.window.end)
        needs, spare = self.needs.tolist(), (self.caps - self.needs).tolist()
        for (step, part), row in self._rows.items():
            row.SetLb(needs[step][part])
        for (step, part), stock in self._stock.items():
            stock.SetUb(spare[step][part])
        for board, row in self._supply.items():
            row.SetUb(int(self.inventory.job.supply[board]))
        meter.spend(1e-4 + 2e-6 * len(self._rows))

    def read(self, primal: Floats, dual: Floats) -> None:
        self.values[self._cells] = np.maximum(dual[self._row_places], 0)
        self.premiums[list(self._supply)] = np.maximum(-dual[[row.index() for row in self._supply.values()]], 0)
        use = primal[self._places]
        self.used = [[] for _ in self.window.span]
        for column in np.argsort(-use, kind="stable")[: (use > 1e-7).sum()].tolist():
            step, layout = self._columns[column]
            self.used[step].append((layout, float(use[column])))

    def price(self, smoothing: float, meter: Meter) -> int:
        """Add the patterns that gain at the last duals, sought at smoothed ones, and return how many."""
        window, added = self.window, 0
        blend = smoothing * self._centre + (1 - smoothing) * self.values
        self._centre += DRIFT * (np.minimum(blend, 3 * self._centre.max()) - self._centre)
        self._turn += 1
        for step in window.span:
            if meter.exhausted or not self.caps[step].any():
                continue
            board_charge, part_charge = (
                window.hour_values[step] * window.terms.hours_for(*n) for n in ((1, 0), (0, 1))
            )
            prices = (self.inventory.cost_in(window.first + step) + self.premiums + board_charge) * (1 + GAIN) + 1e-9
            values = np.where(self.caps[step] > 0, np.maximum(blend[step] - part_charge, 0), 0.0)
            starts, true = self._starts(step, values, meter), self.values[step] - part_charge
            for _, layout in self.pricer.improved(starts, values, self.caps[step], meter, STEPS):
                added += worth(layout, true) > prices[layout.board] and self.add(step, layout, meter)
        return added

    def hand_on(self) -> None:
        """Leave the next window the patterns in use and the newest."""
        in_use = [(step, layout) for step, used in enumerate(self.used) for layout, _ in used]
        columns = [*in_use, *self._columns[-len(self._rows) // 2 :]]
        new_boards = self.inventory.new_boards
        self.inventory.columns = [(self.window.first + max(step, 1), x) for step, x in columns if x.board < new_boards]

    def _new(self) -> Ints:
        return (np.arange(len(self.inventory.job.supply)) < self.inventory.new_boards).astype(np.int64)

    def _starts(self, step: int, values: Floats, meter: Meter) -> list[Layout]:
        """Leftovers are on offer only in the present period."""
        supply, new_boards = self.inventory.job.supply, self.inventory.new_boards
        near = [
            x for used in self.used[max(step - 1, 0) : step + 2] for x, _ in used if x.board < new_boards or not step
        ]
        starts = self.pricer.some_of([layout for layout in near if supply[layout.board]], STARTS)
        boards = np.roll(np.flatnonzero(supply[:new_boards]), -self._turn * BOARDS_PRICED)[:BOARDS_PRICED].tolist()
        for board in boards:
            starts += [*self.pricer.uncapped(board, values, meter, 3, deep=False).layouts, empty_layout(board)]
        offers = [] if step else (new_boards + np.flatnonzero(supply[new_boards:])).tolist()
        return starts + [empty_layout(board) for board in offers]

    def _add_stock(self) -> dict[tuple[int, int], Any]:
        window, lots, stock = self.window, self.inventory.lots, {}
        rate = window.terms.holding_cost + DELAY * lots.dearest_square_metre
        for (step, part), row in self._rows.items():
            if self.needs[step, part]:
                window.column(SHORTAGE_COST * window.money, {row: 1})
            if (later := self._rows.get((step + 1, part))) is not None:
                area = float(lots.part_area[part])
                terms = {row: -1.0, later: 1.0, **({window.storage[step]: area} if window.storage else {})}
                stock[step, part] = window.column(rate * area, terms)
        return stock
