"""The half of `auto` that works from the LP: the bound, then dives mended by ruin and recreate, and set covers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.clock import importing
from optimizer.core.compiled import random_stream
from optimizer.core.domain import Preferences
from optimizer.core.errors import NoPlanError, TooLargeError
from optimizer.core.job import Layout, Run
from optimizer.cutting.columns import BoundSearch, capped_rounds
from optimizer.cutting.cover import cheaper_cover
from optimizer.cutting.dive import Pool, dive
from optimizer.cutting.incumbent import Incumbent
from optimizer.cutting.master import Master, Relaxation
from optimizer.cutting.pricing import Pricer
from optimizer.cutting.repack import repack

KEPT_COLUMNS = 0.6  # the share of the LP's columns that a later dive starts from
ROOT_ROUNDS = 8  # of pricing before each dive
# Part types up to which the one-cut model closes a two-stage gap quickly. Exact cuts make it far smaller.
ONE_CUT_TYPES, ONE_CUT_TYPES_EXACT = 16, 40
MENDED_BOARDS = 25  # the emptiest of a dive, which ruin and recreate then works on


def by_columns(best: Incumbent, meter: Meter, start: Sequence[Run]) -> Iterator[None]:
    job = best.job
    random = np.random.default_rng([meter.seed, 3])
    pricer = Pricer(job, random_stream(meter.seed, 2))
    proof = BoundSearch(job, pricer, [layout for layout, _ in start], best.bound)
    for bound in proof.rounds(meter.share(0.35)):
        best.bound = max(best.bound, bound)
        yield
    centre = proof.centre
    pool: Pool = {x.key: x for x in proof.master.layouts if (job.boxes(x)[:, 2:] <= job.board_size[x.board]).all()}
    root = Master(job, list(pool.values())[-40 - 4 * len(job.size) :])
    # The cover's time, in dives. With several prices of board it finds the best mix; with one it seldom beats a dive.
    patience = 15 if len(set(job.cost.tolist()) - {0}) > 1 else 0.3
    for attempt in count(1):
        began = meter.used
        if attempt > 2:
            # A converged LP would start every dive with the same boards. Fewer columns lead it elsewhere.
            root = Master(job, pricer.some_of(root.layouts, int(KEPT_COLUMNS * len(root.layouts))))
        root.add([*(x for x, _ in best.runs or start), *(x for x, _ in proof.runs if pool.get(x.key) is x)])
        relaxation = None
        for relaxation in islice(capped_rounds(root, pricer, meter.share(0.25), centre=centre), ROOT_ROUNDS):  # noqa: B007
            yield
        if relaxation is None or meter.exhausted:
            break
        pool.update((layout.key, layout) for layout in root.layouts if layout.key not in pool)
        runs = yield from dive(root, relaxation, pricer, pool, meter.share(0.85), random, centre.copy())
        best.offer(runs)
        yield
        effort = max(0.02, meter.used - began)
        stream = random_stream(meter.seed, 4, attempt)
        yield from repack(best, runs, meter.share(at_most=effort / 2), stream, MENDED_BOARDS)
        if attempt == 2 and job.stages == 2 and len(job.size) <= (ONE_CUT_TYPES_EXACT if job.exact else ONE_CUT_TYPES):
            _close_gap(best, meter.share(0.2, at_most=1))
        elif attempt % 3 == 0 and best.runs:
            near = _near_ties(pricer, relaxation, meter.share(0.1, at_most=effort), random)
            pool.update((x.key, x) for x in [*(x for x, _ in best.runs), *near])
            best.offer(
                cheaper_cover(best, pool.values(), relaxation, meter.share(0.6, at_most=patience * effort + 0.1))
            )
        yield
    # The LP could not be solved, or not in the time left.
    yield from repack(best, best.runs or start, meter, random_stream(meter.seed, 5))


def _near_ties(pricer: Pricer, relaxation: Relaxation, meter: Meter, random: np.random.Generator) -> Iterator[Layout]:
    """Patterns that are best at duals close to the LP's. The LP has no use for them, but whole numbers often do."""
    job = pricer.job
    starts = [layout for layout, _ in relaxation.runs]
    while starts and not meter.exhausted:
        values = relaxation.values * random.uniform(0.96, 1.04, len(job.size)) + 1e-6 * job.area / job.board_area.max()
        found = pricer.improved(pricer.some_of(starts, 20), values, job.demand, meter, 30)
        yield from (layout for _, layout in found)


def _close_gap(best: Incumbent, meter: Meter) -> None:
    """For two stages the one-cut model is exact, so it can prove what the LP cannot."""
    with importing():
        from optimizer.cutting.silva import one_cut
    try:
        exact = one_cut.solve(replace(best.job, preferences=Preferences()), meter)
    except (TooLargeError, NoPlanError):
        return
    best.offer(exact.runs)
    best.bound = max(best.bound, exact.bound)
