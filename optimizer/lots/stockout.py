"""The message for too little stock over several periods, which names the period and its order lines."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator

from optimizer.core.compiled import Ints
from optimizer.core.errors import NoPlanError
from optimizer.core.identity import line_key
from optimizer.core.job import Job
from optimizer.engine.greedy import greedy_runs
from optimizer.engine.shortage import no_plan
from optimizer.lots.job import LotJob
from optimizer.wording import first_few


def first_stockout(problem: LotJob, pooled: Job, due: Ints) -> NoPlanError:
    """For a stock that is proven short. The period is the first by which a greedy plan of all that is due fails."""
    due_by = due.cumsum(axis=0)

    def missing(period: int) -> Ints:
        wanted: Ints = due_by[period]
        return wanted - pooled.made_by(greedy_runs(pooled.with_demand(wanted)) if wanted.any() else [])

    period = bisect_left(range(len(due) - 1), True, key=lambda period: bool(missing(period).any()))
    return stockout(problem, pooled, period, missing(period), proven=True)


def stockout(problem: LotJob, job: Job, period: int, missing: Ints, *, proven: bool = False) -> NoPlanError:
    """`missing` is by part: what is due by the end of `period`, counted from 0, and could not be cut."""
    lines = list(_uncut_lines(problem, job, period, missing))
    return NoPlanError("\n".join([str(no_plan(job, proven=proven)), *first_few(lines)]))


def _uncut_lines(problem: LotJob, job: Job, period: int, missing: Ints) -> Iterator[str]:
    """Lines of one part are planned together, and it is the latest of them that go without."""
    lacking = dict(zip(map(line_key, job.material.parts), missing.tolist(), strict=True))
    for line in sorted(problem.demands, key=lambda line: -line.period):
        part, key = line.part, line_key(line.part)
        if line.period <= period + 1 and (uncut := min(part.quantity, lacking.get(key, 0))) > 0:
            lacking[key] -= uncut
            yield f"{part.label}: {uncut} of the {part.quantity} due in period {line.period} would be left uncut"
