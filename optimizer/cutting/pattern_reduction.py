"""Fewer patterns at the same cost: give one run's boards to others, and let ruin and recreate mend the rest."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from optimizer.core.assemble import without_surplus
from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.core.job import Job, Run
from optimizer.core.limits import SAME
from optimizer.cutting.long_runs import price_of
from optimizer.engine import work
from optimizer.engine.ruin_recreate.packer import Packer
from optimizer.engine.ruin_recreate.search import widest_window

NEIGHBOURS = 12  # runs that may change in one try
TRY = 0.002  # seconds
PATIENCE = 0.04  # seconds of tries without a gain


def fewer_patterns(job: Job, runs: list[Run], meter: Meter) -> list[Run]:
    """Stops once tries have failed for a while; a price on patterns makes it patient and lets it buy boards."""
    random = np.random.default_rng([meter.seed, 8])
    priced = job.preferences.pattern_cost > 0
    patience = meter.allowance / 4 if priced else min(PATIENCE, 0.004 * len(runs))
    meter = meter if priced else meter.share(at_most=8 * patience)
    last_gain = 0.0
    while len(runs) > 1 and job.demand.max() > 1 and not meter.exhausted and meter.used - last_gain < patience:
        meter.spend(work.RECOUNT(len(runs)))
        counts = _recount(job, runs, random)
        if _merit(job, [(layout, n) for (layout, _), n in zip(runs, counts, strict=True) if n]) >= _merit(job, runs):
            continue
        if (mended := _mend(job, runs, counts, meter.share(at_most=TRY), random)) and _merit(job, mended) < _merit(
            job, runs
        ):
            runs, last_gain = mended, meter.used
    return runs


def _merit(job: Job, runs: Sequence[Run]) -> tuple[float, int, int]:
    return float(f"{price_of(job, runs):.11g}"), len(runs), sum(math.ceil(count / job.book) for _, count in runs)


def _recount(job: Job, runs: Sequence[Run], random: np.random.Generator) -> list[int]:
    """New counts: a short run dissolves into runs like it, or a run sheds the boards past its last full book."""
    counts = [count for _, count in runs]
    giver = min(random.integers(len(runs), size=2).tolist(), key=counts.__getitem__)
    board = runs[giver][0].board
    takers = [place for place in _alike(job, runs, giver, random) if runs[place][0].board == board]
    moved = counts[giver] if random.random() < 0.85 else counts[giver] % job.book
    if not takers:
        return counts
    counts[giver] -= moved
    affordable = math.ceil(job.preferences.pattern_cost / job.cost[board]) - 1 if job.cost[board] else 0
    spare = int(job.supply[board] - job.boards_in(runs)[board])
    moved += int(random.integers(max(0, min(affordable, spare, 1 + sum(counts) // 4)) + 1))
    first = moved if moved < 2 or random.random() < 0.6 else int(random.integers(1, moved))
    counts[takers[0]] += first
    counts[takers[min(1, len(takers) - 1)]] += moved - first
    return counts


def _alike(job: Job, runs: Sequence[Run], place: int, random: np.random.Generator) -> list[int]:
    """The other runs, roughly in order of the area of parts that they share with this one."""
    own = runs[place][0].counts
    shared = [sum(min(n, own[i]) * job.area[i] for i, n in layout.counts.items() if i in own) for layout, _ in runs]
    order = np.argsort(-np.array(shared) - 0.6 * job.board_area.max() * random.random(len(runs)))
    return [other for other in order.tolist() if other != place]


def _mend(job: Job, runs: Sequence[Run], counts: list[int], meter: Meter, random: np.random.Generator) -> list[Run]:
    changed = [place for place, (_, count) in enumerate(runs) if counts[place] != count]
    # Short runs can take an odd copy, and empty ones have room.
    others = sorted(
        set(range(len(runs))) - set(changed),
        key=lambda place: random.random() * math.sqrt(counts[place]) / (1.02 - job.fill(runs[place][0])),
    )
    size = min(NEIGHBOURS, widest_window(job))
    kept = [runs[place] for place in others[size:]]
    loose = [(runs[place][0], counts[place]) for place in changed + others[:size] if counts[place]]
    packer = Packer(job.after(kept), loose, random_stream(int(random.integers(2**62))))
    packer.limit_cost(job.cost_of(loose) * (1 + SAME))
    return without_surplus(job, kept + packer.runs) if packer.place_all(meter) else []
