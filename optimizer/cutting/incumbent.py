"""The best plan so far, and the best bound."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from optimizer.core.job import Job, Run
from optimizer.cutting.bounds import TOLERANCE, cost_step


@dataclass
class Incumbent:
    job: Job
    bound: float
    runs: Sequence[Run] = ()
    cost: float = math.inf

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
        self.runs, self.cost = list(runs), cost
        return True

    def learn_from(self, other: Incumbent) -> None:
        self.bound = max(self.bound, other.bound)
        if other.cost < self.cost:
            self.runs, self.cost = other.runs, other.cost
