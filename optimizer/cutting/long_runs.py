"""Few set-ups where they have a price: take some runs out, and cut their parts again in runs as long as pays.

Each new run tries a few lengths. For a length f, a pattern may hold only what f boards can take of each part
(after Haessler, 1975), and the run that gives most for its boards and its set-up is cut.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from optimizer.core.assemble import to_pattern, without_surplus
from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, random_stream
from optimizer.core.job import Job, Layout, Run, empty_layout
from optimizer.core.saw import Saw, Workload, workload
from optimizer.engine import work
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.incumbent import Incumbent

LENGTHS, BOARDS_TRIED, STEPS = 5, 2, 25  # for one run; the last of local search on each pattern
MOST_REMOVED = 12
FINISHING = 0.4  # of a set-up, that a run saves for each part that it leaves none of
PATIENCE = 30  # tries without a gain, for each run
_SAW = Saw()
_WORKLOADS: WeakKeyDictionary[Layout, Workload] = WeakKeyDictionary()


def with_long_runs(job: Job, runs: list[Run], meter: Meter) -> list[Run]:
    pricer, random = Pricer(job, random_stream(meter.seed, 12)), np.random.default_rng([meter.seed, 12])
    failures = 0
    while len(runs) > 1 and failures < PATIENCE * len(runs) and not meter.exhausted:
        # Short runs and empty ones are the likeliest to go.
        appeal = [random.random() * price_of(job, [run]) / job.made_by([run]).dot(job.area) ** 0.8 for run in runs]
        order, removed = np.argsort(appeal), int(random.integers(2, min(len(runs), MOST_REMOVED) + 1))
        kept, loose = ([runs[place] for place in own] for own in (order[:-removed], order[-removed:]))
        before = price_of(job, loose)
        again = _recut(job.after(kept), pricer, before, random, meter)
        failures = 0 if again and price_of(job, again) < before * (1 - 1e-9) else failures + 1
        runs = kept + again if again else runs
    return runs


def in_full_books(job: Job, cheapest: Callable[[Job, Meter], Incumbent], meter: Meter) -> list[Run]:
    """A plan of books as if each were one board, with the odd pieces apart. Empty where books do not matter."""
    if not job.preferences.pattern_cost or job.book == 1 or not (job.demand >= job.book).any():
        return []
    books = cheapest(job.with_demand(job.demand // job.book, job.supply // job.book), meter.share(0.7))
    runs = without_surplus(job, [(layout, count * job.book) for layout, count in books.runs])
    if (rest := job.after(runs)).demand.any() and runs:
        runs += cheapest(rest, meter.share()).runs
    return runs if (job.made_by(runs) >= job.demand).all() else []


def price_of(job: Job, runs: Sequence[Run]) -> float:
    """Boards and set-ups. Where saw hours have a price, the books' true times take the place of the job's estimate."""
    wanted = job.preferences
    if not wanted.hour_cost:
        return job.cost_of(runs) + wanted.pattern_cost * len(runs)
    boards = sum(job.material.costs[layout.board] * count for layout, count in runs)
    return boards + wanted.pattern_cost * len(runs) + wanted.hour_cost / 3600 * sum(_seconds(job, *run) for run in runs)


def _seconds(job: Job, layout: Layout, count: int) -> float:
    if layout not in _WORKLOADS:
        _WORKLOADS[layout] = workload(to_pattern(job, layout), job.rules.unit)
    return math.ceil(count / job.book) * _SAW.cycle(_WORKLOADS[layout], 0).seconds + count * _SAW.board_time


def _recut(job: Job, pricer: Pricer, limit: float, random: np.random.Generator, meter: Meter) -> list[Run]:
    """Empty if the runs come to more than the limit."""
    rate = (
        float(np.min((job.cost / np.maximum(job.board_area, 1))[job.cost > 0], initial=np.inf)) if job.cost.any() else 0
    )
    values = (job.area / job.board_area.max()) ** random.uniform(1, 1.15) * random.uniform(0.95, 1.05, len(job.area))
    runs: list[Run] = []
    while job.demand.any():
        least = price_of(job, runs) + job.preferences.pattern_cost + rate * (job.area @ job.demand)
        if least > limit * (1 + 1e-9) or meter.exhausted or not (run := _next_run(job, pricer, values, random, meter)):
            return []
        runs.append(run)
        job = job.after([run])
    return runs if price_of(job, runs) <= limit * (1 + 1e-9) else []


def _next_run(job: Job, pricer: Pricer, values: Floats, random: np.random.Generator, meter: Meter) -> Run | None:
    left, boards = job.demand, random.permutation(np.flatnonzero(job.supply > 0))[:BOARDS_TRIED].tolist()
    longest = math.ceil(1.5 * (job.area @ left) / job.board_area.max())
    # Lengths that use up some part exactly, or fill whole books.
    lengths = np.unique(np.concatenate([*(left // copies for copies in range(1, 9)), left // job.book * job.book, [1]]))
    lengths = lengths[(lengths > 0) & (lengths <= longest)]
    best, least = None, math.inf
    for length in random.choice(lengths, min(LENGTHS, len(lengths)), replace=False, p=lengths / lengths.sum()).tolist():
        starts = [empty_layout(board) for board in boards if job.supply[board] >= length]
        for layout in pricer.improved(starts, values, left // length, meter, STEPS):
            count = min(int(job.supply[layout.board]), *(int(left[part]) // n for part, n in layout.counts.items()))
            finished = sum(left[part] == count * n for part, n in layout.counts.items()) / len(layout.counts)
            price = price_of(job, [(layout, count)]) - FINISHING * finished * job.preferences.pattern_cost
            if (merit := price / (count * values[layout.placements[:, 0]].sum())) < least:
                best, least = (layout, count), merit
    meter.spend(work.LONG_RUN(bool(job.preferences.hour_cost)))
    return best
