"""The master problem of column generation, on GLOP.

    minimise    sum of cost[board(p)] x[p]                over patterns p, with x >= 0
    subject to  sum of copies[i, p] x[p] >= demand[i]     dual: the value of part i
                sum of x[p] on board b   <= supply[b]     dual: the premium on board b

A pattern is worth adding when the value of its parts exceeds its board's cost and premium.
Costs are divided by the dearest board's, because GLOP runs here without its own scaling.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats
from optimizer.core.job import UNLIMITED, Job, Layout
from optimizer.engine.lp import solve_lp, warm_glop

SHORTAGE_COST = 1000.0  # of a part that no pattern supplies, in dearest boards


@dataclass(frozen=True)
class Relaxation:
    """The LP's answer, in the job's money."""

    cost: float
    runs: list[tuple[Layout, float]]  # the patterns in use, the most used first
    values: Floats  # by part
    prices: Floats  # by board: its cost and premium
    short: bool  # some demand is met by no pattern


class Master:
    """With `capped`, copies of a part beyond its demand count for nothing, which makes the LP round far better."""

    def __init__(self, job: Job, layouts: Iterable[Layout] = (), *, capped: bool = True) -> None:
        self.job = job
        self.capped = capped
        self.layouts: list[Layout] = []
        self._demand = job.demand.tolist()
        self._money = float(job.cost.max()) or 1.0
        self._known: set[object] = set()
        self._unpaid = 0  # columns whose work no meter has seen yet
        self._solver = solver = warm_glop()
        self._objective = solver.Objective()
        self._parts, self._boards = np.flatnonzero(job.demand), np.flatnonzero(job.supply < UNLIMITED // 2)
        self._part_rows = {i: solver.Constraint(self._demand[i], solver.infinity()) for i in self._parts.tolist()}
        self._board_rows = {b: solver.Constraint(-solver.infinity(), int(job.supply[b])) for b in self._boards.tolist()}
        for row in self._part_rows.values():
            shortage = solver.NumVar(0, solver.infinity(), "")
            row.SetCoefficient(shortage, 1)
            self._objective.SetCoefficient(shortage, SHORTAGE_COST)
        self.add(layouts)

    def add(self, layouts: Iterable[Layout]) -> int:
        """How many of them were new."""
        before, demand = len(self.layouts), self._demand
        for layout in layouts:
            entries = tuple((i, min(n, demand[i]) if self.capped else n) for i, n in layout.counts.items() if demand[i])
            if not entries or (layout.board, entries) in self._known:
                continue
            self._known.add((layout.board, entries))
            self.layouts.append(layout)
            boards = self._solver.NumVar(0, np.inf, "")
            self._objective.SetCoefficient(boards, self.job.cost[layout.board] / self._money)
            for part, copies in entries:
                self._part_rows[part].SetCoefficient(boards, copies)
            if layout.board in self._board_rows:
                self._board_rows[layout.board].SetCoefficient(boards, 1)
        self._unpaid += len(self.layouts) - before
        return len(self.layouts) - before

    def solve(self, meter: Meter) -> Relaxation | None:
        meter.spend(3e-5 * self._unpaid)
        self._unpaid = 0
        if (answer := solve_lp(self._solver, meter)) is None:
            return None
        primal, dual, objective = answer
        rows = len(self._parts)
        values, prices = np.zeros(len(self._demand)), self.job.cost.copy()
        values[self._parts] = np.maximum(dual[:rows], 0) * self._money
        prices[self._boards] -= np.minimum(dual[rows:], 0) * self._money
        use = primal[rows:]
        runs = [(self.layouts[p], float(use[p])) for p in np.argsort(-use, kind="stable")[: (use > 1e-7).sum()]]
        return Relaxation(objective * self._money, runs, values, prices, bool(primal[:rows].sum() > 1e-6))
