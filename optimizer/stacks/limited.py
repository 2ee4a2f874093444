"""`auto` under a limit on open stacks.

A short search without the limit gives the bound, and the answer too if its plan can be sequenced within the limit.
Otherwise one core builds plans board by board and improves them by ruin and recreate. The other does the same for
few copies, and for many it searches stack schedules with an LP.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from optimizer.core.assemble import without_surplus
from optimizer.core.budget import Meter
from optimizer.core.compiled import Stream, random_stream
from optimizer.core.errors import NoPlanError
from optimizer.core.job import Job, Run, Solution
from optimizer.cutting.auto import cheapest
from optimizer.cutting.bounds import covering_bound, quick_bound, round_up
from optimizer.cutting.incumbent import Incumbent
from optimizer.stacks.race import race
from optimizer.cutting.shortage import no_plan
from optimizer.cutting.trees import most_on_a_board
from optimizer.stacks.building import in_groups, passes, stacks_of
from optimizer.stacks.ordering import solve_order
from optimizer.stacks.relining import reline
from optimizer.stacks.schedules import ScheduleSearch

CROWDED = 1000  # parts on one board; beyond it, placing them one by one is too slow
MANY_COPIES = 6  # of a part, on average
MOST_SCHEDULED = 150  # part types
LONG_RUNS = 8  # boards for each part type; from here on, rounding matters less than the schedule


def solve(job: Job, meter: Meter) -> Solution:
    limit = stack_limit(job)
    best = first_plan(job, limit, meter)
    _try_without_limit(best, limit, meter)
    types = np.count_nonzero(job.demand)
    has_many_copies = job.demand.sum() >= MANY_COPIES * types and types <= MOST_SCHEDULED
    second = _by_schedules if has_many_copies else _by_building
    if most_on_a_board(job, job.demand) <= CROWDED:
        race(
            best,
            meter,
            lambda own, lane: _by_building(own, limit, lane, random_stream(meter.seed, 1)),
            lambda own, lane: second(own, limit, lane, random_stream(meter.seed, 2)),
        )
    return solution_of(best, limit)


def stack_limit(job: Job) -> int:
    """The job's limit, or its count of stacks where that is less."""
    stacks = len(set(job.stack[job.demand > 0].tolist()))
    return max(1, min(job.preferences.max_stacks or stacks, stacks))


def first_plan(job: Job, limit: int, meter: Meter) -> Incumbent:
    """A quick plan if the stock allows, and a quick bound: a board feeds no more than `limit` stacks."""
    stacks = len(set(job.stack[job.demand > 0].tolist()))
    by_stacks = round_up(job, covering_bound(job, stacks, np.full(len(job.cost), float(limit))))
    best = Incumbent(job, max(quick_bound(job), by_stacks))
    if most_on_a_board(job, job.demand) <= CROWDED:
        best.offer(next(passes(job, limit, meter.share(0.05), random_stream(meter.seed))))
    if not best.runs:
        best.offer(in_groups(job, limit))
    return best


def solution_of(best: Incumbent, limit: int) -> Solution:
    job = best.job
    if best.runs or not job.demand.any():
        return Solution(best.runs, min(best.bound, best.cost), sequenced=True)
    error = no_plan(job, in_groups(job, limit), proven=best.proven)
    raise NoPlanError(f"{error}\nThe stack limit of {limit} may be the cause.") if job.preferences.max_stacks else error


def offer_sequenced(best: Incumbent, runs: Sequence[Run], limit: int, meter: Meter) -> bool:
    """Offer the runs in the best order found, and say whether that keeps the limit."""
    runs = without_surplus(best.job, runs)
    ordered = solve_order([stacks_of(best.job, layout) for layout, _ in runs], meter, enough=limit)
    if ordered.peak <= limit:
        best.offer([runs[place] for place in ordered.order])
    return bool(runs) and ordered.peak <= limit


def _try_without_limit(best: Incumbent, limit: int, meter: Meter) -> None:
    """Briefly, and then at length if the limit has not got in the way."""
    never_binds = limit >= len(set(best.job.stack.tolist()))
    for share in (1.0,) if never_binds else (0.1, 0.6):
        if best.proven or meter.exhausted:
            return
        free = cheapest(best.job, meter.share(share))
        best.bound = max(best.bound, free.bound)
        if not offer_sequenced(best, free.runs, limit, meter.share(0.03)):
            return


def _by_building(best: Incumbent, limit: int, meter: Meter, stream: Stream) -> Iterator[None]:
    job = best.job
    while not meter.exhausted:
        start, rank = best.runs, (np.inf, np.inf)
        for runs in passes(job, limit, meter.share(0.12), stream):
            best.offer(runs)
            if (merit := (float((job.demand - job.made_by(runs)) @ job.area), job.cost_of(runs))) <= rank:
                start, rank = runs, merit
            yield
        yield from reline(best, best.runs if best.cost < rank[1] else start, limit, meter.share(), stream)
        yield


def _by_schedules(best: Incumbent, limit: int, meter: Meter, stream: Stream) -> Iterator[None]:
    """Anneal, round and repair, for twice as long each time."""
    job, search = best.job, ScheduleSearch(best.job, limit, stream)
    answer = search.start(best.runs or in_groups(job, limit), meter.share(0.2))
    length = 0.1
    while answer and not meter.exhausted:
        has_long_runs = sum(use for _, use in answer.relaxation.runs) >= LONG_RUNS * np.count_nonzero(job.demand)
        for answer in search.anneal(answer, meter.share(0.7, at_most=length * (2 if has_long_runs else 0.3))):  # noqa: B020
            yield
        answer = search.settle(answer.schedule, answer.layouts, meter.share(0.3)) or answer
        best.offer(runs := search.dive(answer, meter.share(0.5)))
        yield
        if has_long_runs and round_up(job, answer.relaxation.cost) < best.cost:
            best.offer(search.solved_whole(answer, meter.share(0.5, at_most=length / 2)))
        yield from reline(best, runs, limit, meter.share(at_most=length * (0.3 if has_long_runs else 1)), stream)
        length *= 1.5
        yield
