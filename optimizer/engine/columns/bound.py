"""A bound for the user's own rules, for methods whose patterns are only some of those that the rules allow."""

from __future__ import annotations

from collections.abc import Sequence

from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.core.job import Job, Run, Solution
from optimizer.engine.bounds import quick_bound
from optimizer.engine.columns.generation import BoundSearch
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.incumbent import Incumbent
from optimizer.engine.shortage import no_plan


def rules_bound(job: Job, runs: Sequence[Run], meter: Meter, known: float = 0.0) -> float:
    """The LP bound over every pattern that the rules allow, as far as the meter goes."""
    best = Incumbent(job, max(known, quick_bound(job)))
    best.offer(runs)
    if not best.proven and not meter.exhausted:
        pricer = Pricer(job, random_stream(meter.seed))
        for bound in BoundSearch(job, pricer, [layout for layout, _ in runs], best.bound).rounds(meter):
            best.bound = bound
            if best.proven:
                break
    return best.cost if best.proven else best.bound


def solution_of(best: Incumbent, attempt: Sequence[Run], meter: Meter) -> Solution:
    """The best plan with the best bound. Without a plan, `attempt` shows what the stock leaves uncut."""
    if not best.runs:
        raise no_plan(best.job, attempt, proven=best.proven)
    return Solution(best.runs, rules_bound(best.job, best.runs, meter.share(0.9), best.bound))
