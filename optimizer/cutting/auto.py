"""The default method: column generation and diving on one core, ruin and recreate on the other, until the bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.core.job import Job, Run, Solution
from optimizer.core.shapes import Shapes
from optimizer.cutting.by_columns import by_columns
from optimizer.cutting.polish import polish
from optimizer.engine.bounds import quick_bound
from optimizer.engine.greedy import greedy_runs
from optimizer.engine.incumbent import Incumbent
from optimizer.engine.portfolio import Search, finish, on_both_cores, race, take_turns
from optimizer.engine.ruin_recreate.search import WINDOW, repack
from optimizer.engine.shortage import no_plan
from optimizer.engine.value_correction import Sequential, boards_by_area, correct_values, offer_for

# Measured: the bound and a first dive take about a second for this many part types, and grow with this power.
LP_TYPES, LP_GROWTH = 115, 2.5
MANY_TYPES = 80  # from here, value correction gives a large plan a better start than shelves do
FEW_TYPES, MANY_COPIES = 12, 6  # and from so many types, if they have fewer copies than this on average
PROMISE = 2.5  # how fast the hope of saving a board fades as the last board fills


def solve(job: Job, meter: Meter) -> Solution:
    job = priced(job)
    shapes = Shapes(job)
    return _finished(job, shapes, cheapest(shapes.job, meter.share(_searching(job))), meter)


def solve_together(jobs: Sequence[Job], meter: Meter) -> list[Solution]:
    """Jobs that share no board. Each gets a first plan, and then time by what it could still save."""
    jobs = [priced(job) for job in jobs]
    searching = meter.share(_searching(jobs[0]))
    shapes = [Shapes(job) for job in jobs]
    sizes = np.array([1 + boards_by_area(each.job) for each in shapes])
    shares = sizes / sizes.sum()
    offered = offer_for(1.5 * searching.remaining, sizes.sum())
    starts = on_both_cores(searching, [partial(_first_plan, each.job, offered) for each in shapes], 1 + sizes / 100)
    bests, entries = [best for best, _ in starts], []
    for (best, passes), share in zip(starts, shares.tolist(), strict=True):
        if _has_time_for_lp(best.job, share * searching.remaining):
            allowance = searching.remaining * min(1, 4 * max(share, 1 / len(jobs)))
            entries.append(
                (best, partial(by_columns, start=best.runs or greedy_runs(best.job)), searching.counted(allowance))
            )
        search = partial(_by_correction, passes=passes) if passes else partial(_by_repacking, start=best.runs)
        entries.append((best, search, searching.counted(2 * searching.remaining)))
    for _ in take_turns(entries, searching, _claim):
        boards = sum(count for best in bests for _, count in best.runs)
        done = sum(best.proven for best in bests)
        meter.report(f"{done:,} of {len(bests):,} materials done, {boards:,} boards so far")
    finishing = [partial(_finished, *each) for each in zip(jobs, shapes, bests, strict=True)]
    return on_both_cores(meter, finishing, np.minimum(2 * shares, 1) * meter.remaining)


def _claim(best: Incumbent) -> float:
    """The emptier its last board, the likelier a search is to save it. A larger job needs longer to do so."""
    if not best.runs:
        return 1e9
    boards = sum(count for _, count in best.runs)
    saving = min(best.cost - best.bound, 1.5 * best.cost / boards)
    return float(saving * np.exp(-PROMISE * min(best.last_fill, 0.8)) * np.sqrt(boards))


def _first_plan(job: Job, offered: int, meter: Meter) -> tuple[Incumbent, Sequential | None]:
    """By shelves, and where copies are few by a pass of value correction."""
    job = job.with_demand(job.demand)
    best = Incumbent(job, quick_bound(job))
    best.offer(greedy_runs(job))
    meter.spend(3e-4 + 1e-5 * len(job.size))
    if best.proven or not has_few_copies(job):
        return best, None
    passes = Sequential(job, random_stream(meter.seed, 2))
    runs = finish(passes.cut(meter, offered))
    fill = passes.correct(runs)
    best.offer(runs)
    if job.cost_of(runs) <= best.cost:
        best.note_last_board(fill)
    return best, passes


def has_few_copies(job: Job) -> bool:
    types = np.count_nonzero(job.demand)
    return bool(types >= MANY_TYPES or (types >= FEW_TYPES and job.demand.sum() < MANY_COPIES * types))


def priced(job: Job) -> Job:
    if not job.preferences.offcuts_first:
        return job
    return replace(job, cost=np.where(job.is_offcut, 0.0, job.cost))


def _searching(job: Job) -> float:
    return 0.6 if job.preferences.pattern_cost or job.preferences.metre_cost else 0.95


def _finished(job: Job, shapes: Shapes, best: Incumbent, meter: Meter) -> Solution:
    """The polish works on parts, since patterns that differ in a name are two for the shop."""
    if not best.runs:
        raise no_plan(job, greedy_runs(job), proven=best.proven)
    return Solution(polish(job, shapes.by_part(best.runs), meter), best.cost if best.proven else best.bound)


def _has_time_for_lp(job: Job, seconds: float) -> bool:
    return bool((np.count_nonzero(job.demand) / LP_TYPES) ** LP_GROWTH <= seconds)


def cheapest(job: Job, meter: Meter) -> Incumbent:
    """The least cost of boards, and nothing else. The runs are empty if no plan was found."""
    job = job.with_demand(job.demand)
    best = Incumbent(job, quick_bound(job))
    start = greedy_runs(job)
    best.offer(start)
    first: Search = partial(by_columns, start=start) if _has_time_for_lp(job, meter.remaining) else _by_correction
    race(best, meter, first, partial(_by_repacking, start=start))
    return best


def _by_correction(best: Incumbent, meter: Meter, passes: Sequential | None = None) -> Iterator[None]:
    return correct_values(best, meter, random_stream(meter.seed, 2), passes)


def _by_repacking(best: Incumbent, meter: Meter, start: Sequence[Run]) -> Iterator[None]:
    if len(best.job.size) >= MANY_TYPES and sum(count for _, count in start) > WINDOW:
        yield from correct_values(best, meter.share(0.25), random_stream(meter.seed, 10))
    yield from repack(best, start, meter, random_stream(meter.seed, 1), follow=True)
