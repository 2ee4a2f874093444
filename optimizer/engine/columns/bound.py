"""Farley's bound, which holds for every plan under the job's rules.

Give the parts any values. If no pattern on board b is worth more than ceiling[b], every plan needs boards whose
ceilings add up to the value of the demand. The LP's duals only suggest good values, so its tolerances cannot harm it.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence
from typing import Protocol

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, random_stream
from optimizer.core.job import Job, Layout, Run, Solution
from optimizer.engine.bounds import covering_bound, quick_bound, round_up
from optimizer.engine.columns.generation import Pricing, generate
from optimizer.engine.columns.master import Bucket, JobMaster
from optimizer.engine.columns.pricing import Pricer, Uncapped
from optimizer.engine.incumbent import Incumbent
from optimizer.engine.shortage import no_plan

SMOOTHING = (0.7, 0.35, 0.0)


class UncappedPricer(Protocol):
    """Whatever can bound the value of a board, as `Pricer` does."""

    def uncapped(self, board: int, values: Floats, meter: Meter, wanted: int = 1) -> Uncapped: ...


def by_recursion(pricer: UncappedPricer, known: float = 0.0, gap: float | None = None) -> Pricing:
    """Exact pricing with any number of each part. The values that prove most become the bucket's centre (Wentges).

    It ends once the LP could not raise the rounded bound or the one `known`. Where it is the duals that are wanted,
    a `gap` makes it go on until the LP is within that share of its bound.
    """

    def is_settled(bucket: Bucket) -> bool:
        job, cost = bucket.job, bucket.job.cost_of(bucket.runs)
        if gap is not None:
            return cost <= bucket.bound * (1 + gap)
        return round_up(job, cost * (1 - 1e-7)) <= max(known, round_up(job, bucket.bound))

    def propose(bucket: Bucket, values: Floats, meter: Meter) -> list[Layout]:
        job, layouts = bucket.job, list[Layout]()
        if bucket.runs and not bucket.is_short and is_settled(bucket):
            return []
        ceilings = np.zeros(len(job.supply))
        for board in np.flatnonzero(job.supply > 0).tolist():
            if meter.exhausted:
                return []
            ceilings[board], found = pricer.uncapped(board, values, meter, 4 + len(job.size) // 4)
            layouts += found
        if (bound := covering_bound(job, float(values @ job.demand), ceilings)) > bucket.bound:
            bucket.bound, bucket.centre = bound, values
        return layouts

    return Pricing(propose, SMOOTHING)


class BoundSearch:
    """The LP over patterns that may exceed the demand, and the best `bound` so far."""

    def __init__(
        self,
        job: Job,
        pricer: UncappedPricer,
        starts: Iterable[Layout],
        known: float = 0.0,
        centre: Floats | None = None,
    ) -> None:
        self.master = JobMaster(job, starts, centre=centre, capped=False)
        self.bucket = self.master.bucket
        self._pricer, self._known = pricer, known

    @property
    def bound(self) -> float:
        return max(self._known, round_up(self.master.job, self.bucket.bound))

    def rounds(self, meter: Meter, gap: float | None = None) -> Generator[float, None, None]:
        """Yields the bound after each round. A later call goes on from there."""
        bucket, pricing = self.bucket, by_recursion(self._pricer, self._known, gap)
        if not bucket.bound:
            bucket.add(pricing.propose(bucket, bucket.centre * (bucket.job.demand > 0), meter))
            yield self.bound
        if not meter.exhausted:
            yield from (self.bound for _ in generate(self.master, pricing, meter))
            yield self.bound


def rules_bound(job: Job, runs: Sequence[Run], meter: Meter, known: float = 0.0) -> float:
    """The bound as far as the meter goes, for methods that search only some of the patterns that the rules allow."""
    best = Incumbent(job, max(known, quick_bound(job)))
    best.offer(runs)
    if not best.proven and not meter.exhausted:
        search = BoundSearch(job, Pricer(job, random_stream(meter.seed)), [layout for layout, _ in runs], best.bound)
        for _ in best.bounded_by(search.rounds(meter)):
            if best.proven:
                break
    return best.cost if best.proven else best.bound


def solution_of(best: Incumbent, attempt: Sequence[Run], meter: Meter) -> Solution:
    """The best plan with the best bound. Without a plan, `attempt` shows what the stock leaves uncut."""
    if not best.runs:
        raise no_plan(best.job, attempt, proven=best.proven)
    return Solution(best.runs, rules_bound(best.job, best.runs, meter.share(0.9), best.bound))
