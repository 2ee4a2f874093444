"""What a forward pass through the periods has cut so far, and what it still owes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from optimizer.core.assemble import to_pattern, without_surplus
from optimizer.core.compiled import Floats, Ints
from optimizer.core.domain import Board
from optimizer.core.job import Job, Layout, Run
from optimizer.core.sizes import square_metres
from optimizer.core.tree import Pattern
from optimizer.lots.job import LotJob, MaterialLots, shapes_of, storing
from optimizer.lots.result import offcuts_of, stored_board

OFFERED = 6  # kinds of leftover that one period may take, for each material
REMEMBERED = 60


class Leftover(NamedTuple):
    """A leftover that a later period could cut."""

    made: int  # the period
    board: Board


class Room:
    """What materials share: by period, the storage and the rack places that are still free, and boards in stock."""

    def __init__(self, job: LotJob) -> None:
        places = job.preferences.max_offcuts
        self.unit = job.rules.unit
        self.sharers: dict[Board, list[tuple[Inventory, int]]] = {}  # who may cut a board, and by which number
        self.area = np.array([job.terms.storage_in(period + 1) for period in range(job.periods)])
        self.places = np.full(job.periods, np.inf if places is None else places, np.float64)

    def most_of(self, leftover: Leftover, until: int) -> float:
        span = slice(leftover.made, until)
        return float(
            min(self.places[span].min(), self.area[span].min() / square_metres(leftover.board.area, self.unit))
        )

    def hold(self, leftover: Leftover, until: int, count: int) -> None:
        self.area[leftover.made : until] -= count * square_metres(leftover.board.area, self.unit)
        self.places[leftover.made : until] -= count


class Inventory:
    """One material's parts, boards and leftovers. A leftover counts as stored only once a later period cuts it.

    During a period, `job` has the stock's boards and then the leftovers on offer, each at the cost of having held it.
    """

    def __init__(self, problem: LotJob, lots: MaterialLots, room: Room) -> None:
        self.problem, self.lots, self.room = problem, lots, room
        self.job = replace(lots.job, supply=lots.job.supply.copy())
        self.period = 0
        self.runs: list[Run] = []
        self.columns: list[tuple[int, Layout]] = []  # by period, for the next window to start from
        self._due = np.vstack([np.zeros_like(lots.due[0]), lots.due.cumsum(axis=0)])  # before each period
        self._released = lots.released.cumsum(axis=0)
        self._made, self._made_before = np.zeros((2, len(lots.job.demand)), np.int64)
        self._leftovers: Counter[Leftover] = Counter()
        self._offers: list[tuple[Leftover, int]] = []
        self._patterns: list[list[Pattern]] = []
        self._stored: list[Counter[Board]] = []
        for number, board in enumerate(lots.job.material.boards):
            room.sharers.setdefault(board, []).append((self, number))

    @property
    def new_boards(self) -> int:
        return len(self.lots.job.supply)

    def due_now(self) -> Ints:
        return np.asarray(np.maximum(self._due[self.period + 1] - self._made, 0))

    def needs(self, end: int) -> Ints:
        """[period from now to `end`, part]: what is due and not yet cut."""
        return np.asarray(np.diff(np.maximum(self._due[self.period : end + 1], self._made), axis=0))

    def caps(self, end: int) -> Ints:
        """Likewise, the most that it can be of use to cut."""
        wanted = np.minimum(self._released[self.period : end], self._due[end])
        return np.asarray(np.maximum(wanted - np.maximum(self._due[self.period : end], self._made), 0))

    def stock_area(self, end: int, more: Ints | int = 0) -> Floats:
        """By period from now to `end`, the m² of parts already cut that wait at its end."""
        return np.asarray(np.maximum(self._made + more - self._due[self.period + 1 : end + 1], 0) @ self.lots.part_area)

    def cost_in(self, period: int) -> Floats:
        return np.concatenate([self.lots.price[period], self.job.cost[self.new_boards :]])

    def open(self, period: int) -> None:
        self.period, self.runs, self._offers = period, [], []
        self._made_before = self._made.copy()
        for leftover, count in self._leftovers.items():
            if len(self._offers) < OFFERED and (count := int(min(count, self.room.most_of(leftover, period)))) > 0:
                self.room.hold(leftover, period, count)
                self._offers.append((leftover, count))
        self.job = self._with_offers()

    def cut(self, layout: Layout, count: int, parts: Ints) -> None:
        """Of what the boards yield, only `parts` will be cut."""
        self.runs.append((layout, count))
        self._take(layout.board, count)
        self._made += parts

    def hours(self) -> float:
        """The saw time of this period so far."""
        boards = sum(count for _, count in self.runs)
        return self.problem.terms.hours_for(boards, int((self._made - self._made_before).sum()))

    def postpone(self, pieces: int) -> None:
        """Leave uncut up to so many of this period's parts that are not yet due, the smallest first."""
        early = np.maximum(self._made - np.maximum(self._made_before, self._due[self.period + 1]), 0)
        order = np.argsort(self.job.area)
        self._made[order] -= np.diff(np.minimum(early[order].cumsum(), pieces), prepend=0)

    def close(self) -> None:
        job, period = self.job, self.period
        runs = without_surplus(job.with_demand(self._made - self._made_before), self.runs)
        self._patterns.append([to_pattern(job, layout, count) for layout, count in runs])
        self._stored.append(Counter())
        used = job.boards_in(runs)
        for board, needless in enumerate((job.boards_in(self.runs) - used).tolist()):
            self._take(board, -needless)
        for (leftover, offered), taken in zip(self._offers, used[self.new_boards :].tolist(), strict=True):
            self.room.hold(leftover, period, taken - offered)
            self._leftovers[leftover] -= taken
            self._stored[leftover.made][leftover.board] += taken
        self.room.area[period] -= self.stock_area(period + 1)[0]
        self._remember_leftovers()

    def patterns(self) -> list[list[Pattern]]:
        free = self.problem.keeps_for_free
        periods = zip(self._patterns, self._stored, strict=True)
        return [storing(patterns, stored | offcuts_of(patterns) if free else stored) for patterns, stored in periods]

    def _take(self, board: int, count: int) -> None:
        for inventory, number in self.room.sharers.get(self.job.material.boards[board], [(self, board)]):
            inventory.job.supply[number] -= count

    def _with_offers(self) -> Job:
        job, material, rules = self.lots.job, self.lots.job.material, self.problem.rules
        boards = tuple(leftover.board for leftover, _ in self._offers)
        sizes = [[int((side + rules.kerf) // job.step) for side in (board.length, board.width)] for board in boards]
        prices = self.lots.price[self.period].tolist()
        return replace(
            job,
            board_size=np.array([*job.board_size.tolist(), *sizes], np.int64),
            cost=np.array([*prices, *(self._holding(leftover, self.period) for leftover, _ in self._offers)]),
            supply=np.array([*self.job.supply[: self.new_boards], *(count for _, count in self._offers)], np.int64),
            material=replace(material, boards=material.boards + boards, costs=(*prices, *[0.0] * len(boards))),
        )

    def _holding(self, leftover: Leftover, until: int) -> float:
        area = square_metres(leftover.board.area, self.problem.rules.unit)
        return self.problem.terms.holding_cost * area * (until - leftover.made)

    def _remember_leftovers(self) -> None:
        """The largest that a part still to be cut fits in, while holding them costs less than new board."""
        job, kerf = self.lots.job, self.problem.rules.kerf
        sizes = shapes_of(job, self._made < job.demand)
        least = int(sizes.min()) * job.step - kerf if len(sizes) else 0

        def holds_a_part(sides: Sequence[Decimal]) -> bool:
            return bool((sizes <= [int((side + kerf) // job.step) for side in sides]).all(axis=1).any())

        for pattern in self._patterns[-1]:
            for leaf in pattern.leaves:
                sides = leaf.length, leaf.width
                if leaf.kind != "part" and min(sides) >= least and self.lots.may_keep(*sides) and holds_a_part(sides):
                    self._leftovers[Leftover(self.period, stored_board(pattern, leaf))] += pattern.count
        worth_holding = [
            (leftover, count)
            for leftover, count in self._leftovers.items()
            if count
            and self.problem.terms.holding_cost * (self.period + 1 - leftover.made) <= self.lots.dearest_square_metre
            and holds_a_part((leftover.board.length, leftover.board.width))
        ]
        worth_holding.sort(key=lambda entry: (-entry[0].board.area, -entry[0].made))
        self._leftovers = Counter(dict(worth_holding[:REMEMBERED]))
