"""From the patterns of an LP to whole boards."""

from __future__ import annotations

from collections.abc import Sequence

from optimizer.core.budget import Meter
from optimizer.core.job import Job, Run
from optimizer.engine.greedy import greedy_runs

SECONDS_A_RUN = 1e-4


def completed(job: Job, runs: Sequence[Run], meter: Meter) -> list[Run]:
    """The runs, and greedy ones for what they leave, as far as the stock goes."""
    rest = job.after(runs)
    every = [*runs, *(greedy_runs(rest) if rest.demand.any() else ())]
    meter.spend(SECONDS_A_RUN * len(every))
    return every


def within_stock(job: Job, runs: Sequence[Run]) -> list[Run]:
    """Later runs are cut short where the boards give out."""
    supply, kept = job.supply.tolist(), []
    for layout, count in runs:
        if (count := min(count, supply[layout.board])) > 0:
            supply[layout.board] -= count
            kept.append((layout, count))
    return kept
