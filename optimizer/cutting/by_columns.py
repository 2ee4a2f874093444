"""The half of `auto` that works from the LP: the bound, then dives mended by ruin and recreate, and set covers."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.clock import importing
from optimizer.core.compiled import random_stream
from optimizer.core.domain import Preferences
from optimizer.core.errors import NoPlanError, TooLargeError
from optimizer.core.job import Job, Layout, Run
from optimizer.cutting.capped_bound import capped_bounds
from optimizer.cutting.strip_bound import needed_strips
from optimizer.engine.columns.cover import cheaper_cover
from optimizer.engine.columns.diving import CAREFUL, QUICK, Dive, Pool
from optimizer.engine.columns.generation import BoundSearch
from optimizer.engine.columns.master import Master, Relaxation
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.incumbent import Incumbent
from optimizer.engine.ruin_recreate.search import repack

# The bound can settle long before the duals do. Dives steer by the duals, and take half the time when they are close.
DUAL_GAP = 1e-3
KEPT_COLUMNS = 0.6  # the share of the LP's columns that a later dive starts from
PROVING_AFTER = (2, 16, 64, 256, 1024)  # these dives, the exact pattern search tries for a bound, for longer each time
MENDED_BOARDS = (4, 6, 26)  # the emptiest of a dive, which ruin and recreate then works on
# Part types up to which the one-cut model closes a two-stage gap quickly. Exact cuts make it far smaller.
ONE_CUT_TYPES, ONE_CUT_TYPES_EXACT = 16, 40


def by_columns(best: Incumbent, meter: Meter, start: Sequence[Run]) -> Iterator[None]:
    job = best.job
    if strips := needed_strips(job, meter.share(0.1)):
        best.bound = max(best.bound, strips.stacking_bound(meter.share(0.1)))
        yield
    pricer = Pricer(job, random_stream(meter.seed, 2))
    proof = BoundSearch(job, pricer, [layout for layout, _ in start], best.bound)
    bounding = meter.share(0.35)
    yield from _raising(best, chain(proof.rounds(bounding), proof.rounds(bounding, DUAL_GAP)))
    dives = _Dives(best, meter, pricer, proof)
    for attempt in count(1):
        if not (relaxation := (yield from dives.dive(attempt, start))):
            break
        # Dearer bounds wait until a dive has failed to meet the cheap one.
        if attempt == 1 and strips:
            yield from _raising(best, strips.lp_bounds(best.bound, proof.centre, meter.share(0.5)))
        if attempt in PROVING_AFTER:
            proving = meter.share(0.15, at_most=1 + meter.used / 2)
            yield from _raising(best, capped_bounds(dives.root, pricer, dives.centre, best.bound, proving))
        if attempt == 2:
            _close_gap(best, meter.share(0.2, at_most=1))
        if attempt % 3 == 0 and best.runs:
            dives.cover(relaxation)
        yield
    # The LP could not be solved, or not in the time left.
    yield from repack(best, best.runs or start, meter, random_stream(meter.seed, 5))


class _Dives:
    """What one dive leaves to the next: the LP at the top, its steadied duals and every pattern met."""

    def __init__(self, best: Incumbent, meter: Meter, pricer: Pricer, proof: BoundSearch) -> None:
        self._best, self._meter, self._pricer = best, meter, pricer
        self._random = np.random.default_rng([meter.seed, 3])
        self._pool: Pool = {x.key: x for x in proof.master.layouts if _is_on_its_board(best.job, x)}
        self._proof_layouts = [x for x, _ in proof.runs if self._pool.get(x.key) is x]
        self._dive_seconds = 0.0
        self.centre = proof.centre.copy()
        self.root = Master(best.job, list(self._pool.values())[-40 - 4 * len(best.job.size) :])

    def dive(self, attempt: int, start: Sequence[Run]) -> Generator[None, None, Relaxation | None]:
        """Offer a dive's plan, then mend it. Returns the LP's answer at the top, or None if there was none in time."""
        best, meter, began = self._best, self._meter, self._meter.used
        if attempt > 2:
            # A converged LP would start every dive with the same boards. Fewer columns lead it elsewhere.
            layouts = self.root.layouts
            self.root = Master(best.job, self._pricer.some_of(layouts, int(KEPT_COLUMNS * len(layouts))))
        self.root.add([*(x for x, _ in best.runs or start), *self._proof_layouts])
        dive = Dive(self._pricer, self._pool, self._random, QUICK if attempt == 1 else CAREFUL)
        relaxation = yield from dive.at_top(self.root, self.centre, meter.share(0.25))
        if relaxation is None or meter.exhausted:
            return None
        runs = yield from dive.down(self.root, relaxation, self.centre.copy(), meter.share(0.85))
        best.offer(runs)
        yield
        self._dive_seconds = max(0.02, meter.used - began)
        for window in MENDED_BOARDS:
            mending = meter.share(at_most=self._dive_seconds / 2 / len(MENDED_BOARDS))
            yield from repack(best, runs, mending, random_stream(meter.seed, 4, attempt, window), window)
        return relaxation

    def cover(self, relaxation: Relaxation) -> None:
        best, meter = self._best, self._meter
        near = self._near_ties(relaxation, meter.share(0.1, at_most=self._dive_seconds))
        self._pool.update((x.key, x) for x in [*(x for x, _ in best.runs), *near])
        # In dives. With several prices of board the cover finds the best mix; with one it seldom beats a dive.
        patience = 15 if len(set(best.job.cost.tolist()) - {0}) > 1 else 0.3
        covering = meter.share(0.6, at_most=patience * self._dive_seconds + 0.1)
        best.offer(cheaper_cover(best, self._pool.values(), relaxation, covering))

    def _near_ties(self, relaxation: Relaxation, meter: Meter) -> Iterator[Layout]:
        """Patterns that are best at duals close to the LP's. The LP has no use for them, but whole numbers often do."""
        job, pricer = self._best.job, self._pricer
        starts = [layout for layout, _ in relaxation.runs]
        while starts and not meter.exhausted:
            values = relaxation.values * self._random.uniform(0.96, 1.04, len(job.size))
            values += 1e-6 * job.area / job.board_area.max()
            yield from (x for _, x in pricer.improved(pricer.some_of(starts, 20), values, job.demand, meter, 30))


def _is_on_its_board(job: Job, layout: Layout) -> bool:
    return bool((job.boxes(layout)[:, 2:] <= job.board_size[layout.board]).all())


def _raising(best: Incumbent, bounds: Iterator[float]) -> Iterator[None]:
    for bound in bounds:
        best.bound = max(best.bound, bound)
        yield


def _close_gap(best: Incumbent, meter: Meter) -> None:
    """For two stages the one-cut model is exact, so it can prove what the LP cannot."""
    job = best.job
    if job.stages != 2 or len(job.size) > (ONE_CUT_TYPES_EXACT if job.exact else ONE_CUT_TYPES):
        return
    with importing():
        from optimizer.cutting.exact import least_cost
    try:
        exact = least_cost(replace(job, preferences=Preferences()), meter)
    except (TooLargeError, NoPlanError):
        return
    best.offer(exact.runs)
    best.bound = max(best.bound, exact.bound)
