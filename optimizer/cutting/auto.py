"""The default method: column generation and diving on one core, ruin and recreate on the other, until the bound."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.core.errors import NoPlanError
from optimizer.core.job import Job, Layout, Solution
from optimizer.cutting.bounds import quick_bound
from optimizer.cutting.columns import BoundSearch, capped_rounds
from optimizer.cutting.dive import Pool, dive
from optimizer.cutting.greedy import greedy_runs
from optimizer.cutting.incumbent import Incumbent
from optimizer.cutting.lanes import side_by_side
from optimizer.cutting.master import Master
from optimizer.cutting.pricing import Pricer
from optimizer.cutting.repack import repack


def solve(job: Job, meter: Meter) -> Solution:
    best = cheapest(job, meter)
    if not best.runs:
        raise NoPlanError("too little stock")
    return Solution(best.runs, min(best.bound, best.cost))


@dataclass
class _Lane:
    best: Incumbent
    meter: Meter
    steps: Iterator[None]

    def advance(self, until: float) -> None:
        for _ in self.steps:
            if self.best.proven or self.meter.used >= until:
                return


def cheapest(job: Job, meter: Meter) -> Incumbent:
    best = Incumbent(job, quick_bound(job))
    start = greedy_runs(job)
    best.offer(start)
    lanes = []
    for search in (_by_columns, _by_repacking):
        own, lane_meter = replace(best), meter.lane()
        lanes.append(_Lane(own, lane_meter, search(own, start, lane_meter)))
    until = 0.0
    while not best.proven and not meter.exhausted:
        until = max(lane.meter.used for lane in lanes) + min(0.1, 0.005 + until / 3)
        side_by_side(meter, lambda _: lanes[0].advance(until), lambda _: lanes[1].advance(until))
        for lane in lanes:
            best.learn_from(lane.best)
        for lane in lanes:
            lane.best.learn_from(best)
        if all(lane.meter.exhausted for lane in lanes):
            break
    meter.spend(max(lane.meter.used for lane in lanes))
    return best


def _by_repacking(best: Incumbent, start, meter: Meter) -> Iterator[None]:
    yield from repack(best, start, meter, random_stream(meter.seed, 1))


def _holds(job: Job, layout: Layout) -> bool:
    sizes = job.size[layout.placements[:, 0]]
    ends = layout.placements[:, 1:3] + np.where(layout.placements[:, 3:] != 0, sizes[:, ::-1], sizes)
    return bool((ends <= job.board_size[layout.board]).all())


def _by_columns(best: Incumbent, start, meter: Meter) -> Iterator[None]:
    job = best.job
    pricer = Pricer(job, random_stream(meter.seed, 2))
    random = np.random.default_rng([meter.seed, 3])
    proof = BoundSearch(job, pricer, [layout for layout, _ in start], best.bound)
    for bound in proof.rounds(meter.share(0.3)):
        best.bound = max(best.bound, bound)
        yield
    pool: Pool = {x.key: x for x in proof.master.layouts if _holds(job, x)}
    root = Master(job, pool.values())
    while not meter.exhausted:
        root.add(layout for layout, _ in best.runs)
        relaxation = None
        for done, relaxation in enumerate(capped_rounds(root, pricer, meter.share(0.3))):
            yield
            if done > 10:
                break
        if relaxation is None:
            return
        runs = yield from dive(root, relaxation, pricer, pool, meter.share(0.8), random)
        best.offer(runs)
        yield from repack(best, runs, meter.share(at_most=0.1), random_stream(int(random.integers(2**62))), 30)
