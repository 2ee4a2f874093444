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
from optimizer.cutting.correction import correct_values
from optimizer.cutting.greedy import greedy_runs
from optimizer.cutting.incumbent import Incumbent
from optimizer.cutting.lanes import Search, race
from optimizer.cutting.polish import polish
from optimizer.cutting.repack import WINDOW, repack
from optimizer.cutting.shortage import no_plan

# Measured: the bound and a first dive take about a second for this many part types, and grow with this power.
LP_TYPES, LP_GROWTH = 115, 2.5
MANY_TYPES = 80  # from here, value correction gives a large plan a better start than shelves do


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
    has_time_for_lp = (np.count_nonzero(job.demand) / LP_TYPES) ** LP_GROWTH <= meter.remaining
    first: Search = partial(by_columns, start=start) if has_time_for_lp else _by_correction
    race(best, meter, first, partial(_by_repacking, start=start))
    return best


def _by_correction(best: Incumbent, meter: Meter) -> Iterator[None]:
    return correct_values(best, meter, random_stream(meter.seed, 2))


def _by_repacking(best: Incumbent, meter: Meter, start: Sequence[Run]) -> Iterator[None]:
    if len(best.job.size) >= MANY_TYPES and sum(count for _, count in start) > WINDOW:
        yield from correct_values(best, meter.share(0.25), random_stream(meter.seed, 10))
    yield from repack(best, start, meter, random_stream(meter.seed, 1), follow=True)
