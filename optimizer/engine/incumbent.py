"""The best plan so far, and the best bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from optimizer.core.job import Job, Run
from optimizer.core.limits import SAME
from optimizer.engine.bounds import cost_step


@dataclass
class Incumbent:
    """A job's cheapest runs so far, which are empty until some cover the demand, and its highest bound."""

    job: Job
    bound: float
    runs: Sequence[Run] = ()
    cost: float = math.inf
    last_fill: float = 1.0  # the least that the emptiest board has held, in a plan of this cost

    @property
    def proven(self) -> bool:
        """Also true when it is proven that there is no plan."""
        return self.cost <= self.bound * (1 + SAME)

    @property
    def target(self) -> float:
        """A limit on cost that every better plan is within, and this one is not."""
        return min(self.cost - cost_step(self.job) / 2, self.cost * (1 - 2 * SAME))

    @property
    def boards(self) -> int:
        return sum(count for _, count in self.runs)

    @property
    def progress(self) -> str:
        return f"cost {self.cost:,.6g}, at least {self.bound:,.6g}" if self.runs else "looking for a plan"

    def offer(self, runs: Sequence[Run], last_fill: float = 1.0) -> bool:
        """Take the runs if they cover the demand from the stock at a lower cost."""
        job, cost = self.job, self.job.cost_of(runs)
        is_cheaper = cost < self.cost * (1 - SAME)
        if is_cheaper and (job.made_by(runs) >= job.demand).all() and (job.boards_in(runs) <= job.supply).all():
            self.runs, self.cost, self.last_fill = list(runs), cost, last_fill
            return True
        if cost <= self.cost:
            self.last_fill = min(self.last_fill, last_fill)
        return False

    def bounded_by(self, bounds: Iterable[float]) -> Iterator[None]:
        """Take each bound that is better, and pause after it."""
        for bound in bounds:
            self.bound = max(self.bound, bound)
            yield

    def learn_from(self, other: Incumbent) -> None:
        self.bound = max(self.bound, other.bound)
        if other.cost < self.cost:
            self.runs, self.cost, self.last_fill = other.runs, other.cost, other.last_fill
        elif other.cost == self.cost:
            self.last_fill = min(self.last_fill, other.last_fill)
