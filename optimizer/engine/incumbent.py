"""The best plan so far, and the best bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from optimizer.core.job import Job, Run
from optimizer.engine.bounds import TOLERANCE, cost_step


@dataclass
class Incumbent:
    job: Job
    bound: float
    runs: Sequence[Run] = ()
    cost: float = math.inf
    last_fill: float = 1.0  # the least that the emptiest board has held, in a plan of this cost

    @property
    def proven(self) -> bool:
        """Also true when it is proven that there is no plan."""
        return self.cost <= self.bound * (1 + 10 * TOLERANCE)

    @property
    def target(self) -> float:
        """A limit on cost that every better plan is within, and this one is not."""
        return self.cost - cost_step(self.job) / 2

    def offer(self, runs: Sequence[Run]) -> bool:
        """Take the runs if they cover the demand from the stock at a lower cost."""
        job = self.job
        cost = job.cost_of(runs)
        if cost >= self.cost * (1 - TOLERANCE):
            return False
        if (job.made_by(runs) < job.demand).any() or (job.boards_in(runs) > job.supply).any():
            return False
        self.runs, self.cost, self.last_fill = list(runs), cost, 1.0
        return True

    def bounded_by(self, bounds: Iterable[float]) -> Iterator[None]:
        """Take each bound that is better, and pause after it."""
        for bound in bounds:
            self.bound = max(self.bound, bound)
            yield

    def note_last_board(self, fill: float) -> float:
        self.last_fill = min(self.last_fill, fill)
        return self.last_fill

    def learn_from(self, other: Incumbent) -> None:
        self.bound = max(self.bound, other.bound)
        if other.cost < self.cost:
            self.runs, self.cost, self.last_fill = other.runs, other.cost, other.last_fill
        elif other.cost == self.cost:
            self.note_last_board(other.last_fill)
