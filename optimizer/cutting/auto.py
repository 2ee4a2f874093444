"""The default method: column generation and diving on one core, ruin and recreate on the other, until the bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.clock import importing
from optimizer.core.compiled import random_stream
from optimizer.core.job import Job, Run, Solution
from optimizer.cutting.bounds import quick_bound
from optimizer.cutting.by_columns import by_columns
from optimizer.cutting.greedy import greedy_runs
from optimizer.cutting.incumbent import Incumbent
from optimizer.cutting.lanes import race
from optimizer.cutting.polish import polish
from optimizer.cutting.repack import repack
from optimizer.cutting.shortage import no_plan


def solve(job: Job, meter: Meter) -> Solution:
    wanted = job.preferences
    if wanted.offcuts_first:
        job = replace(job, cost=np.where([board.offcut for board in job.material.boards], 0.0, job.cost))
    if wanted.max_stacks:
        with importing():
            from optimizer.stacks import limited
        return limited.solve(job, meter)
    best = cheapest(job, meter.share(0.6 if wanted.pattern_cost or wanted.metre_cost else 0.95))
    if not best.runs:
        raise no_plan(job, greedy_runs(job), proven=best.proven)
    return Solution(polish(job, best.runs, meter), best.cost if best.proven else best.bound)


def cheapest(job: Job, meter: Meter) -> Incumbent:
    """The least cost of boards, and nothing else. The runs are empty if no plan was found."""
    job = job.with_demand(job.demand)
    best = Incumbent(job, quick_bound(job))
    start = greedy_runs(job)
    best.offer(start)
    race(best, meter, partial(by_columns, start=start), partial(_by_repacking, start=start))
    return best


def _by_repacking(best: Incumbent, meter: Meter, start: Sequence[Run]) -> Iterator[None]:
    return repack(best, start, meter, random_stream(meter.seed, 1), follow=True)
