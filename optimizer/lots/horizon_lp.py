"""The LP of the rolling horizon, and the dive that turns its first period into whole boards.

    minimise    cost of boards cut now + a little less than the cost of boards cut later + holding
    subject to  cut now[i]   >= due now[i] + ahead[i]         dual: what a copy is worth today
                cut later[i] >= due later[i] - ahead[i]       dual: what it will cost if it waits

Later boards stay fractional, since they will be planned again, and they are discounted because orders still to come
will give their parts better partners. So a pattern is cut today only if something on it is due, and the rest of that
board goes to the parts that would be dearest to cut later.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints, random_stream
from optimizer.core.job import UNLIMITED, Job, Layout, Run
from optimizer.engine.columns.generation import GAIN, BoundSearch, worth
from optimizer.engine.columns.master import SHORTAGE_COST
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.greedy import greedy_runs
from optimizer.engine.lp import solve_lp, warm_glop
from optimizer.engine.slot_trees import empty_layout

NOW, LATER = 0, 1
DISCOUNT = 0.01  # on a board that is cut later
FILLER = 0.95  # of its area's price: all that a part due beyond the horizon is worth today
POOLED_GAP = 0.003  # to which the LP of all the parts together is solved first, for its patterns and duals
ROUNDS, SMOOTHING = 12, 0.7  # of pricing before the dive; more after each board measured no better
STARTS, SEEDS, STEPS = 12, 4, 30  # of local search in a round: from patterns in use, from the recursion, and how long
AREA_COUNTS = 0.1  # of its price, on top of a part's dual, which is zero where the LP has room to spare
FILLING_STEPS = 300  # on each board that is really cut
BOARDS_PRICED = 6  # in one round, and as many offcuts


@dataclass(frozen=True)
class Wanted:
    """Copies by [periods from now, part]; the last row is all that is due beyond the horizon."""

    due: Ints
    holding: Floats  # by part, for one period in stock


@dataclass(frozen=True)
class _Answer:
    cost: float
    runs: tuple[list[tuple[Layout, float]], ...]  # by NOW and LATER, the most used first
    values: Floats  # [NOW or LATER, part]
    prices: Floats  # [NOW or LATER, board]


class _Program:
    def __init__(self, job: Job, wanted: Wanted) -> None:
        self.job = job
        self.left, self.urgent, self.supply = job.demand.copy(), wanted.due[0].copy(), job.supply.copy()
        self._money = float(job.cost.max()) or 1.0
        self._cost = np.array([job.cost, job.cost * (1 - DISCOUNT)])
        self._solver = solver = warm_glop()
        self._rows = [
            [solver.Constraint(n, np.inf) for n in row.tolist()] for row in (self.urgent, self.left - self.urgent)
        ]
        self._limited = np.flatnonzero(job.supply < UNLIMITED // 2).tolist()
        self._board_rows = {board: solver.Constraint(-np.inf, int(job.supply[board])) for board in self._limited}
        self._known: set[object] = set()
        self._columns: list[tuple[int, Layout]] = []
        fair = area_prices(job)
        for part, (now, later) in enumerate(zip(*self._rows, strict=True)):
            self._variable(SHORTAGE_COST * self._money, {now: 1})
            self._variable(self._money, {later: 1})
            for ahead in np.flatnonzero(wanted.due[1:, part]).tolist():
                holding = (ahead + 1) * wanted.holding[part]
                self._variable(holding, {now: -1, later: 1}, int(wanted.due[ahead + 1, part]))
            if beyond := int(wanted.due[-1, part]):
                self._variable(FILLER * fair[part], {later: 1}, beyond)
        self._first_column = solver.NumVariables()

    def _variable(self, cost: float, terms: dict[Any, int], most: float = np.inf) -> None:
        variable = self._solver.NumVar(0, most, "")
        self._solver.Objective().SetCoefficient(variable, cost / self._money)
        for row, coefficient in terms.items():
            row.SetCoefficient(variable, coefficient)

    def add(self, layout: Layout, when: int) -> bool:
        if (when, layout.key) in self._known:
            return False
        self._known.add((when, layout.key))
        self._columns.append((when, layout))
        terms = {self._rows[when][part]: copies for part, copies in layout.counts.items()}
        if layout.board in self._board_rows:
            terms[self._board_rows[layout.board]] = 1
        self._variable(self._cost[when, layout.board], terms)
        return True

    def cut(self, layout: Layout, count: int) -> None:
        for part, copies in layout.counts.items():
            self.left[part] -= copies * count
            self.urgent[part] -= copies * count
            self._rows[NOW][part].SetLb(int(self.urgent[part]))
        self.supply[layout.board] -= count
        if layout.board in self._board_rows:
            self._board_rows[layout.board].SetUb(int(self.supply[layout.board]))

    def solve(self, meter: Meter) -> _Answer | None:
        if (solved := solve_lp(self._solver, meter)) is None:
            return None
        primal, dual, objective = solved
        parts = len(self.left)
        prices = self._cost.copy()
        prices[:, self._limited] -= np.minimum(dual[2 * parts :], 0) * self._money
        use = primal[self._first_column :]
        runs: tuple[list[tuple[Layout, float]], ...] = ([], [])
        for column in np.argsort(-use, kind="stable")[: (use > 1e-6).sum()].tolist():
            when, layout = self._columns[column]
            runs[when].append((layout, float(use[column])))
        values = np.maximum(dual[: 2 * parts], 0).reshape(2, parts) * self._money
        return _Answer(objective * self._money, runs, values, prices)


def area_prices(job: Job) -> Floats:
    """What each part would cost if new boards were cut without waste."""
    new = [not board.offcut for board in job.material.boards]
    rates = (job.cost / np.maximum(job.board_area, 1))[new]
    return job.area * (float(rates.min()) if len(rates) else 0.0)


class Dive:
    def __init__(self, job: Job, wanted: Wanted, meter: Meter) -> None:
        self._job, self._wanted, self._meter = job, wanted, meter
        self._program = _Program(job, wanted)
        self._pricer = Pricer(job, random_stream(meter.seed, 9))
        self._random = np.random.default_rng([meter.seed, 9])
        self._fair = area_prices(job)
        shelves = [layout for layout, _ in greedy_runs(job)]
        pooled = BoundSearch(job, self._pricer, shelves)
        for _ in pooled.rounds(meter.share(0.3), POOLED_GAP):
            pass
        self.later_values = pooled.centre  # what a copy of each part would cost if it waited
        self._centre = np.array([pooled.centre, pooled.centre])
        starts = [layout for layout, _ in pooled.runs] + pooled.master.layouts[-len(job.size) :]
        found = self._pricer.improved(starts, pooled.centre, job.demand, meter, STEPS)
        for layout in [*shelves, *(x for _, x in found), *(x for x, _ in greedy_runs(job.with_demand(wanted.due[0])))]:
            self._offer(layout, None)

    @property
    def worth_cutting(self) -> Ints:
        """The copies that are due, and those that cost no more to hold than to cut later."""
        holding = np.outer(np.arange(len(self._wanted.due)), self._wanted.holding)
        return np.asarray((self._wanted.due * (holding <= self.later_values + AREA_COUNTS * self._fair)).sum(axis=0))

    def runs(self) -> list[Run]:
        """Whole boards for today. They fall short of what is due only if the stock does."""
        program = self._program
        chosen: list[Run] = []
        if answer := self._price(self._meter.share(0.8)):
            self.later_values = np.minimum(answer.values[LATER], self._job.cost.max())
        while answer and not self._meter.cancelled and (run := self._next(answer)):
            program.cut(*run)
            chosen.append(run)
            answer = program.solve(self._meter)
        return chosen + greedy_runs(self._job.with_demand(np.maximum(program.urgent, 0), program.supply))

    def topped_up(self, layout: Layout, values: Floats, left: Ints) -> Layout:
        """The layout cut down to what is `left` and filled again."""
        values = values + AREA_COUNTS * self._fair + 1e-9 * self._job.area / self._job.area.max()
        found = self._pricer.improved([layout], values, left, self._meter, FILLING_STEPS)
        return found[0][1] if found else empty_layout(layout.board)

    def _next(self, answer: _Answer) -> Run | None:
        """The most used of today's patterns. One with nothing due waits, unless it clears a piece off the rack."""
        program = self._program
        is_due, left = program.urgent > 0, np.maximum(self.worth_cutting - (self._job.demand - program.left), 0)
        for layout, use in answer.runs[NOW]:
            clears_rack = self._job.material.boards[layout.board].offcut and use > 0.5
            if program.supply[layout.board] and (clears_rack or is_due[layout.placements[:, 0]].any()):
                filled = self.topped_up(layout, answer.values[NOW], left)
                if not clears_rack and not is_due[filled.placements[:, 0]].any():
                    filled = self.topped_up(layout, answer.values[NOW] + is_due * self._job.cost.max(), left)
                if fitting := [int(left[part]) // copies for part, copies in filled.counts.items()]:
                    return filled, min(max(1, math.floor(use + 1e-6)), int(program.supply[layout.board]), *fitting)
        return None

    def _price(self, meter: Meter) -> _Answer | None:
        job, program = self._job, self._program
        answer = program.solve(meter)
        for _ in range(ROUNDS):
            if answer is None or meter.exhausted:
                break
            self._centre += (1 - SMOOTHING) * (np.minimum(answer.values, job.cost.max()) - self._centre)
            added = 0
            for when, values in enumerate(self._centre):
                starts = self._pricer.some_of([layout for layout, _ in answer.runs[when]], STARTS)
                for board in self._boards():
                    seeds = 1 if job.material.boards[board].offcut else SEEDS
                    starts += self._pricer.uncapped(board, values, meter, seeds, deep=False).layouts
                found = self._pricer.improved(starts, values, job.demand, meter, STEPS)
                added += sum(self._offer(layout, answer) for _, layout in found)
            if added:
                answer = program.solve(meter)
        return answer

    def _boards(self) -> list[int]:
        held = self._random.permutation(np.flatnonzero(self._program.supply > 0)).tolist()
        boards = self._job.material.boards
        return [b for b in held if not boards[b].offcut][:BOARDS_PRICED] + [b for b in held if boards[b].offcut][
            :BOARDS_PRICED
        ]

    def _offer(self, layout: Layout, answer: _Answer | None) -> int:
        added = 0
        for when in (NOW, LATER):
            gains = answer is None or worth(layout, answer.values[when]) > answer.prices[when, layout.board] * (
                1 + GAIN
            )
            added += gains and self._program.add(layout, when)
        self._meter.spend(2e-5 + 4e-5 * added)
        return added
